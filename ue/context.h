#pragma once

#include <span>

#include "lte/random.h"
#include "ue/observer.h"
#include "ue/phy.h"
#include "ue/settings.h"
#include "ue/stats.h"
#include "ue/upper.h"

namespace ebb::ue {

/// What the parts of one UE share, and what outlasts its connections.
struct Context {
  std::span<const lte::Cell> cells;  ///< All of the eNB's.
  const lte::Cell& cell;             ///< The primary.
  const Settings& settings;

  Observer* observer;
  Upper& upper;
  lte::Random& random;
  Stats& stats;

  /// Draws one of the settings' losses, and counts it.
  bool lose(float probability, int64_t& count) const {
    const bool lost = probability > 0 && random.chance(probability);
    count += lost ? 1 : 0;
    return lost;
  }
};

}  // namespace ebb::ue
