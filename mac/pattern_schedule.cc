#include "mac/pattern_schedule.h"

#include <algorithm>

#include "lte/eimta.h"
#include "lte/harq_timing.h"
#include "lte/prach.h"
#include "lte/prach_choice.h"
#include "lte/pucch_layout.h"
#include "lte/special_subframe.h"

namespace ebb::mac {
namespace {

float downlink_share(const lte::Cell& cell, lte::Pattern pattern, lte::Tti tti) {
  if (!lte::carries_pdsch(cell, pattern, tti)) return 0;
  return static_cast<float>(lte::downlink_symbols(cell, pattern, tti)) / static_cast<float>(cell.symbols());
}

unsigned uplink_subframes(lte::Pattern pattern) {
  unsigned subframes = 0;
  for (int n = 0; n < lte::kSubframesPerFrame; ++n)
    subframes |= (pattern.has_uplink(lte::Tti(n)) ? 1U : 0U) << n;
  return subframes;
}

PatternOffer offer_of(const lte::Cell& cell, lte::Pattern pattern) {
  PatternOffer offer{pattern};
  for (lte::Tti tti(0); tti < lte::Tti(lte::kSubframesPerFrame); ++tti) {
    offer.downlink += downlink_share(cell, pattern, tti);
    offer.uplink += pattern.has_uplink(tti) ? 1.F : 0.F;
    if (pattern.has_uplink(lte::ack_tti(cell.pattern(), tti))) {
      offer.legacy_downlink += downlink_share(cell, cell.pattern(), tti);
    }
  }
  return offer;
}

}  // namespace

PatternSchedule::PatternSchedule(const lte::Cell& cell, std::vector<int> cycle, bool has_prach)
    : cell_(cell), cycle_(std::move(cycle)) {
  if (!cell.eimta) return;
  // The earliest booking into the next frame's flexible subframes is made in subframe 6. A longer period is
  // announced a whole frame ahead.
  lead_ = cell.eimta->period_ms == lte::kSubframesPerFrame ? 5 : lte::kSubframesPerFrame;
  periods_.fill(cell.pattern());
  for (const lte::Pattern pattern : lte::allowed_patterns(cell)) {
    offers_.push_back(offer_of(cell, pattern));
    if (has_prach && lte::prach_reachable(cell, std::array{pattern})) access_offers_.push_back(offers_.back());
  }
}

lte::Pattern PatternSchedule::at(lte::Tti tti) const {
  if (!cell_.eimta) return cell_.pattern();
  if (tti >= settled_until_) return lte::Pattern(cell_.eimta->dl_reference);
  return periods_[lte::modulo(period_of(tti), kPeriodsKept)];
}

lte::Tti PatternSchedule::next_period(lte::Tti now) const {
  return std::max(settled_until_, lte::eimta_period_start(cell_, now));
}

bool PatternSchedule::settle(lte::Tti now, PatternChooser& chooser, const Demand& demand) {
  const lte::Tti start = next_period(now);
  settled_until_ = start + cell_.eimta->period_ms;

  lte::Pattern pattern;
  if (cycle_.empty()) {
    const bool open = start < access_until_ || start - shut_since_ >= kAccessGapMs;
    Offers offers = open && !access_offers_.empty() ? access_offers_ : offers_;
    // Six PRBs have no room for a response, a Msg3 and a Msg4 beside a downlink that has one uplink subframe.
    if (start < access_until_ && cell_.prbs == lte::kPrachPrbs) offers.resize(1);
    offers.erase_if([&](const PatternOffer& offer) {
      return (demand.held_subframes & ~uplink_subframes(offer.pattern)) != 0;
    });
    pattern = offers[std::clamp(chooser.choose(demand, offers), 0, offers.size() - 1)].pattern;
    const auto is_chosen = [&](const PatternOffer& offer) { return offer.pattern == pattern; };
    if (std::any_of(access_offers_.begin(), access_offers_.end(), is_chosen)) shut_since_ = settled_until_;
  } else {
    pattern = lte::Pattern(cycle_[period_of(start) % cycle_.size()]);
  }
  periods_[lte::modulo(period_of(start), kPeriodsKept)] = pattern;
  const bool changed = last_ && *last_ != pattern;
  last_ = pattern;
  return changed;
}

}  // namespace ebb::mac
