#pragma once

#include <cstdint>
#include <vector>

#include "ue/receiver.h"

namespace ebb::ue {

/// The largest uplink block: one layer with 64QAM.
inline constexpr int kMaxUlBlockBytes = 75376 / 8;

/// What a UE has for one carrier, connected or not.
struct Carrier {
  Carrier(const Context& context, int carrier, Phy& carrier_phy)
      : index(carrier), phy(carrier_phy), receiver(context, context.cells[carrier], carrier_phy) {}

  int index;  ///< Among the eNB's cells.
  Phy& phy;
  Receiver receiver;
  bool has_subframe = false;  ///< The PHY has the one that the UE is at.
  std::vector<uint8_t> uplink_blocks = std::vector<uint8_t>(lte::kMaxUlProcesses * kMaxUlBlockBytes);
};

}  // namespace ebb::ue
