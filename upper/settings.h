#pragma once

#include <optional>

#include "lte/ue_config.h"
#include "upper/rrc/broadcast.h"

namespace ebb::upper {

/// How the cell treats the UEs that connect by RRC.
struct Settings {
  /// The most that a UE is set up for. Each gets as much of it as its capabilities allow.
  lte::UeProfile offer{.ack_mode = lte::AckMode::bundling, .dl_qam256 = true, .extensions = false};
  rrc::Broadcast broadcast{};
  bool acknowledged = true;  ///< The default bearer's RLC mode.
  /// A UE that has had no packet for this long is sent to idle. With none, it stays.
  std::optional<int> inactivity_ms = 10'000;
};

}  // namespace ebb::upper
