#include "mac/policy.h"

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

}  // namespace

const Policy& built_in_policy(PolicyKind kind) {
  static const ProportionalFair kProportionalFair;
  static const RoundRobin kRoundRobin;
  static const MaxRate kMaxRate;
  if (kind == PolicyKind::round_robin) return kRoundRobin;
  if (kind == PolicyKind::max_rate) return kMaxRate;
  return kProportionalFair;
}

}  // namespace ebb::mac
