#pragma once

// Sends a downlink assignment, and books its HARQ-ACK along with it.

#include <optional>

#include "mac/ack_booking.h"
#include "mac/context.h"

namespace ebb::mac {

/// How a UE can be reached on one carrier in the subframe being planned.
struct DlOpening {
  UplinkSubframe* ack = nullptr;
  bool dwpts = false;
  int set = 0;  ///< The CSI set.
};

/// None if the UE does not take the subframe for downlink, or could not hear the DCI or acknowledge it.
std::optional<DlOpening> dl_opening(const Ue& ue, const Link& link);

struct DlAssignment {
  lte::Dci dci{};  ///< The DAI, TPC and ARO fields are set here.
  SentItem::Kind kind = SentItem::Kind::data;
  bool sps = false;
  int process = 0;
  std::optional<Placement> placement{};  ///< None for an SPS occasion, whose `dci` is its activation's.
  AckFit fit{};
};

/// Sends the pending blocks of the process, or an SPS release.
void send_assignment(const Context& context, Ue& ue, Link& link, const DlOpening& opening,
                     DlAssignment assignment);

/// Puts a new block in the process and fills it.
void load_block(const Context& context, Ue& ue, Link& link, int process, int block, int bits);

/// A process's number in the UE's DRX timers.
constexpr int drx_process(const Link& link, int process) { return 16 * link.place + process; }

}  // namespace ebb::mac
