// A carrier's frame, and which uplink subframe acknowledges which of its subframes.

#include <algorithm>

#include "lte/eimta.h"
#include "lte/epdcch.h"
#include "lte/feedback.h"
#include "lte/feedback/flexible_resources.h"
#include "lte/feedback/lanes.h"
#include "lte/prach.h"
#include "lte/special_subframe.h"
#include "lte/srs.h"
#include "tools/explain/explanation.h"

namespace ebb::tools::explain {
namespace {

using lte::Tti;

/// The longest eIMTA period, and a multiple of the PRACH's.
constexpr int kLongestCycle = 80;

int most_cces(const lte::Cell& cell, Tti tti) {
  return lte::cce_count(cell, tti, lte::allowed_cfis(cell, tti).max);
}

/// Of the patterns that the UE may meet on this carrier.
lte::Pattern most_downlink(const lte::ServingCell& serving) {
  return serving.adaptive ? lte::allowed_patterns(*serving.cell).back() : serving.cell->pattern();
}

std::vector<Lead> leads_of(const lte::Connection& connection, int place, Tti tti) {
  if (lte::ack_item(connection, {place, tti, 1, lte::CceRange{}}).format3_resource) return {{Use::format3}};
  if (connection.cells[place].scheduled_by != 0) return {{Use::secondary_acks}};
  if (lte::is_explicit_ack(connection, tti)) return {{Use::flexible_acks}};

  const lte::Cell& primary = connection.primary();
  const bool special = most_downlink(connection.cells[0]).is_special(tti);
  const auto lead = [&](Use use, int cces, std::optional<int8_t> set) {
    Lead result{use};
    for (int first = 0; first < cces; ++first) {
      const lte::AckSource source{place, tti, 1, lte::CceRange{first, 1, set}, 0, 0, 0, special};
      for (const int resource : lte::ack_item(connection, source).resources) insert(result.resources, resource);
    }
    return result;
  };
  std::vector<Lead> leads = {lead(lte::is_flexible_ack(connection, tti) ? Use::flexible_cces : Use::cces,
                                  most_cces(primary, tti), {})};
  if (!connection.profile.epdcch || !lte::is_epdcch_subframe(primary, tti, special)) return leads;
  const lte::Epdcch epdcch(primary, tti, special, 1);
  for (int set = 0; set < primary.epdcch->sets.size(); ++set) {
    leads.push_back(lead(set == 0 ? Use::first_epdcch_set : Use::second_epdcch_set, epdcch.ecces(set),
                         static_cast<int8_t>(set)));
  }
  return leads;
}

/// Plans the answer to a window that is as full as can be.
void plan_answer(const lte::Connection& connection, AckSubframe& ack) {
  const Tti tti(kLongestCycle + ack.subframe);
  std::vector<Acknowledged> by_time = ack.window;
  std::stable_sort(by_time.begin(), by_time.end(), [](const auto& a, const auto& b) { return a.k > b.k; });
  lte::AckWindow window;
  const auto& carriers = connection.profile.carriers;
  for (const Acknowledged& one : by_time) {
    if (!one.has_pdsch) continue;
    const auto place =
        static_cast<int>(std::find(carriers.begin(), carriers.end(), one.carrier) - carriers.begin());
    const int count = lte::next_dai_count(connection, window, place, tti - one.k);
    window.push_back(lte::ack_item(connection, {place, tti - one.k, count, lte::CceRange{}})).codewords =
        lte::max_codewords(connection, place);
  }
  const std::optional<lte::PucchPlan> plan = lte::plan_pucch(connection, tti, window, {});
  if (!plan) return;
  ack.format = plan->format == lte::PucchFormat::f3 ? "3" : plan->format == lte::PucchFormat::f1b ? "1b" : "1a";
  const lte::AckCodebook& codebook = plan->codebook;
  if (codebook.coding == lte::AckCodebook::Coding::selection) ack.channels = codebook.positions;
  if (codebook.coding == lte::AckCodebook::Coding::runs) ack.channels = lte::kMaxSelectionChannels;
  ack.pucch_bits = plan->pucch(0, 0).ack_bits;
  ack.pusch_bits = lte::plan_pusch_ack(connection, tti, window, {}).bits();
  ack.wide = plan->wide != lte::WideFormat3::off;
}

}  // namespace

Frame frame_of(const lte::Cell& cell, bool primary) {
  const auto patterns = lte::allowed_patterns(cell);
  Frame frame{&cell, {patterns.begin(), patterns.end()}};
  for (Tti tti; tti < Tti(kLongestCycle); ++tti) {
    const int n = tti.subframe();
    const bool downlink = patterns.back().has_downlink(tti);
    if (lte::is_flexible(cell, tti)) insert(frame.flexible, n);
    if (lte::is_eimta_occasion(cell, tti)) insert(frame.eimta_dci, n);
    if (primary && !lte::prach_occasions(cell, tti).empty()) insert(frame.prach, n);
    const bool may_sound = cell.pattern().has_uplink(tti) || cell.pattern().is_special(tti);
    if (may_sound && lte::is_srs_subframe(cell, tti)) insert(frame.srs, n);
    if (downlink && lte::is_epdcch_subframe(cell, tti, patterns.back().is_special(tti)))
      insert(frame.epdcch, n);
    if (tti.count() != n) continue;
    frame.phich_groups.push_back(lte::phich_groups(cell, tti));
    frame.most_cces.push_back(downlink ? most_cces(cell, tti) : 0);
  }
  frame.clause = cell.is_tdd() ? "TS 36.211 §4.2, Tables 4.2-1, 4.2-2 and 6.9-1" : "TS 36.211 §4.1, §6.9";
  if (cell.eimta) frame.clause += "; TS 36.213 §13.1";
  return frame;
}

std::vector<AckSubframe> acks_of(const lte::Connection& connection) {
  std::vector<AckSubframe> acks;
  for (int n = 0; n < lte::kSubframesPerFrame; ++n) {
    const Tti ack_tti(kLongestCycle + n);
    const lte::Lanes lanes(connection, ack_tti);
    AckSubframe ack{n};
    for (int lane = 0; lane < lanes.size(); ++lane) {
      for (const lte::LaneSlot slot : lanes[lane]) {
        const lte::ServingCell& serving = connection.cells[slot.cell];
        const Tti tti = ack_tti - slot.k;
        ack.window.push_back({.carrier = serving.carrier,
                              .subframe = tti.subframe(),
                              .k = slot.k,
                              .counted_with = connection.cells[lane].carrier,
                              .flexible = lte::is_flexible(*serving.cell, tti),
                              .has_pdsch = lte::carries_pdsch(*serving.cell, most_downlink(serving), tti),
                              .leads = leads_of(connection, slot.cell, tti)});
      }
    }
    if (ack.window.empty()) continue;
    std::sort(ack.window.begin(), ack.window.end(), [](const auto& a, const auto& b) {
      return std::pair(a.carrier, b.k) < std::pair(b.carrier, a.k);
    });
    plan_answer(connection, ack);
    acks.push_back(ack);
  }
  return acks;
}

std::string ack_clause(const lte::Connection& connection) {
  const bool aggregates = connection.cells.size() > 1;
  if (!connection.primary().is_tdd())
    return aggregates ? "TS 36.213 §10.2, §10.1.2.2" : "TS 36.213 §10.2, §10.1.2.1";
  std::string clause = "TS 36.213 §10.2, Table 10.1.3.1-1";
  if (connection.cells[0].adaptive) clause += ", Table 10.1.3.1-1A";
  if (aggregates) clause += ", Table 10.2-1";
  if (lte::uses_format3(connection)) return clause + ", §10.1.3.2.2";
  return clause + (aggregates ? ", §10.1.3.2.1" : ", §10.1.3.1");
}

}  // namespace ebb::tools::explain
