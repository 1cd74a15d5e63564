#pragma once

// Sends a downlink assignment, and books its HARQ-ACK along with it.

#include <optional>

#include "mac/carrier.h"

namespace ebb::mac {

/// How a UE can be reached in a downlink subframe.
struct DlOpening {
  lte::Tti ack_tti{};
  bool dwpts = false;
};

/// None if the UE does not take the subframe for downlink, or could not acknowledge it.
std::optional<DlOpening> dl_opening(Carrier& carrier, const Ue& ue, const Subframe& subframe);

/// The wish for a DCI that is acknowledged.
Wish assignment_wish(Carrier& carrier, const Ue& ue, const DlOpening& opening, lte::DciFormat format, int rank);

/// Whether the UE's window can take one more DCI: a format 3 UE needs one of its four resources from the second
/// on.
bool can_acknowledge(Carrier& carrier, const Ue& ue, const DlOpening& opening);

struct DlAssignment {
  lte::Dci dci{};  ///< The DAI and TPC fields are set here.
  SentItem::Kind kind = SentItem::Kind::data;
  bool sps = false;
  int process = 0;
  std::optional<lte::CceRange> cces{};  ///< None for an SPS occasion, whose `dci` is its activation's.
};

/// Sends the pending blocks of the process, or an SPS release.
void send_assignment(const Context& context, Subframe& subframe, Ue& ue, const DlOpening& opening,
                     DlAssignment assignment);

/// Puts a new block in the process and fills it.
void load_block(const Context& context, Ue& ue, lte::Tti now, int process, int block, int bits);

}  // namespace ebb::mac
