#pragma once

#include <span>

#include "mac/mac.h"

namespace ebb::enb {

/// Sees all that passes between the MAC and the PHY. The calls are part of the MAC's serial step, so they may
/// ask the MAC for its statistics; in real time they must not block, allocate or throw.
class Observer {
 public:
  virtual ~Observer() = default;

  /// The MAC has planned a subframe: one plan a carrier.
  virtual void planned(std::span<const mac::Plan> plans) = 0;
  /// The MAC has taken what the PHY found.
  virtual void received(int carrier, const lte::UplinkRequest& request,
                        const lte::UplinkIndication& indication) = 0;
};

}  // namespace ebb::enb
