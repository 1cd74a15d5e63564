#include "mac/pucch_forecast.h"

#include "lte/pucch_resource.h"
#include "mac/carrier.h"

namespace ebb::mac {
namespace {

bool is_alike(const lte::Connection& a, const lte::Connection& b) {
  return a.cells[0].adaptive == b.cells[0].adaptive && a.profile.epdcch == b.profile.epdcch &&
         a.extensions.flexible_ack_resources == b.extensions.flexible_ack_resources &&
         a.extensions.epdcch_stacking == b.extensions.epdcch_stacking;
}

}  // namespace

PucchForecast::PucchForecast(const Carrier& primary, lte::PrbSet picked)
    : primary_(primary), picked_(picked), kinds_{lte::initial_connection(primary.cell)} {}

void PucchForecast::on_connected(const lte::Connection& connection) {
  aggregates_ = aggregates_ || connection.cells.size() > 1;
  const auto is_known = [&](const lte::Connection& kind) { return is_alike(kind, connection); };
  if (kinds_.full() || std::any_of(kinds_.begin(), kinds_.end(), is_known)) return;
  // With one carrier and no format 3, every subframe's first DCI leads to its resource.
  lte::Connection& kind = kinds_.push_back(connection);
  kind.cells.resize(1);
  kind.profile.ack_mode = lte::AckMode::multiplexing;
}

void PucchForecast::on_assignment(lte::Tti tti, int cfi) {
  // A larger region is forgotten soon, as it costs the PUSCH more, and any is reached again by being needed.
  constexpr int kQuietMs = 100;
  cfi_in_use_until_[0] = tti + kQuietMs;
  if (cfi > 1) cfi_in_use_until_[cfi - 1] = tti + lte::kSubframesPerFrame;
}

lte::PrbSet PucchForecast::prbs(lte::Tti tti, lte::Tti first_unplanned) const {
  int cfi = 3;
  while (cfi > 0 && cfi_in_use_until_[cfi - 1] <= first_unplanned) --cfi;
  if (cfi == 0) return {};

  constexpr int kShortestAckDelay = 4;
  lte::PrbSet prbs = aggregates_ && first_unplanned <= tti - kShortestAckDelay ? picked_ : lte::PrbSet();
  for (const lte::Connection& kind : kinds_) {
    for (const int k : lte::association_set(kind.cells[0].dl_reference, tti)) {
      const lte::Tti dl_tti = tti - k;
      if (dl_tti >= first_unplanned && primary_.patterns.at(dl_tti).has_downlink(dl_tti)) {
        prbs |= picked_ | prbs_of_subframe(kind, dl_tti, cfi);
      }
    }
  }
  return prbs;
}

lte::PrbSet PucchForecast::prbs_between(int first_resource, int last_resource) const {
  const lte::Cell& cell = primary_.cell;
  const int last =
      std::min(lte::pucch_index(cell, lte::PucchFormat::f1, last_resource), most_pucch_pairs(cell) - 1);
  lte::PrbSet prbs;
  for (int index = lte::pucch_index(cell, lte::PucchFormat::f1, first_resource); index <= last; ++index) {
    prbs |= lte::pucch_prbs(cell, index);
  }
  return prbs;
}

lte::PrbSet PucchForecast::prbs_of_subframe(const lte::Connection& kind, lte::Tti dl_tti, int cfi) const {
  const lte::Cell& cell = primary_.cell;
  const int cces = primary_.control.cce_count_near(dl_tti, cfi);
  lte::PrbSet prbs;
  const bool special = primary_.patterns.at(dl_tti).is_special(dl_tti);
  if (kind.profile.epdcch && lte::is_epdcch_subframe(cell, dl_tti, special)) {
    for (int set = 0; set < cell.epdcch->sets.size(); ++set) {
      const int first = lte::epdcch_resource(kind, {dl_tti, special, {0, 1, static_cast<int8_t>(set)}});
      prbs |= prbs_between(first,
                           first + lte::ecces_per_prb(cell, special) * cell.epdcch->sets[set].prbs.size() - 1);
    }
    return prbs;
  }
  for (int c = 0; lte::cce_block_start(cell.prbs, c) < cces; ++c) {
    const int first_cce = lte::cce_block_start(cell.prbs, c);
    const std::optional<int> first = lte::resource_of_cce(kind, dl_tti, first_cce);
    if (first)
      prbs |=
          prbs_between(*first, *first + std::min(lte::cce_block_start(cell.prbs, c + 1), cces) - 1 - first_cce);
  }
  return prbs;
}

}  // namespace ebb::mac
