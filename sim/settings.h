#pragma once

#include <cstdint>
#include <vector>

#include "lte/cell.h"
#include "mac/settings.h"
#include "radio/settings.h"
#include "ue/settings.h"
#include "upper/core/settings.h"
#include "upper/settings.h"

namespace ebb::sim {

/// What carries a simulation's messages between the MAC and the UEs.
enum class PhyKind {
  samples,  ///< The whole PHY, over the loopback radio.
  model,    ///< Block errors drawn from the PHY's measured curves.
};

/// One software UE, and what lies between it and the eNB.
struct UeSetup {
  ue::Settings settings{};
  radio::ChannelSettings channel{};
};

/// All that a cell file describes.
struct Scenario {
  std::vector<lte::Cell> cells{};  ///< The first is the primary carrier.
  mac::Settings mac{};
  upper::Settings rrc{};
  core::Settings core{};
  radio::Settings radio{};
  std::vector<UeSetup> ues{};  ///< One entry a UE, with each `count` expanded.
  std::vector<radio::NeighbourSettings> neighbours{};
  uint64_t seed = 1;
  /// The SFN that a simulation starts in, 0 to 1023. A late one lets a short run cross the wrap.
  int first_sfn = 0;

  lte::Tti first_subframe() const { return lte::Tti(int64_t{first_sfn} * lte::kSubframesPerFrame); }
};

}  // namespace ebb::sim
