#include "mac/epdcch_allocator.h"

#include <algorithm>
#include <tuple>

namespace ebb::mac {
namespace {

Rbgs rbg_of(const lte::Cell& cell, int prb) { return Rbgs{1} << prb / lte::rbg_size(cell.prbs); }

/// Its channel is estimated from the few DMRS of its own PRBs, and a localized one has no frequency diversity.
float handicap_db(const lte::EpdcchSet& set) { return set.type == lte::EpdcchType::localized ? 2.F : 1.F; }

}  // namespace

EpdcchAllocator::EpdcchAllocator(const lte::Cell& cell, lte::Tti tti, bool special, int cfi, Rbgs usable)
    : epdcch_(cell, tti, special, cfi), usable_(usable) {}

std::optional<Placement> EpdcchAllocator::place(const Ue& ue, const Link& link, const lte::EpdcchSearch& search,
                                                int bits, float caution_db, const UplinkSubframe* ack) {
  const lte::Cell& cell = epdcch_.cell();
  const lte::EpdcchCandidates candidates = epdcch_.candidates(search);
  const DlLink& control = ue.control_link(link, epdcch_.tti());
  int widest = 0;
  for (const lte::CceRange candidate : candidates) widest = std::max(widest, candidate.level);

  std::optional<Placement> best;
  std::tuple<int, int, int> best_cost;
  for (const lte::CceRange candidate : candidates) {
    const float margin_db = caution_db + handicap_db(cell.epdcch->sets[*candidate.set]);
    if (candidate.level < widest && control.aggregation_level(bits, epdcch_.elements(candidate), margin_db) > 1)
      continue;
    Rbgs rbgs = 0;
    bool is_free = true;
    for (const lte::PrbEregs& part : epdcch_.footprint(candidate)) {
      rbgs |= rbg_of(cell, part.prb);
      is_free = is_free && (used_eregs_[part.prb] & part.eregs) == 0;
    }
    const std::tuple cost(std::popcount(rbgs & ~used_rbgs_), candidate.level, candidate.first);
    if (!is_free || (rbgs & ~usable_) != 0 || (best && cost >= best_cost)) continue;
    if (ue.connection.extensions.epdcch_tie_break == lte::EpdcchTieBreak::avoid &&
        epdcch_.twin(search, candidate))
      continue;
    const Placement placement{candidate, lte::SearchSpace::epdcch, &epdcch_, search};
    if (ack != nullptr && !fit_ack(*ack, ue, link, epdcch_.tti(), placement)) continue;
    best = placement;
    best_cost = cost;
  }
  if (!best) return std::nullopt;
  for (const lte::PrbEregs& part : epdcch_.footprint(best->cces)) {
    used_rbgs_ |= rbg_of(cell, part.prb);
    used_eregs_[part.prb] |= part.eregs;
  }
  return best;
}

Rbgs rbgs_of(const lte::Cell& cell, const lte::EpdcchSet& set) {
  Rbgs rbgs = 0;
  for (const int prb : set.prbs) rbgs |= rbg_of(cell, prb);
  return rbgs;
}

}  // namespace ebb::mac
