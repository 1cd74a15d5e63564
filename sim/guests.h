#pragma once

#include <vector>

#include "mac/mac.h"
#include "ue/ue.h"

namespace ebb::sim {

/// Stands between the MAC and ebb's own upper layers.
class Wrapper {
 public:
  virtual ~Wrapper() = default;
  /// Returns what the MAC is to be built on. `mac` is where it will be.
  virtual mac::Upper& wrap(mac::Upper& own, mac::Mac* mac) = 0;
};

/// What a program that embeds ebb brings to a cell, which all of it must outlive.
struct Guests {
  Wrapper* wrapper = nullptr;
  mac::Strategies strategies{};
  std::vector<ue::UserPlane*> user_planes{};  ///< For the first of the scenario's UEs.

  mac::Upper& around(mac::Upper& own, mac::Mac* mac) const {
    return wrapper != nullptr ? wrapper->wrap(own, mac) : own;
  }
  ue::Layers layers_of(int ue) const {
    return {.user_plane = ue < static_cast<int>(user_planes.size()) ? user_planes[ue] : nullptr};
  }
};

}  // namespace ebb::sim
