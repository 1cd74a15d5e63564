#pragma once

#include <optional>

#include "lte/connection.h"
#include "lte/dci.h"
#include "ue/receiver.h"

namespace ebb::ue {

struct ReceivedDci {
  lte::Dci dci{};
  lte::CceRange cces{};  ///< Of two EPDCCH candidates that cannot be told apart, the one that counts.
  bool own_space = false;
};
using ReceivedDcis = lte::Bounded<ReceivedDci, 4>;

/// Whether the UE's own search space is on the EPDCCH in the receiver's subframe.
bool monitors_epdcch(const lte::Connection& connection, const Receiver& receiver);

/// Blind decoding for one serving cell (TS 36.213 §9.1.1 and §9.1.4): formats 0 and 1A, then that of the
/// transmission mode. `receiver` is the scheduling cell's, and `rnti` is `c_rnti` or the SPS C-RNTI.
ReceivedDcis find_dcis(const lte::Connection& connection, int cell, lte::Rnti rnti, lte::Rnti c_rnti,
                       Receiver& receiver);

}  // namespace ebb::ue
