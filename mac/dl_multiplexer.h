#pragma once

// Fills downlink blocks from a UE's control elements and logical channels.

#include <span>

#include "mac/ue.h"

namespace ebb::mac {

/// Asks the layer above what is queued, and sets Ue::dl_bytes and Ue::dl_owed_bytes, headers included.
void survey_downlink(Upper& upper, Ue& ue, lte::Tti now);

/// Writes a whole PDU. Guaranteed rates are served first, then the rest, each in order of priority.
/// Control elements go on the primary carrier.
DlCommands write_downlink_pdu(Upper& upper, Ue& ue, const Link& link, lte::Tti now, std::span<uint8_t> block);

}  // namespace ebb::mac
