#include "mac/built_in.h"

#include <algorithm>
#include <cmath>

namespace ebb::mac {
namespace {

class ProportionalFair final : public Policy {
  float weight(float rate, const Service& service) const override { return rate / service.average_bits; }
};

class RoundRobin final : public Policy {
  float weight(float /*rate*/, const Service& service) const override {
    return static_cast<float>(1 + service.waited);
  }
};

class MaxRate final : public Policy {
  // The wait only breaks ties.
  float weight(float rate, const Service& service) const override {
    return rate * (1 - 1e-3F / static_cast<float>(1 + service.waited));
  }
};

/// Nothing is gained from more than a class needs.
float utility(const Load& load, float subframes) {
  constexpr float kStarved = 1e-3F;
  return load.weight > 0 ? load.weight * std::log(std::clamp(subframes / load.subframes, kStarved, 1.F)) : 0;
}

float utility(const Demand& demand, const PatternOffer& offer) {
  const Load& legacy = demand.legacy_downlink;
  const Load& adaptive = demand.adaptive_downlink;
  float legacy_share = 0;
  if (legacy.weight > 0) {
    const float fair = offer.downlink * legacy.weight / (legacy.weight + adaptive.weight);
    legacy_share = std::min(
        {std::max(fair, offer.downlink - adaptive.subframes), offer.legacy_downlink, legacy.subframes});
  }
  return utility(legacy, legacy_share) + utility(adaptive, offer.downlink - legacy_share) +
         utility(demand.uplink, offer.uplink);
}

}  // namespace

const Policy& built_in_policy(PolicyKind kind) {
  static const ProportionalFair kProportionalFair;
  static const RoundRobin kRoundRobin;
  static const MaxRate kMaxRate;
  if (kind == PolicyKind::round_robin) return kRoundRobin;
  if (kind == PolicyKind::max_rate) return kMaxRate;
  return kProportionalFair;
}

int FairPatternChooser::choose(const Demand& demand, std::span<const PatternOffer> offers) {
  constexpr float kWorthAChange = 1e-3F;
  int best = 0;
  for (int i = 1; i < static_cast<int>(offers.size()); ++i) {
    if (utility(demand, offers[i]) > utility(demand, offers[best]) + kWorthAChange) best = i;
  }
  return best;
}

}  // namespace ebb::mac
