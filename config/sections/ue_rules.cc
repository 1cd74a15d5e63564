#include <algorithm>

#include "config/sections/ue.h"
#include "lte/category.h"
#include "lte/connection.h"
#include "lte/eimta.h"
#include "lte/special_subframe.h"

namespace ebb::config {
namespace {

using lte::AckMode;
using lte::UeProfile;
using Cells = std::span<const lte::Cell>;

/// The one whose blocks and soft buffer do not hold five carriers back.
constexpr int kAggregationCategory = 8;

void settle_category(const Rules& rules, UeProfile& ue) {
  const auto category = [&] { return lte::ue_category(ue.category).value_or(lte::Category{}); };
  const bool legacy = ue.release == 8;
  rules.require(
      ue.dl_qam256, [&] { return !legacy || !ue.dl_qam256; }, "needs release 12");
  if (ue.dl_qam256) rules.fill(ue.category, kQam256Category);
  if (!legacy && ue.carriers.size() > 1) rules.fill(ue.category, kAggregationCategory);
  rules.require(
      ue.category, [&] { return !legacy || ue.category <= 5; }, "is not a category of release 8");
  rules.require(
      ue.category, [&] { return !ue.dl_qam256 || takes_qam256(ue.category); },
      "cannot take the blocks of 256QAM (TS 36.306 Table 4.1-1)");
  rules.fill(ue.ul_qam64, category().ul_qam64);
  rules.require(
      ue.ul_qam64, [&] { return !legacy || !ue.ul_qam64 || category().ul_qam64; },
      "needs category 5 in release 8 (TS 36.306 Table 4.1-2)");
}

template <class Predicate>
bool any_carrier(const UeProfile& ue, Cells cells, Predicate predicate) {
  return std::any_of(ue.carriers.begin(), ue.carriers.end(),
                     [&](int carrier) { return predicate(cells[carrier]); });
}

void check_control(const Rules& rules, UeProfile& ue, Cells cells) {
  rules.require(
      ue.epdcch, [&] { return !ue.epdcch || ue.release >= 12; }, "needs release 12");
  const auto has_epdcch = [](const lte::Cell& cell) { return cell.epdcch.has_value(); };
  const bool is_offered = ue.cross_carrier ? has_epdcch(cells[0]) : any_carrier(ue, cells, has_epdcch);
  rules.require(
      ue.epdcch, [&] { return !ue.epdcch || is_offered; },
      "needs an `epdcch` section in a cell that schedules this UE");
}

void settle_transmission_mode(const Rules& rules, ue::Settings& settings, Cells cells) {
  int& mode = settings.profile.transmission_mode;
  const bool one_port =
      any_carrier(settings.profile, cells, [](const lte::Cell& cell) { return cell.ports == 1; });
  rules.fill(mode, one_port ? 1 : 2);
  rules.require(
      mode, [&] { return mode == 1 || !one_port; }, "needs `ports: 2` on each of the UE's carriers");
  const int layers = lte::ue_category(settings.profile.category).value_or(lte::Category{}).layers;
  rules.require(
      mode, [&] { return mode < 3 || layers > 1; },
      "has two layers, and category 1 takes one (TS 36.306 Table 4.1-1)");
  rules.require(
      mode, [&] { return mode < 3 || settings.rx_antennas > 1; },
      "has two layers, which takes `rx_antennas: 2`");
}

bool has_timing_of_5(const lte::Connection& connection) {
  const auto is_5 = [](const lte::ServingCell& serving) { return serving.dl_reference == lte::Pattern(5); };
  return std::any_of(connection.cells.begin(), connection.cells.end(), is_5);
}

/// Empty if the mode is allowed.
std::string_view fault_of(AckMode mode, const lte::Connection& connection) {
  const int carriers = connection.cells.size();
  switch (mode) {
    case AckMode::bundling:
      if (carriers > 1) return "cannot acknowledge several carriers (TS 36.213 §10.1.3)";
      return connection.cells[0].adaptive ? "is not open to a UE that follows eIMTA (TS 36.213 §10.1.3)" : "";
    case AckMode::multiplexing:
      if (carriers > 2) return "selects channels for two carriers at most (TS 36.213 §10.1.3.2.1)";
      if (!has_timing_of_5(connection)) return "";
      return carriers > 1
                 ? "is not supported where a carrier's DL reference configuration is 5 (TS 36.213 §10.1.3.2)"
                 : "acknowledges four subframes at most, and the timing of configuration 5 has nine (TS 36.213 "
                   "§10.1.3)";
    case AckMode::format3:
      break;
  }
  if (connection.profile.release == 8) return "does not exist in release 8";
  return carriers == 1 && !connection.primary().is_tdd()
             ? "is not used on a single FDD carrier (TS 36.213 §10.1.2)"
             : "";
}

void check_references(const Rules& rules, const UeProfile& ue, const lte::Connection& connection) {
  if (connection.cells.size() > 2 && has_timing_of_5(connection)) {
    rules.refuse(ue.carriers,
                 "with a DL reference configuration of 5, a third carrier may bring more HARQ-ACK bits than "
                 "the 20 of format 3 (TS 36.213 §10.1.3.2, §10.2)",
                 "two carriers, or configurations whose reference is not 5");
  }
  for (const lte::ServingCell& serving : connection.cells) {
    if (!serving.adaptive || !serving.cell->eimta) continue;
    const int reference = serving.cell->eimta->dl_reference;
    if (lte::is_eimta_pair(serving.ul_reference.index(), reference)) continue;
    rules.refuse(
        ue.cross_carrier,
        fmt::format(
            "this gives carrier {} the UL reference configuration {}, which lacks an uplink subframe of its "
            "eimta.dl_reference {} (TS 36.213 §13.1)",
            serving.carrier, serving.ul_reference.index(), reference),
        "false");
  }
}

void settle_ack_mode(const Rules& rules, UeProfile& ue, const lte::Connection& connection) {
  if (!fault_of(AckMode::multiplexing, connection).empty()) {
    rules.fill(ue.ack_mode, ue.release == 8 ? AckMode::bundling : AckMode::format3);
  }
  rules.require(
      ue.ack_mode, [&] { return fault_of(ue.ack_mode, connection).empty(); },
      fault_of(ue.ack_mode, connection));
}

}  // namespace

void check_carrier_list(Rules& rules, UeProfile& ue, Cells cells) {
  const auto refuse = [&](std::string_view why) {
    rules.refuse(ue.carriers, why,
                 cells.size() == 1 || ue.release == 8
                     ? "[0]"
                     : fmt::format("0, then any of 1 to {}, each once", cells.size() - 1));
  };
  if (ue.carriers.empty() || ue.carriers[0] != 0) refuse("every UE has carrier 0 as its primary");
  if (ue.release == 8 && ue.carriers.size() > 1) refuse("carrier aggregation needs release 12");
  for (const int& carrier : ue.carriers) {
    if (carrier >= std::ssize(cells)) refuse(fmt::format("`cells` has no item {}", carrier));
    if (std::count(ue.carriers.begin(), ue.carriers.end(), carrier) > 1)
      refuse(fmt::format("{} is there twice", carrier));
  }
  if (ue.cross_carrier && ue.carriers.size() == 1)
    rules.warn(ue.cross_carrier, "this has no effect with one carrier");
}

void check_drx(Rules& rules, const UeProfile& ue, const lte::Cell& primary) {
  // Counted in the subframes that have a PDCCH, from the frame's start and from one grant to the next.
  constexpr int kToGrant = 8;
  constexpr int kBetweenGrants = 9;
  if (!ue.drx || primary.pattern() != lte::Pattern(5)) return;
  if (ue.drx->on_duration >= kToGrant || ue.drx->inactivity >= kBetweenGrants) return;
  rules.warn(
      ue.drx,
      "configuration 5 grants the uplink only in subframe 8, when this UE is asleep unless it has just asked. "
      "Its uplink will crawl without an on_duration of 8 or an inactivity of 10");
}

bool allows_ack_mode(const UeProfile& ue, Cells cells) {
  return fault_of(ue.ack_mode, lte::connection_of(cells, {.profile = ue})).empty();
}

bool takes_qam256(int category) {
  return lte::max_dl_block_bits({.category = category, .dl_qam256 = true}, 1) >= 8 * lte::kMaxBlockBytes;
}

void settle_ue(Rules& rules, UeEntry& entry, Cells cells) {
  ue::Settings& settings = entry.setup.settings;
  UeProfile& ue = settings.profile;
  settle_category(rules, ue);
  check_carrier_list(rules, ue, cells);
  check_control(rules, ue, cells);
  settle_transmission_mode(rules, settings, cells);
  const lte::Connection connection = lte::connection_of(cells, {.profile = ue});
  check_references(rules, ue, connection);
  settle_ack_mode(rules, ue, connection);
  check_drx(rules, ue, cells[0]);
  settle_traffic(rules, entry.traffic, ue, settings.traffic);
  if (settings.presence.absence_ms && !settings.presence.stay_ms) {
    rules.warn(settings.presence.absence_ms, "this has no effect without stay_ms");
  }
  const lte::Cell& primary = cells[0];
  if (ue.release == 8 && primary.is_tdd() &&
      primary.tdd.special_subframe == lte::special_subframe_configs(primary.cyclic_prefix) - 1) {
    rules.warn(
        ue.release,
        "a real UE of this release would not know the cell's special subframe, which came with release 11");
  }
}

}  // namespace ebb::config
