// From an EPDCCH to its PUCCH resource.

#include <algorithm>
#include <numeric>

#include "lte/epdcch.h"
#include "lte/harq_timing.h"

namespace ebb::lte {
namespace {

using Steps = Bounded<int, 2 * kMaxAckWindow>;

/// The steps of the subframes that come before the DCI's in its window. For an adaptive UE the window is SIB1's
/// set and then K^A, whereby Table 10.1.3.1-3 is Table 10.1.3.1-2 over both.
Steps earlier_steps(const Connection& connection, const EpdcchAck& dci) {
  const Cell& cell = connection.primary();
  const Tti ack = ack_tti(connection.cells[0].dl_reference, dci.tti);
  Steps steps;
  const auto reaches_dci = [&](const AssociationSet& window) {
    for (const int k : window) {
      if (ack - k == dci.tti) return true;
      steps.push_back(epdcch_resource_step(connection, dci.ecces.set.value_or(0), ack - k));
    }
    return false;
  };
  if (!reaches_dci(association_set(cell.pattern(), ack)) && connection.cells[0].adaptive) {
    reaches_dci(eimta_association_set(cell, ack));
  }
  return steps;
}

int offset_of(const Steps& steps, int field) {
  if (field == 0 || field == 3) return field == 0 ? 0 : 2;
  if (steps.empty()) return -field;
  if (field == 1) return -std::accumulate(steps.begin(), steps.end(), 2);
  return -std::accumulate(steps.end() - (steps.size() + 2) / 3, steps.end(), 1);
}

/// How strongly a tie-break prefers a candidate; of equals, the first set's counts.
int merit(const Connection& connection, const Epdcch& epdcch, const EpdcchSearch& search, CceRange ecces,
          int aro) {
  const int set = ecces.set.value_or(0);
  const auto resource = [&] {
    return epdcch_resource(connection, {epdcch.tti(), epdcch.special(), ecces, search.c_rnti, aro});
  };
  const auto over_candidates = [&](auto fold) {
    int result = 0;
    for (const CceRange& candidate : epdcch.candidates(search)) {
      if (candidate.set == ecces.set) result = fold(result, candidate.level);
    }
    return result;
  };
  // Only a DCI on the primary cell leads to a resource.
  const bool has_resource = &epdcch.cell() == &connection.primary();
  const int offset = epdcch.cell().epdcch->sets[set].pucch_offset;
  switch (connection.extensions.epdcch_tie_break) {
    case EpdcchTieBreak::more_ecces:
      return epdcch.ecces(set);
    case EpdcchTieBreak::more_candidates:
      return over_candidates([](int count, int /*level*/) { return count + 1; });
    case EpdcchTieBreak::higher_levels:
      return over_candidates([](int highest, int level) { return std::max(highest, level); });
    case EpdcchTieBreak::lower_ecce:
      return -ecces.first;
    case EpdcchTieBreak::higher_ecce:
      return ecces.first;
    case EpdcchTieBreak::lower_resource:
      return has_resource ? -resource() : 0;
    case EpdcchTieBreak::higher_resource:
      return has_resource ? resource() : 0;
    case EpdcchTieBreak::lower_offset:
      return -offset;
    case EpdcchTieBreak::higher_offset:
      return offset;
    case EpdcchTieBreak::second_set:
      return set;
    default:
      return 0;
  }
}

}  // namespace

int epdcch_resource_step(const Connection& connection, int set, Tti tti) {
  const Cell& cell = connection.primary();
  const auto& sets = cell.epdcch->sets;
  const EpdcchStacking stacking = connection.extensions.epdcch_stacking;
  int prbs = sets[set].prbs.size();
  if (sets.size() == 2) {
    const bool all = stacking == EpdcchStacking::all_sets || stacking == EpdcchStacking::all_sets_shared_once;
    if (all) prbs += sets[1 - set].prbs.size();
    if (stacking == EpdcchStacking::all_sets_shared_once ||
        (stacking == EpdcchStacking::own_set_shared_once && set == 1)) {
      for (const int prb : sets[0].prbs)
        prbs -= static_cast<int>(std::count(sets[1].prbs.begin(), sets[1].prbs.end(), prb));
    }
  }
  return prbs * ecces_per_prb(cell, cell.pattern().is_special(tti));
}

int aro_offset(const Connection& connection, const EpdcchAck& dci) {
  return offset_of(earlier_steps(connection, dci), dci.aro);
}

int epdcch_resource(const Connection& connection, const EpdcchAck& dci) {
  const Cell& cell = connection.primary();
  const EpdcchSet& set = cell.epdcch->sets[dci.ecces.set.value_or(0)];
  int place = dci.ecces.first;
  // The PRB pair's first ECCE, plus the n′ that picks the port.
  if (set.type == EpdcchType::localized)
    place += dci.c_rnti % std::clamp(ecces_per_prb(cell, dci.special), 1, dci.ecces.level);
  const Steps steps = earlier_steps(connection, dci);
  return std::accumulate(steps.begin(), steps.end(), set.pucch_offset + place + offset_of(steps, dci.aro));
}

CceRange counted_candidate(const Connection& connection, const Epdcch& epdcch, const EpdcchSearch& search,
                           CceRange ecces, int aro) {
  if (connection.extensions.epdcch_tie_break == EpdcchTieBreak::listen_to_both) return ecces;
  const std::optional<CceRange> twin = epdcch.twin(search, ecces);
  if (!twin) return ecces;
  const CceRange first = ecces.set == 0 ? ecces : *twin;
  const CceRange second = ecces.set == 0 ? *twin : ecces;
  return merit(connection, epdcch, search, second, aro) > merit(connection, epdcch, search, first, aro) ? second
                                                                                                        : first;
}

}  // namespace ebb::lte
