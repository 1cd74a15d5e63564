#pragma once

// The strategies that the MAC uses unless it is given others.

#include "mac/pattern_chooser.h"
#include "mac/policy.h"
#include "mac/settings.h"

namespace ebb::mac {

const Policy& built_in_policy(PolicyKind kind);

/// Proportional fairness among the three classes. Of the patterns that do equally well it takes the nearest to
/// SIB1's, which suits legacy UEs and random access best.
class FairPatternChooser final : public PatternChooser {
 public:
  int choose(const Demand& demand, std::span<const PatternOffer> offers) override;
};

}  // namespace ebb::mac
