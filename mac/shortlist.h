#pragma once

#include <algorithm>

#include "lte/bounded.h"
#include "mac/share.h"

namespace ebb::mac {

/// The UEs with the best claims to a subframe. `Entry` has a Claim named `claim`.
template <class Entry>
class Shortlist {
 public:
  void clear() {
    entries_.clear();
    order_.clear();
  }

  void offer(const Policy& policy, const Entry& entry) {
    const Claim& claim = entry.claim;
    Rank rank{claim.urgent_bits > 0, policy.weight(claim.rate, claim.service), entries_.size()};
    if (order_.full()) {
      if (!rank.beats(order_.back())) return;
      rank.index = order_.back().index;
      entries_[rank.index] = entry;
    } else {
      entries_.push_back(entry);
      order_.push_back(rank);
    }
    int place = order_.size() - 1;
    for (; place > 0 && rank.beats(order_[place - 1]); --place) order_[place] = order_[place - 1];
    order_[place] = rank;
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
    bool urgent = false;
    float weight = 0;
    int index = 0;

    bool beats(const Rank& other) const { return urgent != other.urgent ? urgent : weight > other.weight; }
  };

  lte::Bounded<Entry, kMaxClaims> entries_;
  lte::Bounded<Rank, kMaxClaims> order_;
};

}  // namespace ebb::mac
