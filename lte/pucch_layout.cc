#include "lte/pucch_layout.h"

#include <bit>

#include "lte/allocation.h"
#include "lte/connection.h"
#include "lte/control_region.h"
#include "lte/eimta.h"
#include "lte/prach.h"
#include "lte/pucch_resource.h"
#include "lte/srs.h"

namespace ebb::lte {
namespace {

constexpr int kLongestCsiPeriod = 160;

int ceil_div(int value, int divisor) { return (value + divisor - 1) / divisor; }

/// How many PRB pairs one kind of dedicated resource may take before its period is stretched.
int prb_budget(const Cell& cell) { return cell.prbs <= 15 ? 1 : cell.prbs <= 25 ? 2 : cell.prbs <= 50 ? 3 : 4; }

bool has_prach(const Cell& cell, Tti tti) {
  return cell.pattern().has_uplink(tti) && !prach_prbs(cell, tti).empty();
}

Bounded<int, kSubframesPerFrame> periodic_subframes(const Cell& cell) {
  Bounded<int, kSubframesPerFrame> fixed;
  for (int n = 0; n < kSubframesPerFrame; ++n) {
    if (is_fixed_uplink(cell, Tti(n))) fixed.push_back(n);
  }
  auto clear = fixed;
  if (cell.prbs == kPrachPrbs) {
    clear.erase_if(
        [&](int n) { return has_prach(cell, Tti(n)) || has_prach(cell, Tti(n + kSubframesPerFrame)); });
  }
  return clear.empty() ? fixed : clear;
}

PeriodicShare share(int ues, int subframes, int shortest, int longest, int budget) {
  for (int period = shortest;; period *= 2) {
    const int occasions = subframes * period / kSubframesPerFrame;
    const int per_occasion = ceil_div(ues, occasions);
    if (per_occasion <= budget || period == longest) return {period, occasions, per_occasion};
  }
}

/// The layout with CSI in at most `csi_prbs`, and its format 1 resources from `first` on.
PucchLayout sized_layout(const Cell& cell, const Population& population, int csi_prbs, int first = 0) {
  PucchLayout layout{.subframes = periodic_subframes(cell)};
  const int subframes = layout.subframes.size();
  const int budget = cell.prbs <= 15 ? format1_resources_per_prb(cell) / 3 : std::min(36, cell.prbs);
  layout.sr = share(population.ues, subframes, 10, 80, budget);
  // No two reports of one UE may fall in one subframe.
  int shortest = 20;
  const auto occasions = [&] { return subframes * shortest / kSubframesPerFrame; };
  while (occasions() < population.csi_streams) shortest *= 2;
  // A power of two of them also share a resource.
  if (std::has_single_bit(static_cast<unsigned>(population.csi_streams))) {
    while (occasions() % population.csi_streams != 0) shortest *= 2;
  }
  layout.csi = share(population.ues * population.csi_streams, subframes, shortest, kLongestCsiPeriod,
                     csi_prbs * kSubcarriersPerPrb / 2);
  layout.csi_step = 2 * layout.csi.per_occasion <= csi_prbs * kSubcarriersPerPrb ? 2 : 1;

  const Extensions extensions = population.extension_ues > 0 ? cell.extensions : Extensions{};
  const auto pool_for = [&](int ues, int each) {
    return ues == 0 ? 0 : std::clamp(ues, 4, std::max(budget / 2 / each, 4)) * each;
  };
  const bool explicit_acks = extensions.flexible_ack_resources == FlexibleAckResources::explicit_;
  layout.requests = {first, layout.sr.per_occasion};
  layout.sps_step = !cell.is_tdd() && population.selecting_ues > 0 ? 2 : 1;
  layout.sps = {layout.requests.end(), population.dl_sps_ues * layout.sps_step};
  layout.pattern_acks = {layout.sps.end(),
                         extensions.pattern_ack == PatternAck::resource ? layout.sr.per_occasion : 0};
  layout.flexible_acks = {layout.pattern_acks.end(),
                          pool_for(explicit_acks ? 2 * population.extension_ues : 0, 1)};
  layout.secondary_acks = {layout.flexible_acks.end(), pool_for(population.selecting_ues, 2)};

  // The shortened format has one orthogonal sequence less.
  const bool shortened = std::any_of(layout.subframes.begin(), layout.subframes.end(),
                                     [&](int n) { return is_pucch_shortened(cell, Tti(n), PucchFormat::f3); });
  layout.format3_per_prb = kFormat3ResourcesPerPrb - (shortened ? 1 : 0);
  layout.wide_format3 = extensions.wide_format3 != WideFormat3::off;
  const int format3_prbs = std::min(ceil_div(population.format3_ues, layout.format3_per_prb), prb_budget(cell));
  layout.format3_acks = {0, format3_prbs * layout.format3_per_prb};
  layout.joint_reports = {layout.format3_acks.end(),
                          extensions.joint_csi != JointCsi::off ? layout.csi.per_occasion : 0};
  return layout;
}

int csi_prbs(const PucchLayout& layout) {
  return ceil_div(layout.csi.per_occasion * layout.csi_step, kSubcarriersPerPrb);
}

int most_cces(const Cell& cell, Tti tti) {
  return cce_count(cell, tti, cell.eimta ? 3 : allowed_cfis(cell, tti).max);
}

/// One past the last resource that the first `cces` CCEs of the subframes of `set` can lead to.
int implicit_end(const Cell& cell, Tti ack_tti, const AssociationSet& set, int cces) {
  int end = 0;
  for (const int k : set) {
    const int last_cce = std::min(cces, most_cces(cell, ack_tti - k)) - 1;
    end = std::max(end, implicit_resource(cell, ack_tti - k, ack_tti, last_cce) + 1);
  }
  return end;
}

constexpr int kAllCces = 1000;

int legacy_end(const Cell& cell, Tti tti, int cces) {
  return std::max(cell.pucch.n1_an, implicit_end(cell, tti, association_set(cell.pattern(), tti), cces));
}

int pdcch_end(const Cell& cell, Tti tti, int cces) {
  return std::max(legacy_end(cell, tti, cces), implicit_end(cell, tti, eimta_association_set(cell, tti), cces));
}

/// How many resources an EPDCCH set's ECCEs take in one window, at four to a PRB pair.
int epdcch_span(const Cell& cell, Tti tti, int set) {
  const EpdcchStacking stacking = cell.extensions.epdcch_stacking;
  const bool together =
      stacking == EpdcchStacking::all_sets || stacking == EpdcchStacking::all_sets_shared_once;
  int ecces = 0;
  for (int i = 0; i < cell.epdcch->sets.size(); ++i)
    ecces += i == set || together ? 4 * cell.epdcch->sets[i].prbs.size() : 0;
  return ecces * (association_set(cell.pattern(), tti).size() + eimta_association_set(cell, tti).size());
}

int dynamic_end(const Cell& cell, Tti tti, int cces) {
  int end = pdcch_end(cell, tti, cces);
  for (int set = 0; cell.epdcch && set < cell.epdcch->sets.size(); ++set) {
    end = std::max(end, cell.epdcch->sets[set].pucch_offset + epdcch_span(cell, tti, set));
  }
  return end;
}

template <class Value>
int most_over_subframes(Value value) {
  int most = 0;
  for (int n = 0; n < kPrachCycle; ++n) most = std::max(most, value(Tti(n)));
  return most;
}

/// How many PRB pairs the format 1 resources below `end` reach over.
int pairs_below(const Cell& cell, int end) {
  return end == 0 ? cell.pucch.n_rb_cqi : pucch_index(cell, PucchFormat::f1, end - 1) + 1;
}

}  // namespace

Population population_of(std::span<const Cell> cells, std::span<const UeProfile> profiles, int max_ues) {
  Population population{max_ues};
  const auto count = [&](int& ues, bool needs) { ues = std::min(ues + (needs ? 1 : 0), max_ues); };
  bool has_two_sets = false;
  bool has_them_on_some_cells = false;
  for (const UeProfile& profile : profiles) {
    const bool aggregates = profile.carriers.size() > 1;
    count(population.format3_ues, profile.ack_mode == AckMode::format3 && (cells[0].is_tdd() || aggregates));
    count(population.dl_sps_ues, profile.dl_sps.has_value());
    count(population.selecting_ues, aggregates && profile.ack_mode != AckMode::format3);
    count(population.extension_ues, profile.release >= 12 && profile.extensions);
    const int streams = connection_of(cells, {profile}).streams.size();
    const int second_sets = streams - profile.carriers.size();
    population.csi_streams = std::max(population.csi_streams, streams);
    has_two_sets |= second_sets > 0;
    has_them_on_some_cells |= second_sets > 0 && second_sets < profile.carriers.size();
  }
  // RRC gives both CSI sets of a cell one resource. Places that pair up evenly have that already.
  if (has_them_on_some_cells || (has_two_sets && population.csi_streams % 2 != 0))
    population.csi_streams = static_cast<int>(std::bit_ceil(static_cast<unsigned>(population.csi_streams)));
  return population;
}

int PucchLayout::format3_resource(int index) const {
  // Wide resources take the next PRB inward too, which is two pairs on, so their own pairs come in twos.
  const int nth = index / format3_per_prb;
  const int pair = wide_format3 ? nth / 2 * 4 + nth % 2 : nth;
  return (first_format3_prb + pair) * kFormat3ResourcesPerPrb + index % format3_per_prb;
}

int PucchLayout::format3_prbs() const {
  if (joint_reports.end() == 0) return 0;
  const int last = format3_resource(joint_reports.end() - 1) + (wide_format3 ? kWideFormat3Step : 0);
  return last / kFormat3ResourcesPerPrb + 1 - first_format3_prb;
}

PucchLayout pucch_layout(const Cell& cell, const Population& population) {
  const PucchConfig& pucch = cell.pucch;
  const PucchLayout wanted = sized_layout(cell, population, prb_budget(cell));
  const int implicit = most_over_subframes([&](Tti tti) { return dynamic_end(cell, tti, kAllCces); });
  int room = cell.eimta ? std::min(pucch.n1_an, pucch.nka_an) : pucch.n1_an;
  for (int set = 0; cell.epdcch && set < cell.epdcch->sets.size(); ++set)
    room = std::min(room, cell.epdcch->sets[set].pucch_offset);

  const int spare_prbs = std::max(pucch.n_rb_cqi - wanted.format3_prbs(), 1);
  PucchLayout layout =
      sized_layout(cell, population, csi_prbs(wanted) > spare_prbs ? spare_prbs : prb_budget(cell),
                   wanted.secondary_acks.end() <= room ? 0 : implicit);
  const bool format3_fits = csi_prbs(layout) + layout.format3_prbs() <= pucch.n_rb_cqi;
  layout.first_format3_prb =
      format3_fits ? csi_prbs(layout) : pairs_below(cell, std::max(implicit, layout.secondary_acks.end()));
  return layout;
}

int dedicated_pairs(const Cell& cell, const PucchLayout& layout) {
  const int format3 = layout.format3_prbs() > 0 ? layout.first_format3_prb + layout.format3_prbs() : 0;
  return std::max(pairs_below(cell, layout.secondary_acks.end()), format3);
}

int auto_n_rb_cqi(const Cell& cell, const Population& population) {
  const PucchLayout layout = sized_layout(cell, population, prb_budget(cell));
  return csi_prbs(layout) + layout.format3_prbs();
}

int auto_n1_an(const Cell& cell, const Population& population) {
  return sized_layout(cell, population, 1).secondary_acks.end();
}

int auto_nka_an(const Cell& cell) {
  const int end = most_over_subframes(
      [&](Tti tti) { return eimta_association_set(cell, tti).empty() ? 0 : legacy_end(cell, tti, kAllCces); });
  return std::max(end, cell.pucch.n1_an);
}

int auto_epdcch_offset(const Cell& cell, int set) {
  // The first set starts after a one-symbol control region's resources, and the ARO field mends what clashes
  // remain.
  if (set == 0)
    return most_over_subframes([&](Tti tti) { return legacy_end(cell, tti, cce_block_start(cell.prbs, 1)); });
  const EpdcchStacking stacking = cell.extensions.epdcch_stacking;
  const EpdcchSet& first = cell.epdcch->sets[0];
  if (stacking == EpdcchStacking::all_sets || stacking == EpdcchStacking::all_sets_shared_once)
    return first.pucch_offset + 4 * first.prbs.size();
  return first.pucch_offset + most_over_subframes([&](Tti tti) { return epdcch_span(cell, tti, 0); });
}

int auto_prach_offset(const Cell& cell, const Population& population) {
  if (preamble_format(cell).number == 4) return 0;
  const int dedicated = dedicated_pairs(cell, pucch_layout(cell, population));
  const auto edge = [&](int cces) {
    const int pairs = most_over_subframes(
        [&](Tti tti) { return has_prach(cell, tti) ? pairs_below(cell, dynamic_end(cell, tti, cces)) : 0; });
    return ceil_div(std::max(pairs, dedicated), 2);
  };
  // Clear of the resources of a one-symbol control region always, and of the others where that costs the PUSCH
  // little. The scheduler avoids the CCEs whose resources fall on the PRACH.
  const int needed = edge(std::max(cce_block_start(cell.prbs, 1), 8));
  const auto pusch_beside = [&](int offset) {
    return largest_pusch_size(std::max(cell.prbs - offset - kPrachPrbs - needed, 0));
  };
  int offset = std::max(needed, std::min(edge(kAllCces), cell.prbs * 8 / 100));
  while (cell.tdd.config == 5 && pusch_beside(offset) < pusch_beside(needed)) --offset;
  const int at_once = most_over_subframes([&](Tti tti) { return prach_occasions(cell, tti).size(); });
  return std::clamp((cell.prbs - kPrachPrbs * at_once) / 2, 0, offset);
}

std::optional<LayoutProblem> check_layout(const Cell& cell, const Population& population) {
  using std::to_string;
  const PucchLayout layout = pucch_layout(cell, population);
  if (csi_prbs(layout) > cell.pucch.n_rb_cqi) {
    return LayoutProblem{"pucch.n_rb_cqi",
                         "the CSI reports of " + to_string(population.ues) + " UEs need at least " +
                             to_string(csi_prbs(layout)) + " PRBs",
                         to_string(csi_prbs(layout)) + " or more, or auto"};
  }
  const int edge = ceil_div(dedicated_pairs(cell, layout), 2);
  const int first_dynamic = pucch_index(cell, PucchFormat::f1, std::max(cell.pucch.n1_an, cell.pucch.nka_an));
  if (2 * edge + 2 > cell.prbs || first_dynamic >= cell.prbs) {
    return LayoutProblem{"pucch",
                         "the PUCCH of " + to_string(population.ues) + " UEs would fill the carrier's " +
                             to_string(cell.prbs) + " PRBs",
                         "a wider carrier, or a lower mac.max_ues, n_rb_cqi, n1_an, nka_an or delta_shift"};
  }
  const bool shares_subframes = std::any_of(layout.subframes.begin(), layout.subframes.end(), [&](int n) {
    return has_prach(cell, Tti(n)) || has_prach(cell, Tti(n + kSubframesPerFrame));
  });
  const bool leaves_room = most_over_subframes([&](Tti tti) {
                             return is_fixed_uplink(cell, tti) && !has_prach(cell, tti) ? 1 : 0;
                           }) > 0;
  if (cell.prbs == kPrachPrbs && !leaves_room && allowed_patterns(cell).size() == 1) {
    return LayoutProblem{"prach.config_index",
                         "the PRACH would fill every uplink subframe of a carrier of six PRBs",
                         "a sparser index, or auto"};
  }
  if (cell.prbs > kPrachPrbs && shares_subframes && cell.prach.frequency_offset < edge) {
    return LayoutProblem{
        "prach.frequency_offset",
        "the PRACH would cover the " + to_string(edge) + " PRBs of periodic PUCCH at the band's edge",
        to_string(edge) + " or more, or auto"};
  }
  return std::nullopt;
}

}  // namespace ebb::lte
