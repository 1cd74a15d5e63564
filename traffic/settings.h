#pragma once

#include "lte/ue_config.h"

namespace ebb::traffic {

enum class Model {
  none,
  full,     ///< The queue never empties.
  packets,  ///< A constant rate.
  files,    ///< Files of one size, at Poisson times.
};

/// What arrives for one direction of one logical channel.
struct Flow {
  Model model = Model::none;
  double mbps = 1;           ///< Packets: 0.0001 to 1000.
  int packet_bytes = 200;    ///< Packets: 1 to 65535.
  double files_per_s = 0.5;  ///< Files: 0.001 to 1000.
  double file_kb = 500;      ///< Files: in 1000 bytes, 0.001 to 1000000.
};

struct Channel {
  int lcid = 3;  ///< One of the UE's lte::LogicalChannel.
  Flow dl{};
  Flow ul{};
};

/// One UE's traffic.
struct Settings {
  lte::Bounded<Channel, lte::kMaxLogicalChannels> channels = {Channel{.dl = {.model = Model::full}}};
};

}  // namespace ebb::traffic
