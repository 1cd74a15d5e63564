#include "mac/control_allocator.h"

#include <algorithm>
#include <bit>

#include "lte/pucch_resource.h"
#include "lte/search_space.h"

namespace ebb::mac {
namespace {

std::bitset<128> mask_of(lte::CceRange range) {
  return std::bitset<128>((1U << range.level) - 1) << range.first;
}

}  // namespace

ControlAllocator::ControlAllocator(const lte::Cell& cell, Ledger& ledger) : cell_(cell), ledger_(ledger) {
  for (int n = 0; n < lte::kSubframesPerFrame; ++n) {
    cfis_[n] = lte::allowed_cfis(cell, lte::Tti(n));
    for (int cfi = cfis_[n].min; cfi <= cfis_[n].max; ++cfi)
      cce_counts_[n][cfi - 1] = lte::cce_count(cell, lte::Tti(n), cfi);
  }
}

void ControlAllocator::begin(lte::Tti tti) {
  tti_ = tti;
  wishes_.clear();
  order_.clear();
}

ControlAllocator::Ticket ControlAllocator::add(const Wish& wish) {
  if (wishes_.full()) return kRefused;
  const Ticket ticket = wishes_.size();
  wishes_.push_back(wish);
  seeds_[ticket] = wish.space == Wish::Space::common ? 0 : lte::search_space_seed(wish.rnti, tti_);
  order_.push_back(ticket);
  const auto later = [&](Ticket other) { return wishes_[other].rank > wish.rank; };
  std::rotate(std::find_if(order_.begin(), order_.end() - 1, later), order_.end() - 1, order_.end());
  return ticket;
}

int ControlAllocator::settle() {
  const lte::CfiRange range = cfis_[tti_.subframe()];
  int best = range.min;
  int least_loss = 0;
  for (int cfi = range.min; cfi <= range.max; ++cfi) {
    const int loss = place_all(cfi);
    if (loss == 0) return cfi;
    if (cfi == range.min || loss < least_loss) {
      best = cfi;
      least_loss = loss;
    }
  }
  if (best != range.max) place_all(best);
  return best;
}

ControlAllocator::Ticket ControlAllocator::add_late(const Wish& wish) {
  const Ticket ticket = add(wish);
  if (ticket != kRefused) placed_[ticket] = place(wish, seeds_[ticket]);
  return ticket;
}

int ControlAllocator::place_all(int cfi) {
  constexpr int kBroadcastWorth = 8;
  cces_ = cce_count(tti_, cfi);
  used_.reset();
  int loss = 0;
  for (const Ticket ticket : order_) {
    const Wish& wish = wishes_[ticket];
    placed_[ticket] = place(wish, seeds_[ticket]);
    if (!placed_[ticket]) loss += wish.space == Wish::Space::common ? 2 * kBroadcastWorth : 2;
    // A DCI on fewer CCEs than its UE needs is better than none, but not as good.
    if (placed_[ticket] && placed_[ticket]->level < wish.level) ++loss;
  }
  return loss;
}

std::optional<lte::CceRange> ControlAllocator::place(const Wish& wish, int seed) {
  if (cces_ == 0) return std::nullopt;
  const int widest = std::min(static_cast<int>(std::bit_floor(static_cast<unsigned>(cces_))), 8);
  const int wanted = std::min(wish.level, widest);
  std::optional<lte::CceRange> found;
  if (wish.space != Wish::Space::common) {
    for (int level = wanted; !found && level <= std::min(2 * wanted, widest); level *= 2) {
      found = best_of(wish, lte::ue_candidates(seed, cces_, level));
    }
  }
  if (!found && wish.space != Wish::Space::own)
    found = best_of(wish, lte::common_candidates(cces_, std::max(wanted, 4)));
  if (found) used_ |= mask_of(*found);
  return found;
}

std::optional<lte::CceRange> ControlAllocator::best_of(const Wish& wish,
                                                       std::span<const lte::CceRange> candidates) const {
  // Low CCEs keep the PUCCH narrow, so they go to the DCIs that lead to one, and the others start from the top.
  const auto is_better = [&](lte::CceRange a, lte::CceRange b) {
    return wish.ack_tti ? a.first < b.first : a.first > b.first;
  };
  std::optional<lte::CceRange> best;
  for (const lte::CceRange candidate : candidates) {
    if ((best && !is_better(candidate, *best)) || (used_ & mask_of(candidate)).any()) continue;
    if (wish.ack_tti) {
      const UplinkSubframe& uplink = ledger_[*wish.ack_tti];
      const int resource = lte::implicit_resource(cell_, tti_, *wish.ack_tti, candidate.first);
      if (!uplink.is_free(lte::PucchFormat::f1, resource)) continue;
      if (wish.paired && (candidate.level == 1 || !uplink.is_free(lte::PucchFormat::f1, resource + 1)))
        continue;
    }
    best = candidate;
  }
  return best;
}

}  // namespace ebb::mac
