#include "config/sections/carriers.h"

#include <algorithm>

#include "config/sections/epdcch.h"
#include "lte/band.h"
#include "lte/control_region.h"
#include "lte/dci.h"

namespace ebb::config {
namespace {

using lte::Cell;

/// Room for a downlink assignment and an uplink grant of four CCEs each.
constexpr int kLeastOwnCces = 8;

void settle_secondary(Rules& rules, CellEntry& entry, int index, const Cell& primary) {
  Cell& cell = entry.cell;
  rules.fill(cell.duplex, primary.duplex);
  rules.fill(cell.cyclic_prefix, primary.cyclic_prefix);
  rules.require(
      cell.cyclic_prefix, [&] { return cell.cyclic_prefix == primary.cyclic_prefix; },
      "differs from the primary's, and this version of ebb has one for all carriers");
  settle_carrier(rules, entry, index);
  if (cell.duplex != primary.duplex) {
    rules.refuse(cell.earfcn, "this version of ebb does not aggregate FDD with TDD",
                 "a band of the primary's duplex mode");
  }
  if (cell.srs) rules.warn(cell.srs, "this has no effect, as only the primary carrier is sounded");
}

// One DCI indicates the patterns of all carriers.
void settle_eimta_period(const Rules& rules, std::vector<CellEntry>& entries) {
  const auto gives_one = [&](const CellEntry& entry) {
    return entry.cell.eimta && rules.is_given(entry.cell.eimta->period_ms);
  };
  const auto first = std::find_if(entries.begin(), entries.end(), gives_one);
  if (first == entries.end()) return;
  const int period = first->cell.eimta->period_ms;
  for (CellEntry& entry : entries) {
    if (!entry.cell.eimta) continue;
    int& own = entry.cell.eimta->period_ms;
    rules.fill(own, period);
    rules.require(
        own, [&] { return own == period; },
        "differs from another carrier's, and one DCI serves them all (TS 36.213 §13.1)");
  }
}

void check_eimta_dci(const Rules& rules, const std::vector<CellEntry>& entries) {
  constexpr int kIndicatorBits = 3;
  const Cell& primary = entries.front().cell;
  const int room = lte::dci_size(primary, lte::DciFormat::f1c) / kIndicatorBits;
  int indicators = 0;
  for (const CellEntry& entry : entries) {
    if (!entry.cell.eimta || ++indicators <= room) continue;
    rules.refuse(
        entry.cell.eimta,
        fmt::format(
            "format 1C on a primary of {} PRBs has room for the patterns of {} carriers (TS 36.212 §5.3.3.1.4)",
            primary.prbs, room),
        "off, or a wider primary");
  }
}

int64_t half_width_hz(const Cell& cell) { return cell.prbs == 6 ? 700'000 : 100'000 * cell.prbs; }
int64_t frequency_hz(const Cell& cell) {
  return lte::frequencies_of(cell.earfcn).value_or(lte::CarrierFrequencies{}).dl_hz;
}
}  // namespace

void settle_carriers(Rules& rules, std::vector<CellEntry>& entries) {
  settle_eimta_period(rules, entries);
  settle_carrier(rules, entries.front());
  for (int i = 1; i < std::ssize(entries); ++i) settle_secondary(rules, entries[i], i, entries.front().cell);
  check_eimta_dci(rules, entries);
}

void settle_cross_carrier_starts(const Rules& rules, std::vector<CellEntry>& entries,
                                 std::span<const lte::UeProfile> ues) {
  for (int carrier = 0; carrier < std::ssize(entries); ++carrier) {
    const auto has_ue = [&](bool cross_carrier) {
      return std::any_of(ues.begin(), ues.end(), [&](const lte::UeProfile& profile) {
        return profile.cross_carrier == cross_carrier &&
               std::count(profile.carriers.begin(), profile.carriers.end(), carrier) > 0;
      });
    };
    Cell& cell = entries[carrier].cell;
    const lte::Tti tti(0);
    const lte::CfiRange cfis = lte::allowed_cfis(cell, tti);
    // Where no UE needs it, it must not hold the control region back.
    int cfi = carrier > 0 && has_ue(true) ? cfis.min : cfis.max;
    while (cfi < cfis.max && has_ue(false) && lte::cce_count(cell, tti, cfi) < kLeastOwnCces) ++cfi;
    rules.fill(cell.cross_carrier_start, lte::control_symbols(cell, cfi));
    check_start_symbol(rules, cell, cell.cross_carrier_start);
  }
}

void check_frequencies(Rules& rules, const std::vector<CellEntry>& entries, bool on_air) {
  for (size_t later = 1; later < entries.size(); ++later) {
    for (size_t earlier = 0; earlier < later; ++earlier) {
      const Cell& cell = entries[later].cell;
      const Cell& other = entries[earlier].cell;
      // Contiguous carriers share a little of their guard bands (TS 36.101 §5.7.1A).
      const int64_t least_hz = (half_width_hz(cell) + half_width_hz(other)) * 9 / 10;
      if (std::abs(frequency_hz(cell) - frequency_hz(other)) < least_hz) {
        rules.refuse(cell.earfcn, fmt::format("{} overlaps carrier {}", cell.earfcn, earlier),
                     fmt::format("a channel at least {} from {}, or one of another band",
                                 (least_hz + 99'999) / 100'000, other.earfcn));
      }
      if (lte::band_number(cell) != lte::band_number(other) || cell.pattern() == other.pattern()) continue;
      const std::string why =
          fmt::format("carrier {} is in band {} too, and would send while this one receives", earlier,
                      lte::band_number(cell));
      if (on_air) rules.refuse(cell.tdd.config, why, fmt::format("{}, or another band", other.tdd.config));
      rules.warn(cell.tdd.config, why);
    }
  }
}

}  // namespace ebb::config
