#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lte/cell.h"
#include "lte/tti.h"
#include "radio/settings.h"

namespace ebb::radio {

/// The other cells on one carrier, heard as white noise that changes from subframe to subframe. It is a
/// function of the seed and the subframe, so that samples and the link model meet the same interference.
class Neighbours {
 public:
  /// Interference plus noise, over the noise alone.
  struct Rise {
    float at_enb = 1;
    float at_ue = 1;  ///< The same for every UE.
  };

  Neighbours() = default;
  /// Takes those of `all` that are on `carrier`.
  Neighbours(std::span<const NeighbourSettings> all, int carrier, const lte::Cell& cell, uint64_t seed);

  Rise rise(lte::Tti tti) const;

 private:
  struct Neighbour {
    NeighbourSettings settings;
    uint64_t seed;
  };

  static lte::Pattern pattern_of(const Neighbour& neighbour, lte::Tti tti);

  bool is_tdd_ = true;
  std::vector<Neighbour> neighbours_;
};

}  // namespace ebb::radio
