#include <algorithm>

#include "config/sections/cell.h"
#include "config/sections/epdcch.h"
#include "lte/band.h"
#include "lte/control_region.h"
#include "lte/eimta.h"
#include "lte/prach.h"
#include "lte/prach_choice.h"
#include "lte/special_subframe.h"
#include "lte/srs.h"
#include "lte/system_information.h"

namespace ebb::config {
namespace {

using lte::Cell;
using lte::Tti;

struct BandWidths {
  int band;
  int least_prbs;
  int most_prbs;
};
// TS 36.101 Table 5.6.1-1, less the bands that have every bandwidth.
constexpr BandWidths kBandWidths[] = {
    {1, 25, 100},  {5, 6, 50},    {6, 25, 50},   {7, 25, 100},  {8, 6, 50},    {9, 25, 100},  {10, 25, 100},
    {11, 25, 50},  {12, 6, 50},   {13, 25, 50},  {14, 25, 50},  {17, 25, 50},  {18, 25, 75},  {19, 25, 75},
    {20, 25, 100}, {21, 25, 75},  {22, 25, 100}, {24, 25, 50},  {26, 6, 75},   {27, 6, 50},   {28, 15, 100},
    {30, 25, 50},  {31, 6, 25},   {33, 25, 100}, {34, 25, 75},  {37, 25, 100}, {38, 25, 100}, {39, 25, 100},
    {40, 25, 100}, {41, 25, 100}, {42, 25, 100}, {43, 25, 100}, {44, 15, 100}, {45, 25, 100}, {48, 25, 100},
    {50, 15, 100}, {51, 15, 25},  {52, 25, 100}, {53, 6, 50},   {54, 6, 25},   {68, 25, 75},  {70, 25, 100},
    {71, 25, 100}, {72, 6, 25},   {73, 6, 25},   {85, 25, 50},  {87, 6, 25},   {88, 6, 25}};

const char* duplex_name(lte::Duplex duplex) { return duplex == lte::Duplex::tdd ? "TDD" : "FDD"; }

bool can_carry(int earfcn, int prbs) { return lte::fits_band(earfcn, prbs) && lte::frequencies_of(earfcn); }

std::string channels_of(const lte::Band& band, int prbs) {
  int first = band.first_earfcn;
  int last = band.last_earfcn;
  while (first <= last && !can_carry(first, prbs)) ++first;
  while (first <= last && !can_carry(last, prbs)) --last;
  return first > last ? "" : fmt::format("{} to {} (band {})", first, last, band.number);
}

// Those of the nearest band that has any.
std::string channels_near(int earfcn, int prbs) {
  std::vector<lte::Band> bands(lte::bands().begin(), lte::bands().end());
  std::erase_if(bands, [&](const lte::Band& band) { return channels_of(band, prbs).empty(); });
  const auto distance = [&](const lte::Band& band) {
    return std::abs(earfcn - std::clamp(earfcn, band.first_earfcn, band.last_earfcn));
  };
  const auto is_nearer = [&](const lte::Band& a, const lte::Band& b) { return distance(a) < distance(b); };
  return channels_of(*std::min_element(bands.begin(), bands.end(), is_nearer), prbs) +
         ", or a downlink channel of another band (TS 36.101 Table 5.7.3-1)";
}

// In bands that have channels of its width, and clear of those of the other carriers.
int auto_earfcn(const Cell& cell, int index) {
  constexpr std::array<int, lte::kMaxCarriers> kWide = {38000, 39150, 42590, 44590, 46090};
  constexpr std::array<int, lte::kMaxCarriers> kNarrow = {36650, 37250, 60200, 60280, 37450};
  constexpr std::array<int, lte::kMaxCarriers> kFdd = {1575, 900, 2175, 7600, 1300};
  return (!cell.is_tdd() ? kFdd : cell.prbs < 25 ? kNarrow : kWide)[index];
}

void settle_band(const Rules& rules, Cell& cell, int index) {
  rules.fill(cell.earfcn, auto_earfcn(cell, index));
  const auto refuse = [&](const std::string& why) {
    rules.refuse(cell.earfcn, fmt::format("{} {}", cell.earfcn, why), channels_near(cell.earfcn, cell.prbs));
  };
  const std::optional<lte::Band> band = lte::band_of(cell.earfcn);
  if (!band || !lte::frequencies_of(cell.earfcn)) {
    return refuse("is not the downlink channel of a band that has an uplink to go with it");
  }
  rules.fill(cell.duplex, band->duplex);
  rules.require(
      cell.duplex, [&] { return cell.duplex == band->duplex; },
      fmt::format("contradicts EARFCN {}, which is in {} band {}", cell.earfcn, duplex_name(band->duplex),
                  band->number));
  rules.require(
      cell.prbs, [&] { return !channels_of(*band, cell.prbs).empty(); },
      fmt::format("is wider than band {}", band->number));
  if (!lte::fits_band(cell.earfcn, cell.prbs)) {
    refuse(fmt::format("puts part of a {} MHz carrier outside band {}", rules.key(cell.prbs).settings().value,
                       band->number));
  }
}

void settle_tdd(Rules& rules, Cell& cell) {
  if (!cell.is_tdd()) {
    if (rules.is_given(cell.tdd)) rules.warn(cell.tdd, "this has no effect in an FDD cell");
    rules.key(cell.tdd).hide();
    return;
  }
  if (cell.cyclic_prefix == lte::CyclicPrefix::extended) rules.fill(cell.tdd.special_subframe, 6);
  rules.require(
      cell.tdd.special_subframe,
      [&] { return cell.tdd.special_subframe < lte::special_subframe_configs(cell.cyclic_prefix); },
      "does not exist with the extended cyclic prefix (TS 36.211 Table 4.2-1)");
}

std::vector<std::string> allowed_configs(const Cell& cell) {
  std::vector<std::string> configs;
  for (const lte::Pattern pattern : lte::allowed_patterns(cell))
    configs.push_back(std::to_string(pattern.index()));
  std::sort(configs.begin(), configs.end());
  return configs;
}

void settle_eimta(const Rules& rules, CellEntry& entry) {
  Cell& cell = entry.cell;
  if (!cell.eimta) return;
  if (!cell.is_tdd()) {
    rules.refuse(cell.eimta, "eIMTA adapts a TDD frame, and this cell is FDD", "off, or a TDD band");
  }
  int& reference = cell.eimta->dl_reference;
  const int sib1 = cell.tdd.config;
  if (sib1 == 5) {
    rules.refuse(cell.eimta, "tdd.config 5 has no uplink subframe that could turn downlink",
                 "off, or another tdd.config");
  }
  rules.fill(reference, lte::is_eimta_pair(sib1, 2) ? 2 : lte::is_eimta_pair(sib1, 4) ? 4 : 5);
  rules.require(
      reference, [&] { return lte::is_eimta_pair(sib1, reference); },
      reference == sib1 ? "is tdd.config itself, which leaves no subframe to turn"
                        : fmt::format("has uplink where tdd.config {} has downlink (TS 36.213 §13.1)", sib1));
  for (const int config : entry.patterns) {
    if (lte::is_allowed_pattern(sib1, reference, lte::Pattern(config))) continue;
    rules.refuse(entry.patterns,
                 fmt::format("configuration {} does not keep the downlink of tdd.config {} and the uplink of "
                             "dl_reference {} (TS 36.213 §13.1)",
                             config, sib1, reference),
                 alternatives(allowed_configs(cell)) + ", a list of those, or auto");
  }
  unsigned flexible = 0;
  for (int n = 0; n < lte::kSubframesPerFrame; ++n) flexible |= lte::is_flexible(cell, Tti(n)) ? 1U << n : 0;
  rules.fill(cell.eimta->second_csi_set, flexible);
  rules.fill(cell.eimta->second_power_set, flexible);
  if ((cell.eimta->second_csi_set.value_or(0) & 0b100001) == 0b100001) {
    rules.refuse(cell.eimta->second_csi_set, "this leaves the first set no subframe that is always downlink",
                 "a list without subframe 0, or without 5");
  }
}

bool phich_fits(const Cell& cell) {
  // CRS leaves the first symbol two resource element groups a PRB, and the PCFICH takes four.
  const int room = 2 * cell.prbs - 4;
  for (Tti tti(0); tti < Tti(lte::kSubframesPerFrame); ++tti) {
    if (lte::phich_regs(cell, tti) > room * lte::phich_symbols(cell, tti)) return false;
  }
  return true;
}

void settle_srs(const Rules& rules, Cell& cell) {
  if (!cell.srs) return;
  lte::SrsConfig& srs = *cell.srs;
  rules.fill(srs.subframe_config, cell.is_tdd() ? 0 : 3);
  // UpPTS has no PUCCH to keep clear of.
  const bool in_uppts = cell.is_tdd() && srs.subframe_config == 0;
  const int room = in_uppts ? cell.prbs : std::max(4, cell.prbs * 4 / 5);
  int widest = 0;
  while (lte::srs_prbs(cell.prbs, widest, 0) > room) ++widest;
  rules.fill(srs.bandwidth_config, widest);
  rules.require(
      srs.bandwidth_config, [&] { return lte::srs_prbs(cell.prbs, srs.bandwidth_config, 0) <= cell.prbs; },
      fmt::format("sounds {} PRBs, and the carrier has {} (TS 36.211 §5.5.3.2)",
                  lte::srs_prbs(cell.prbs, srs.bandwidth_config, 0), cell.prbs));
  rules.require(
      srs.subframe_config, [&] { return lte::is_valid(cell, srs); },
      "is reserved in TDD (TS 36.211 Table 5.5.3.3-2)");
}

// Whether every opportunity is inside the carrier, and clear of the others of its subframe.
bool prach_fits(const Cell& cell) {
  for (Tti tti(0); tti < Tti(lte::kPrachCycle); ++tti) {
    const auto occasions = lte::prach_occasions(cell, tti);
    for (const lte::PrachOccasion& a : occasions) {
      if (a.first_prb < 0 || a.first_prb + lte::kPrachPrbs > cell.prbs) return false;
      for (const lte::PrachOccasion& b : occasions) {
        if (&a != &b && std::abs(a.first_prb - b.first_prb) < lte::kPrachPrbs) return false;
      }
    }
  }
  return true;
}

std::string frame_text(const Cell& cell) {
  if (!cell.is_tdd()) return "FDD (TS 36.211 Table 5.7.1-2)";
  return fmt::format("tdd.config {} with special subframe {} (TS 36.211 Tables 5.7.1-1 and -4)",
                     cell.tdd.config, cell.tdd.special_subframe);
}

void settle_prach(const Rules& rules, Cell& cell) {
  lte::PrachConfig& prach = cell.prach;
  const auto exists = [&] { return lte::is_prach_index_allowed(cell, prach.config_index); };
  const auto suits_sequence = [&] {
    return prach.root_sequence < lte::preamble_format(cell).length - 1 && lte::prach_shift_step(cell);
  };
  rules.fill(prach.config_index, lte::auto_prach_index(cell));
  // An automatic format 4 gives way to a root or a zone that only the long preambles have.
  if (!rules.is_given(prach.config_index) && !suits_sequence()) prach.config_index = cell.prbs > 6 ? 3 : 0;
  rules.require(prach.config_index, exists, "does not exist in " + frame_text(cell));

  const auto has_room = [&] {
    Cell at_edge = cell;
    at_edge.prach.frequency_offset = 0;
    return exists() && prach_fits(at_edge);
  };
  rules.require(prach.config_index, has_room,
                fmt::format("has more opportunities side by side than {} PRBs hold", cell.prbs));
  rules.require(
      prach.root_sequence, [&] { return prach.root_sequence < lte::preamble_format(cell).length - 1; },
      "is past the last root of preamble format 4 (TS 36.211 Table 5.7.2-5)");
  rules.require(prach.zero_correlation_zone, suits_sequence,
                "does not exist for preamble format 4 (TS 36.211 Table 5.7.2-3)");
}

bool every_preamble_can_be_answered(const Cell& cell) {
  for (Tti tti(0); tti < Tti(lte::kPrachCycle); ++tti) {
    if (lte::prach_occasions(cell, tti).empty()) continue;
    // The eNB plans four subframes ahead, so the window's first subframe is gone when it hears the preamble.
    const Tti start = lte::response_window_start(cell, tti);
    bool answered = false;
    for (int n = 1; n < cell.rach.response_window_ms; ++n) {
      answered = answered || lte::carries_pdsch(cell, cell.pattern(), start + n);
    }
    if (!answered) return false;
  }
  return true;
}

bool every_si_message_can_be_sent(const Cell& cell) {
  for (int message = 0; message < cell.si.messages; ++message) {
    bool sent = false;
    for (int n = 0; n < cell.si.window_ms; ++n) {
      sent = sent || lte::may_carry_si_message(cell, Tti(message * cell.si.window_ms + n));
    }
    if (!sent) return false;
  }
  return true;
}

void check_windows(const Rules& rules, Cell& cell) {
  rules.require(
      cell.rach.response_window_ms, [&] { return every_preamble_can_be_answered(cell); },
      "leaves no downlink subframe to answer a preamble in");
  const int period_ms = lte::kSubframesPerFrame * cell.si.period_frames;
  rules.require(
      cell.si.messages, [&] { return cell.si.messages * cell.si.window_ms <= period_ms; },
      fmt::format("windows of {} ms do not fit a period of {} ms", cell.si.window_ms, period_ms));
  rules.require(
      cell.si.window_ms, [&] { return every_si_message_can_be_sent(cell); },
      "leaves a message no downlink subframe to go in");
}

}  // namespace

void settle_carrier(Rules& rules, CellEntry& entry, int index) {
  Cell& cell = entry.cell;
  settle_band(rules, cell, index);
  settle_tdd(rules, cell);
  settle_eimta(rules, entry);
  rules.require(
      cell.phich.ng, [&] { return phich_fits(cell); },
      "makes more groups than one symbol holds, unless the duration is extended (TS 36.211 §6.9.3)");
  rules.require(
      cell.pucch.n_cs_an, [&] { return cell.pucch.n_cs_an % cell.pucch.delta_shift == 0; },
      fmt::format("is not a multiple of delta_shift {} (TS 36.211 §5.4)", cell.pucch.delta_shift));
  settle_epdcch(rules, cell);
  settle_srs(rules, cell);
  settle_prach(rules, cell);
  check_windows(rules, cell);
}

void settle_layout(const Rules& rules, Cell& cell, const lte::Population& population) {
  rules.fill(cell.pucch.n_rb_cqi, lte::auto_n_rb_cqi(cell, population));
  rules.fill(cell.pucch.n1_an, lte::auto_n1_an(cell, population));
  rules.fill(cell.pucch.nka_an, lte::auto_nka_an(cell));
  for (int set = 0; cell.epdcch && set < cell.epdcch->sets.size(); ++set) {
    rules.fill(cell.epdcch->sets[set].pucch_offset, lte::auto_epdcch_offset(cell, set));
  }
  rules.fill(cell.prach.frequency_offset, lte::auto_prach_offset(cell, population));
  rules.require(
      cell.prach.frequency_offset, [&] { return prach_fits(cell); },
      fmt::format("leaves the PRACH no room within the carrier's {} PRBs", cell.prbs));
}

void check_capacity(const Rules& rules, const CellEntry& entry, const lte::Population& population) {
  const Cell& cell = entry.cell;
  if (const std::optional<lte::LayoutProblem> problem = lte::check_layout(cell, population)) {
    const Key& key = rules.key(entry).descendant(problem->key);
    throw Error(key.place(), key.path(), problem->reason, problem->accepted);
  }
  const std::vector<lte::Pattern> cycle(entry.patterns.begin(), entry.patterns.end());
  if (!cycle.empty() && !lte::prach_reachable(cell, cycle)) {
    rules.refuse(cell.prach.config_index,
                 fmt::format("{} has all its opportunities in subframes that eimta.pattern turns downlink",
                             cell.prach.config_index),
                 "an index with one that stays uplink, or auto");
  }
}

void check_band_width(Rules& rules, Cell& cell, bool on_air) {
  for (const BandWidths& widths : kBandWidths) {
    if (widths.band != lte::band_of(cell.earfcn).value_or(lte::Band{}).number) continue;
    const auto has_width = [&] { return cell.prbs >= widths.least_prbs && cell.prbs <= widths.most_prbs; };
    const std::string why = fmt::format("is not a bandwidth of band {} (TS 36.101 Table 5.6.1-1)", widths.band);
    if (on_air) rules.require(cell.prbs, has_width, why);
    if (!has_width()) {
      rules.warn(cell.prbs, fmt::format("{} {}, so a hardware radio would refuse it",
                                        rules.key(cell.prbs).settings().value, why));
    }
  }
}

}  // namespace ebb::config
