#pragma once

// From what the MAC does for a UE to the messages that tell it so.

#include <optional>
#include <span>

#include "upper/rrc/broadcast.h"
#include "upper/rrc/messages.h"

namespace ebb::rrc {

/// Sets up SRB1. `config` is of a Release 8 UE; its SPS and logical channels are left out.
ConnectionSetup connection_setup(const lte::Cell& primary, const lte::UeConfig& config);

/// Takes a UE from its setup to `config`, and adds SRB2 and `drb`. The caller adds the transaction and the NAS
/// message. None if RRC cannot say it: the two CSI sets of a cell must share their PUCCH resource.
std::optional<Reconfiguration> reconfiguration(std::span<const lte::Cell> cells, const Broadcast& broadcast,
                                               const lte::UeConfig& config, const Drb& drb);

}  // namespace ebb::rrc
