#include "mac/control_allocator.h"

#include <algorithm>
#include <bit>

#include "lte/search_space.h"
#include "mac/carrier.h"

namespace ebb::mac {
namespace {

constexpr int kCommonCces = 16;

std::bitset<128> mask_of(lte::CceRange range) {
  return std::bitset<128>((1U << range.level) - 1) << range.first;
}

}  // namespace

ControlAllocator::ControlAllocator(const lte::Cell& cell) : cell_(cell) {
  for (int n = 0; n < lte::kSubframesPerFrame; ++n) {
    const lte::CfiRange range = lte::allowed_cfis(cell, lte::Tti(n));
    for (int cfi = 1; cfi <= 3; ++cfi) {
      cce_counts_[n][cfi - 1] = lte::cce_count(cell, lte::Tti(n), std::clamp(cfi, range.min, range.max));
    }
  }
}

void ControlAllocator::begin(lte::Tti tti, lte::Pattern pattern) {
  tti_ = tti;
  pattern_ = pattern;
  cfis_ = lte::allowed_cfis(cell_, tti);
  has_epdcch_ = pattern.has_downlink(tti) && lte::is_epdcch_subframe(cell_, tti, pattern.is_special(tti));
  if (has_epdcch_ && cell_.epdcch->start_symbol) end_before(*cell_.epdcch->start_symbol);
  epdcch_.reset();
  requests_.clear();
  order_.clear();
}

ControlAllocator::Request ControlAllocator::request_of(const Wish& wish) const {
  Request request{wish};
  if (wish.ue == nullptr) return request;
  const Ue& ue = *wish.ue;
  const int place = wish.link->place;
  request.on_epdcch = has_epdcch_ && ue.profile().epdcch;
  const lte::DciLayout layout = lte::dci_layout(
      ue.connection, place, request.on_epdcch ? lte::SearchSpace::epdcch : lte::SearchSpace::own);
  const bool fallback = wish.format == lte::DciFormat::f0 || wish.format == lte::DciFormat::f1a;
  // A temporary C-RNTI has its grants in the common space (TS 36.213 Table 8-6), and a secondary cell has none.
  request.own = ue.is_connected() || wish.format != lte::DciFormat::f0;
  // A UE that takes a downlink subframe for special looks for other ECCEs, or for none.
  const bool misreads = cell_.pattern().kind(tti_) != pattern_.kind(tti_) &&
                        !(lte::is_adaptive(cell_, ue.profile()) && ue.knows_pattern(tti_));
  if (misreads && cell_.epdcch && ue.profile().epdcch) request.own = false;
  // Its own space may have moved, or its DCIs there have grown.
  if (ue.change) request.own = false;
  request.common = fallback && place == 0;
  request.seed = lte::search_space_seed(ue.rnti, tti_);
  request.carrier_field = layout.carrier_field ? place : 0;
  request.bits = lte::dci_size(*ue.connection.cells[place].cell, wish.format, layout);
  const bool differs = layout.carrier_field || (wish.format == lte::DciFormat::f0 && layout.wide_csi_request);
  request.is_ambiguous = differs && &cell_ == &ue.connection.primary() &&
                         request.bits == lte::dci_size(cell_, lte::DciFormat::f1a);
  request.level =
      ue.control_link(*wish.link, tti_).aggregation_level(request.bits, lte::kBitsPerCce / 2, wish.caution_db);
  request.level = std::min(request.level, 8);
  return request;
}

ControlAllocator::Ticket ControlAllocator::add(const Wish& wish) {
  if (requests_.full()) return kRefused;
  const Ticket ticket = requests_.size();
  requests_.push_back(request_of(wish));
  order_.push_back(ticket);
  const auto later = [&](Ticket other) { return requests_[other].wish.rank > wish.rank; };
  std::rotate(std::find_if(order_.begin(), order_.end() - 1, later), order_.end() - 1, order_.end());
  return ticket;
}

void ControlAllocator::end_before(int symbol) {
  cfis_.max = std::clamp(symbol - lte::control_symbols(cell_, 0), cfis_.min, cfis_.max);
}

int ControlAllocator::settle(Rbgs& free_rbgs) {
  int best = cfis_.min;
  int least_loss = place_all(best, free_rbgs);
  int cfi = best;
  while (least_loss > 0 && cfi < cfis_.max) {
    const int loss = place_all(++cfi, free_rbgs);
    if (loss >= least_loss) continue;
    best = cfi;
    least_loss = loss;
  }
  if (best != cfi) place_all(best, free_rbgs);
  if (epdcch_) free_rbgs &= ~epdcch_->close();
  return best;
}

ControlAllocator::Ticket ControlAllocator::add_late(const Wish& wish) {
  const Ticket ticket = add(wish);
  if (ticket != kRefused) place(requests_[ticket]);
  return ticket;
}

int ControlAllocator::blocked() const {
  const auto is_blocked = [](const Request& request) { return request.wish.ue != nullptr && !request.placed; };
  return static_cast<int>(std::count_if(requests_.begin(), requests_.end(), is_blocked));
}

int ControlAllocator::place_all(int cfi, Rbgs free_rbgs) {
  constexpr int kBroadcastWorth = 8;
  cces_ = cce_count_near(tti_, cfi);
  used_.reset();
  if (has_epdcch_) epdcch_.emplace(cell_, tti_, pattern_.is_special(tti_), cfi, free_rbgs);
  int loss = 0;
  for (const Ticket ticket : order_) {
    Request& request = requests_[ticket];
    place(request);
    if (!request.placed) loss += request.wish.ue == nullptr ? 2 * kBroadcastWorth : 2;
    // A DCI on fewer CCEs than its UE needs is better than none, but not as good.
    if (request.placed && !request.placed->cces.set && request.placed->cces.level < request.level) ++loss;
  }
  return loss;
}

void ControlAllocator::place(Request& request) {
  std::optional<Placement>& found = request.placed;
  found.reset();
  if (request.own && request.on_epdcch) {
    const Wish& wish = request.wish;
    const lte::EpdcchSearch search{wish.ue->rnti, wish.format, request.carrier_field,
                                   wish.link->carrier->cell.prbs};
    found = epdcch_->place(*wish.ue, *wish.link, search, request.bits, wish.caution_db, wish.ack);
  }
  if (found || cces_ == 0) return;
  const int widest = std::min(static_cast<int>(std::bit_floor(static_cast<unsigned>(cces_))), 8);
  const int wanted = std::min(request.level, widest);
  for (int level = wanted; request.own && !request.on_epdcch && !found && level <= std::min(2 * wanted, widest);
       level *= 2) {
    found = best_of(request, lte::SearchSpace::own, level);
  }
  if (!found && request.common) found = best_of(request, lte::SearchSpace::common, std::max(wanted, 4));
  if (found) used_ |= mask_of(found->cces);
}

std::optional<Placement> ControlAllocator::best_of(const Request& request, lte::SearchSpace space,
                                                   int level) const {
  const Wish& wish = request.wish;
  lte::Candidates candidates = space == lte::SearchSpace::common
                                   ? lte::common_candidates(cces_, level)
                                   : lte::ue_candidates(request.seed, cces_, level, request.carrier_field);
  // Low CCEs keep the PUCCH narrow, so they go to the DCIs that lead to one, and the others start from the top.
  // They come in order but for one wrap.
  const auto is_lower = [](lte::CceRange a, lte::CceRange b) { return a.first < b.first; };
  std::rotate(candidates.begin(), std::min_element(candidates.begin(), candidates.end(), is_lower),
              candidates.end());
  if (wish.ack == nullptr) std::reverse(candidates.begin(), candidates.end());
  for (const lte::CceRange candidate : candidates) {
    if ((used_ & mask_of(candidate)).any()) continue;
    // Where a candidate of each space starts at one CCE, the UE takes the common one (TS 36.213 §9.1.1).
    const bool starts_a_common_one =
        candidate.first % 4 == 0 && candidate.first + 4 <= std::min(kCommonCces, cces_);
    if (space == lte::SearchSpace::own && request.is_ambiguous && starts_a_common_one) continue;
    if (wish.ack == nullptr || fit_ack(*wish.ack, *wish.ue, *wish.link, tti_, {candidate, space}))
      return Placement{candidate, space};
  }
  return std::nullopt;
}

}  // namespace ebb::mac
