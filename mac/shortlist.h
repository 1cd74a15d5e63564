#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "lte/bounded.h"
#include "mac/share.h"

namespace ebb::mac {

/// The UEs with the best claims to a subframe. `Entry` has a Claim named `claim`.
template <class Entry>
class Shortlist {
 public:
  void clear() { order_.clear(); }

  /// The claim comes apart from its entry, as most are turned away and need not be copied.
  void offer(const Policy& policy, const Entry& entry, const Claim& claim) {
    const bool urgent = claim.urgent_bits > 0;
    const float weight = policy.weight(claim.rate, claim.service);
    const auto beats = [&](const Rank& other) {
      return urgent != other.urgent ? urgent : weight > other.weight;
    };
    if (!order_.full()) {
      order_.push_back({.index = static_cast<uint8_t>(order_.size())});
    } else if (!beats(order_.back())) {
      return;
    }
    const uint8_t index = order_.back().index;
    entries_[index] = entry;
    entries_[index].claim = claim;
    int place = order_.size() - 1;
    for (; place > 0 && beats(order_[place - 1]); --place) order_[place] = order_[place - 1];
    order_[place] = {weight, urgent, index};
  }

  /// The best, in order: enough to fill `prbs` twice over, counting no UE for more than half. So a few
  /// backlogged UEs, or many small ones, compete for each piece.
  template <class Usable>
  lte::Bounded<Entry*, kMaxClaims> best(int prbs, Usable is_usable) {
    constexpr int kFewestPrbsEach = 12;
    const auto half = static_cast<float>(std::max(prbs / 2, std::min(prbs, kFewestPrbsEach)));
    lte::Bounded<Entry*, kMaxClaims> best;
    float wanted = 0;
    for (const Rank& rank : order_) {
      if (wanted >= 2 * static_cast<float>(prbs)) break;
      if (!is_usable(entries_[rank.index])) continue;
      const Claim& claim = best.push_back(&entries_[rank.index])->claim;
      wanted += std::min(claim.bits / claim.rate, half);
    }
    return best;
  }

 private:
  struct Rank {
    float weight = 0;
    bool urgent = false;
    uint8_t index = 0;  ///< Of its entry.
  };

  std::array<Entry, kMaxClaims> entries_{};
  lte::Bounded<Rank, kMaxClaims> order_;
};

}  // namespace ebb::mac
