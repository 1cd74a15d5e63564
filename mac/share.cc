#include "mac/share.h"

#include <algorithm>
#include <array>

namespace ebb::mac {
namespace {

Rbgs run_starts(Rbgs free, int count) {
  Rbgs starts = free;
  for (int i = 1; i < count; ++i) starts &= free >> i;
  return starts;
}

/// A claim's offer for the best group that is left.
struct Bid {
  int rbg = 0;
  float rate = 0;
  float granted = 0;
  float weight = 0;  // 0 once the claim is met.
  bool urgent = false;

  bool beats(const Bid& other) const { return urgent != other.urgent ? urgent : weight > other.weight; }
};

int best_rbg(const Claim& claim, Rbgs free) {
  int best = std::countr_zero(free);
  if (claim.gain.empty()) return best;
  for (Rbgs rest = free; rest != 0; rest &= rest - 1) {
    const int rbg = std::countr_zero(rest);
    if (claim.gain[rbg] > claim.gain[best]) best = rbg;
  }
  return best;
}

}  // namespace

lte::PrbSet prbs_of(int cell_prbs, Rbgs rbgs) {
  lte::PrbSet prbs;
  while (rbgs != 0) {
    const int first = std::countr_zero(rbgs);
    const Rbgs run = rbg_run(first, std::countr_one(rbgs >> first));
    prbs |= lte::PrbSet(range_of(cell_prbs, run));
    rbgs &= ~run;
  }
  return prbs;
}

lte::PrbRange range_of(int cell_prbs, Rbgs run) {
  const int size = lte::rbg_size(cell_prbs);
  const int start = std::countr_zero(run) * size;
  return {start, std::min(std::popcount(run) * size, cell_prbs - start)};
}

Rbgs lowest_run(Rbgs free, int count) {
  const Rbgs starts = run_starts(free, count);
  return starts == 0 ? 0 : rbg_run(std::countr_zero(starts), count);
}

Rbgs highest_run(Rbgs free, int count) {
  const Rbgs starts = run_starts(free, count);
  return starts == 0 ? 0 : rbg_run(31 - std::countl_zero(starts), count);
}

void age(Service& service, bool has_data) {
  service.average_bits = std::max(service.average_bits * (1 - kServiceMemory), 1.F);
  service.waited = has_data ? std::min(service.waited + 1, 1'000'000) : 0;
}

void serve(Service& service, int bits) {
  service.average_bits += kServiceMemory * static_cast<float>(bits);
  service.waited = 0;
}

void share(const Policy& policy, int cell_prbs, Rbgs free, float memory, std::span<Claim* const> claims) {
  // A second UE costs a DCI and a PUCCH resource, so it has to be clearly better than one that has those.
  constexpr float kHolderBonus = 1.15F;
  const int count = static_cast<int>(claims.size());
  for (Claim* claim : claims) claim->rbgs = 0;
  if (count == 0 || free == 0) return;

  std::array<Bid, kMaxClaims> bids;
  const auto renew = [&](int i, bool won) {
    const Claim& claim = *claims[i];
    Bid& bid = bids[i];
    bid.rbg = best_rbg(claim, free);
    const float rate = claim.gain.empty() ? claim.rate : claim.rate * claim.gain[bid.rbg];
    if (rate == bid.rate && !won) return;
    bid.rate = rate;
    bid.urgent = bid.granted < std::min(claim.urgent_bits, claim.bits);
    const Service service{claim.service.average_bits + memory * bid.granted, claim.service.waited};
    bid.weight =
        bid.granted >= claim.bits ? 0 : policy.weight(rate, service) * (claim.rbgs != 0 ? kHolderBonus : 1);
  };
  for (int i = 0; i < count; ++i) renew(i, true);

  while (true) {
    int winner = 0;
    for (int i = 1; i < count; ++i) winner = bids[i].beats(bids[winner]) ? i : winner;
    Bid& won = bids[winner];
    if (won.weight <= 0) return;
    const int rbg = won.rbg;
    claims[winner]->rbgs |= Rbgs{1} << rbg;
    won.granted += won.rate * static_cast<float>(lte::rbg_prbs(cell_prbs, rbg).count);
    free &= ~(Rbgs{1} << rbg);
    if (free == 0) return;
    for (int i = 0; i < count; ++i) {
      if (bids[i].rbg != rbg) continue;
      if (i == winner || !claims[i]->gain.empty()) {
        renew(i, i == winner);
      } else {
        bids[i].rbg = std::countr_zero(free);
      }
    }
  }
}

}  // namespace ebb::mac
