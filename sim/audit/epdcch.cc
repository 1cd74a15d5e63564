#include "sim/audit/epdcch.h"

#include <algorithm>
#include <string_view>

namespace ebb::sim::audit {
namespace {

/// M_p^(L) of TS 36.213 §9.1.4, a digit for each aggregation level from the lowest up.
struct Counts {
  std::string_view cases_1_and_2;
  std::string_view case_3;
};
struct Row {
  int table;
  int first_prbs;
  int second_prbs;
  Counts sets[2];
};
// clang-format off
constexpr Row kRows[] = {
    // Tables 9.1.4-1a and 9.1.4-1b.
    {1, 2, 0, {{"42100", "84210"}}},
    {1, 4, 0, {{"84210", "45421"}}},
    {1, 8, 0, {{"64321", "44422"}}},
    // Tables 9.1.4-2a and 9.1.4-2b.
    {2, 2, 0, {{"42100", "84210"}}},
    {2, 4, 0, {{"84210", "66220"}}},
    {2, 8, 0, {{"66220", "66220"}}},
    // Tables 9.1.4-3a and 9.1.4-3b.
    {3, 2, 2, {{"42100", "23210"}, {"42100", "23210"}}},
    {3, 4, 4, {{"33110", "22211"}, {"33110", "22211"}}},
    {3, 8, 8, {{"32111", "22211"}, {"32111", "22211"}}},
    {3, 4, 2, {{"53110", "33311"}, {"32100", "12110"}}},
    {3, 8, 2, {{"44111", "34311"}, {"22100", "11110"}}},
    {3, 8, 4, {{"32211", "22211"}, {"32110", "22211"}}},
    // Tables 9.1.4-4a and 9.1.4-4b.
    {4, 2, 2, {{"42100", "33110"}, {"42100", "33110"}}},
    {4, 4, 4, {{"33110", "33110"}, {"33110", "33110"}}},
    {4, 8, 8, {{"33110", "33110"}, {"33110", "33110"}}},
    {4, 4, 2, {{"44110", "44110"}, {"32100", "22110"}}},
    {4, 8, 2, {{"54110", "44110"}, {"22100", "22110"}}},
    {4, 8, 4, {{"33110", "33110"}, {"33110", "33110"}}},
    // Tables 9.1.4-5a and 9.1.4-5b.
    {5, 2, 2, {{"42100", "44200"}, {"42100", "12210"}}},
    {5, 4, 4, {{"44000", "44200"}, {"23210", "11211"}}},
    {5, 8, 8, {{"44000", "44200"}, {"12221", "11211"}}},
    {5, 2, 4, {{"42000", "44200"}, {"34210", "11211"}}},
    {5, 2, 8, {{"42000", "44200"}, {"12421", "11211"}}},
    {5, 4, 2, {{"54110", "44210"}, {"22100", "11210"}}},
    {5, 4, 8, {{"44000", "44200"}, {"12221", "11211"}}},
    {5, 8, 2, {{"54210", "44400"}, {"12100", "11110"}}},
    {5, 8, 4, {{"64000", "44200"}, {"12210", "11211"}}},
};
// clang-format on

bool is_localized(const lte::EpdcchSet& set) { return set.type == lte::EpdcchType::localized; }

const Counts& counts_of(const lte::EpdcchConfig& config, int set) {
  const auto& sets = config.sets;
  int table = is_localized(sets[0]) ? 2 : 1;
  int first = 0;  // p1
  if (sets.size() == 2 && sets[0].type == sets[1].type) {
    table += 2;
    first = sets[0].prbs.size() >= sets[1].prbs.size() ? 0 : 1;
  } else if (sets.size() == 2) {
    table = 5;
    first = is_localized(sets[0]) ? 0 : 1;
  }
  const Row* row = std::find_if(std::begin(kRows), std::end(kRows), [&](const Row& candidate) {
    return candidate.table == table && candidate.first_prbs == sets[first].prbs.size() &&
           candidate.second_prbs == (sets.size() == 2 ? sets[1 - first].prbs.size() : 0);
  });
  return row->sets[set == first ? 0 : 1];
}

}  // namespace

int Epdcch::ecces_per_prb() const {
  const bool normal = cell_.cyclic_prefix == lte::CyclicPrefix::normal;
  if (!special_) return normal ? 4 : 2;
  const int config = cell_.tdd.special_subframe;
  if (!dwpts_has_pdsch(cell_) || (!normal && config == 7)) return 0;
  return normal && (config == 3 || config == 4 || config == 8) ? 4 : 2;
}

int Epdcch::ecces(int set) const { return ecces_per_prb() * cell_.epdcch->sets[set].prbs.size(); }

bool Epdcch::is_monitored() const {
  return ecces_per_prb() > 0 && (cell_.epdcch->subframes >> tti_.subframe() & 1) != 0;
}

int Epdcch::elements_per_prb(int start_symbol) const {
  // TS 36.211 §6.10.3A.2: twelve subcarriers, less six where there is DMRS and two a port where there is CRS.
  const int symbols = !special_ ? 14 : cell_.tdd.special_subframe == 4 ? 12 : 11;
  const std::array dmrs = special_ ? std::array{2, 3, 9, 10} : std::array{5, 6, 12, 13};
  int elements = 0;
  for (int symbol = start_symbol; symbol < symbols; ++symbol) {
    elements += 12 - 6 * static_cast<int>(std::count(dmrs.begin(), dmrs.end(), symbol));
    elements -= symbol % 7 == 0 || symbol % 7 == 4 ? 2 * cell_.ports : 0;
  }
  return elements;
}

bool Epdcch::is_candidate(const Searcher& ue, lte::CceRange range) const {
  const int set = static_cast<uint8_t>(*range.set);
  const int total = ecces(set);
  const bool roomy = ecces_per_prb() == 4;
  const bool case_1 = roomy && (ue.large_dcis || elements_per_prb(ue.start_symbol) < 104);
  const Counts& counts = counts_of(*cell_.epdcch, set);
  const int step = std::countr_zero(static_cast<unsigned>(range.level)) - (case_1 ? 1 : 0);
  if (step < 0 || step > 4 || range.level > total) return false;
  const int candidates = (roomy && !case_1 ? counts.case_3 : counts.cases_1_and_2)[step] - '0';

  int64_t hash = ue.rnti;  // Y_p,k
  for (int k = 0; k <= tti_.subframe(); ++k) hash = hash * (set == 0 ? 39827 : 39829) % 65537;
  for (int m = 0; m < candidates; ++m) {
    const int64_t place = (hash + m * total / (range.level * candidates) + ue.cif) % (total / range.level);
    if (range.first == range.level * place) return !touches_broadcast(groups(range));
  }
  return false;
}

bool Epdcch::touches_broadcast(const Groups& groups) const {
  if (tti_.subframe() % 5 > (cell_.is_tdd() ? 1 : 0)) return false;
  // The 72 subcarriers in the middle.
  return std::any_of(groups.begin(), groups.end(), [&](const auto& entry) {
    return 12 * entry.first + 12 > 6 * cell_.prbs - 36 && 12 * entry.first < 6 * cell_.prbs + 36;
  });
}

Epdcch::Groups Epdcch::groups(lte::CceRange range) const {
  const lte::EpdcchSet& set = cell_.epdcch->sets[*range.set];
  const int per_prb = ecces_per_prb();
  const int per_ecce = 16 / per_prb;
  const int prbs = set.prbs.size();
  Groups groups;
  for (int n = range.first; n < range.first + range.level; ++n) {
    for (int j = 0; j < per_ecce; ++j) {
      const int prb = is_localized(set) ? n / per_prb : (n + j * std::max(1, prbs / per_ecce)) % prbs;
      groups[set.prbs[prb]] |= 1U << ((is_localized(set) ? n % per_prb : n / prbs) + j * per_prb);
    }
  }
  return groups;
}

std::optional<lte::CceRange> Epdcch::twin(const Searcher& ue, lte::CceRange range) const {
  const auto& sets = cell_.epdcch->sets;
  if (sets.size() < 2 || sets[0].scrambling_id != sets[1].scrambling_id) return std::nullopt;
  lte::CceRange other{0, range.level, static_cast<int8_t>(1 - *range.set)};
  for (; other.first + other.level <= ecces(*other.set); other.first += other.level) {
    if (is_candidate(ue, other) && groups(other) == groups(range)) return other;
  }
  return std::nullopt;
}

int Epdcch::resource_step(int set, lte::EpdcchStacking stacking) const {
  const auto& sets = cell_.epdcch->sets;
  if (sets.size() < 2) return ecces(set);
  int shared = 0;
  for (const int prb : sets[0].prbs) {
    shared += ecces_per_prb() * static_cast<int>(std::count(sets[1].prbs.begin(), sets[1].prbs.end(), prb));
  }
  switch (stacking) {
    case lte::EpdcchStacking::own_set:
      break;
    case lte::EpdcchStacking::all_sets:
      return ecces(0) + ecces(1);
    case lte::EpdcchStacking::own_set_shared_once:
      return ecces(set) - (set == 1 ? shared : 0);
    case lte::EpdcchStacking::all_sets_shared_once:
      return ecces(0) + ecces(1) - shared;
  }
  return ecces(set);
}

int Epdcch::first_resource(lte::Rnti rnti, lte::CceRange range) const {
  const lte::EpdcchSet& set = cell_.epdcch->sets[*range.set];
  // The two terms of a localized set, ⌊n / N⌋ · N + n′, come to this (TS 36.211 §6.8A.5).
  return set.pucch_offset + range.first +
         (is_localized(set) ? rnti % std::min(range.level, ecces_per_prb()) : 0);
}

int resource_offset(std::span<const int> earlier_steps, int field) {
  if (field == 0 || field == 3) return field == 0 ? 0 : 2;
  const size_t m = earlier_steps.size();
  if (m == 0) return -field;
  int back = field == 1 ? 2 : 1;
  for (const int step : field == 1 ? earlier_steps : earlier_steps.last((m + 2) / 3)) back += step;
  return -back;
}

}  // namespace ebb::sim::audit
