#include "upper/rrc/capabilities.h"

#include <bit>

#include "lte/band.h"
#include "lte/category.h"
#include "lte/connection.h"
#include "lte/eimta.h"

namespace ebb::rrc {
namespace {

using Cells = std::span<const lte::Cell>;
using lte::AckMode;

SupportedBand supported_band(const Capabilities& capabilities, const lte::Cell& cell) {
  for (const SupportedBand& band : capabilities.bands) {
    if (band.band == lte::band_number(cell)) return band;
  }
  return {};
}

template <class Predicate>
bool any_carrier(const lte::UeProfile& ue, Cells cells, Predicate holds) {
  return std::any_of(ue.carriers.begin(), ue.carriers.end(),
                     [&](int carrier) { return holds(cells[carrier]); });
}

/// Contiguous carriers of one band.
struct Run {
  int band = 0;
  int carriers = 0;
  int prbs = 0;
  bool has_primary = false;

  /// The bandwidth classes that hold it (TS 36.101 Table 5.6A-1), counting those that fall back to it.
  unsigned classes() const {
    if (carriers == 1) return ~0U;
    if (prbs > lte::kMaxPrbs * (carriers - 1)) return ~0U << carriers;
    return carriers == 2 ? 1U << 1 : 0;
  }
};
using Runs = lte::Bounded<Run, lte::kMaxCarriers>;

/// Whether two carriers are no further apart than their channels are wide. An EARFCN is 100 kHz.
bool are_contiguous(const lte::Cell& lower, const lte::Cell& upper) {
  const auto half_width = [](const lte::Cell& cell) { return cell.prbs == 6 ? 7 : cell.prbs; };
  return lte::band_number(lower) == lte::band_number(upper) &&
         upper.earfcn - lower.earfcn <= half_width(lower) + half_width(upper);
}

Runs runs_of(const lte::UeProfile& ue, Cells cells) {
  Runs runs;
  const lte::Cell* last = nullptr;
  for (auto rest = ue.carriers; !rest.empty();) {
    const int carrier = *std::min_element(rest.begin(), rest.end(),
                                          [&](int a, int b) { return cells[a].earfcn < cells[b].earfcn; });
    rest.erase_if([&](int other) { return other == carrier; });
    const lte::Cell& cell = cells[carrier];
    Run& run =
        last != nullptr && are_contiguous(*last, cell) ? runs.back() : runs.push_back({lte::band_number(cell)});
    ++run.carriers;
    run.prbs += cell.prbs;
    run.has_primary |= carrier == 0;
    last = &cell;
  }
  return runs;
}

/// Whether each run can have an entry of its own, of those not `taken`.
bool covers(const BandCombination& combination, std::span<const Run> runs, bool uplink, unsigned taken = 0) {
  if (runs.empty()) return true;
  const Run& run = runs[0];
  const unsigned ul_classes = uplink ? run.classes() : run.has_primary ? ~0U : 0;
  for (int i = 0; i < combination.bands.size(); ++i) {
    const CombinedBand& entry = combination.bands[i];
    if ((taken >> i & 1) != 0 || entry.band != run.band || (entry.dl_classes & run.classes()) == 0) continue;
    if (ul_classes != 0 && (entry.ul_classes & ul_classes) == 0) continue;
    if (covers(combination, runs.subspan(1), uplink, taken | 1U << i)) return true;
  }
  return false;
}

template <class Predicate>
bool any_combination(const Capabilities& capabilities, Predicate holds) {
  return std::any_of(capabilities.combinations.begin(), capabilities.combinations.end(), holds) ||
         std::any_of(capabilities.added_combinations.begin(), capabilities.added_combinations.end(), holds);
}

/// Whether it has a combination of more than so many downlink carriers in this duplex mode.
bool aggregates_more_than(int carriers, const Capabilities& capabilities, lte::Duplex duplex) {
  return any_combination(capabilities, [&](const BandCombination& combination) {
    int sum = 0;
    for (const CombinedBand& entry : combination.bands) {
      const auto is_it = [&](const lte::Band& band) {
        return band.number == entry.band && band.duplex == duplex;
      };
      const int widest =
          static_cast<int>(std::bit_width(entry.dl_classes));  // A is one carrier; B and C are two.
      if (std::any_of(lte::bands().begin(), lte::bands().end(), is_it))
        sum += widest <= 2 ? widest : widest - 1;
    }
    return sum > carriers;
  });
}

bool has_all_downlink_of(lte::Pattern pattern, lte::Pattern other) {
  for (lte::Tti tti; tti.count() < lte::kSubframesPerFrame; ++tti) {
    if (other.has_downlink(tti) && !pattern.has_downlink(tti)) return false;
  }
  return true;
}

/// Whether the UE can add `cell` to its carriers, as far as their patterns go. Within a band they never differ.
bool suits_patterns(const lte::UeProfile& ue, const Capabilities& capabilities, Cells cells,
                    const lte::Cell& cell) {
  const bool clashes = any_carrier(ue, cells, [&](const lte::Cell& other) {
    return lte::band_number(other) == lte::band_number(cell) &&
           (other.pattern() != cell.pattern() || lte::is_adaptive(other, ue) || lte::is_adaptive(cell, ue));
  });
  if (clashes) return false;
  const lte::Pattern primary = cells[0].pattern();
  if (cell.pattern() == primary) return true;
  const bool nested =
      has_all_downlink_of(primary, cell.pattern()) || has_all_downlink_of(cell.pattern(), primary);
  return nested ? capabilities.nested_tdd_configs : capabilities.crossed_tdd_configs;
}

bool has_timing_of_5(const lte::UeProfile& ue, Cells cells) {
  const lte::Connection connection = lte::connection_of(cells, {.profile = ue});
  const auto is_5 = [](const lte::ServingCell& serving) { return serving.dl_reference == lte::Pattern(5); };
  return std::any_of(connection.cells.begin(), connection.cells.end(), is_5);
}

/// Takes each of the offer's secondaries in turn, if it goes with those taken before.
void fit_carriers(lte::UeProfile& ue, const lte::UeProfile& offer, const Capabilities& capabilities,
                  Cells cells) {
  const auto declares = [&](const lte::UeProfile& profile, bool uplink, bool simultaneous = false) {
    const Runs runs = runs_of(profile, cells);
    return any_combination(capabilities, [&](const BandCombination& combination) {
      return (!simultaneous || combination.simultaneous_rx_tx) && covers(combination, runs, uplink);
    });
  };
  ue.carriers = {0};
  for (const int carrier : offer.carriers) {
    if (carrier == 0 || ue.release < 10 || !suits_patterns(ue, capabilities, cells, cells[carrier])) continue;
    lte::UeProfile wider = ue;
    wider.carriers.push_back(carrier);
    // TS 36.213 §10.2
    if (declares(wider, false) && (wider.carriers.size() == 2 || !has_timing_of_5(wider, cells))) ue = wider;
  }
  const bool aggregates = ue.carriers.size() > 1;
  ue.cross_carrier &= aggregates;
  ue.ul_aggregation &= !aggregates || declares(ue, true);
  ue.half_duplex = aggregates && cells[0].is_tdd() && !declares(ue, ue.ul_aggregation, true);
}

// TS 36.213 §10.1.2, §10.1.3
void fit_ack_mode(lte::UeProfile& ue, const Capabilities& capabilities, Cells cells) {
  const lte::Cell& primary = cells[0];
  const int carriers = ue.carriers.size();
  const bool adaptive = lte::is_adaptive(primary, ue);
  const bool has_late_modes =
      ue.release >= 10 && (adaptive || aggregates_more_than(1, capabilities, primary.duplex));
  const auto allows = [&](AckMode mode) {
    if (mode == AckMode::bundling) return carriers == 1 && !adaptive;
    if (mode == AckMode::multiplexing) return carriers <= 2 && !has_timing_of_5(ue, cells);
    return primary.is_tdd() ? has_late_modes
                            : carriers > 1 && aggregates_more_than(2, capabilities, primary.duplex);
  };
  for (const AckMode mode : {ue.ack_mode, AckMode::multiplexing, AckMode::format3, AckMode::bundling}) {
    ue.ack_mode = mode;
    if (allows(mode)) break;
  }
  if (primary.is_tdd() && ue.ack_mode == AckMode::multiplexing && !has_late_modes)
    ue.release = std::min(ue.release, 9);
}

}  // namespace

lte::UeProfile fit(const lte::UeProfile& offer, const Capabilities& capabilities, Cells cells) {
  const ModeCapabilities& mode = capabilities.in(cells[0]);
  const int release = std::min({offer.release, capabilities.release, 12});
  lte::UeProfile ue = offer;
  ue.extensions = false;
  ue.category = capabilities.category;
  ue.ack_with_csi &= mode.has(Feature::ack_with_csi);
  if (!mode.has(Feature::long_drx)) ue.drx.reset();
  if (!mode.has(Feature::sps)) ue.dl_sps = ue.ul_sps = std::nullopt;

  const bool has_sets = mode.csi_subframe_sets && mode.power_subframe_sets;
  const bool falls_short = any_carrier(offer, cells, [&](const lte::Cell& cell) {
    return cell.eimta && (!mode.eimta || (cell.eimta->subframe_sets && !has_sets));
  });
  ue.release = falls_short ? std::min(release, 11) : release;

  ue.cross_carrier &= mode.cross_carrier;
  fit_carriers(ue, offer, capabilities, cells);
  fit_ack_mode(ue, capabilities, cells);

  const lte::Category category = lte::ue_category(ue.category).value_or(lte::Category{});
  const auto schedules_by_epdcch = [&](const lte::Cell& cell) {
    return cell.epdcch && (!ue.cross_carrier || &cell == cells.data());
  };
  ue.epdcch &= release >= 11 && mode.epdcch && any_carrier(ue, cells, schedules_by_epdcch);
  // Only categories 11 and 12 have a soft buffer for it that lte::Category knows (TS 36.212 §5.1.4.1.2).
  ue.dl_qam256 &=
      release >= 12 && category.dl_block_bits_qam256 > 0 && !any_carrier(ue, cells, [&](const lte::Cell& cell) {
        return !supported_band(capabilities, cell).dl_qam256;
      });
  // A UE has this in all its bands or in none (TS 36.331 §6.3.6).
  ue.ul_qam64 &= category.ul_qam64 || (!capabilities.bands.empty() && capabilities.bands[0].ul_qam64);
  if (category.layers == 1) ue.transmission_mode = std::min(ue.transmission_mode, 2);
  if (any_carrier(ue, cells, [](const lte::Cell& cell) { return cell.ports == 1; })) ue.transmission_mode = 1;
  return ue;
}

}  // namespace ebb::rrc
