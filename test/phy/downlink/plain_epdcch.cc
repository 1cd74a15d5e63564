#include "phy/downlink/plain_epdcch.h"

#include <algorithm>
#include <cmath>

namespace ebb::test::plain {
namespace {

bool among(int value, std::initializer_list<int> values) {
  return std::find(values.begin(), values.end(), value) != values.end();
}

bool normal_cp(const Subframe& s) { return s.cell.cyclic_prefix == lte::CyclicPrefix::normal; }
int slot_symbols(const Subframe& s) { return normal_cp(s) ? 7 : 6; }
bool special_among(const Subframe& s, std::initializer_list<int> configs) {
  return s.special && among(s.cell.tdd.special_subframe, configs);
}
const lte::EpdcchSet& set_of(const Subframe& s, int set) { return s.cell.epdcch.value().sets[set]; }
bool localized(const Subframe& s, int set) { return set_of(s, set).type == lte::EpdcchType::localized; }

/// From the lengths in TS 36.211 Table 4.2-1.
int end_symbol(const Subframe& s) {
  if (!s.special) return 2 * slot_symbols(s);
  const int normal[] = {6592, 19760, 21952, 24144, 26336, 6592, 19760, 21952, 24144, 13168};
  const int extended[] = {7680, 20480, 23040, 25600, 7680, 20480, 23040, 12800};
  return normal_cp(s) ? normal[s.cell.tdd.special_subframe] / 2192
                      : extended[s.cell.tdd.special_subframe] / 2560;
}

/// TS 36.213 §9.1.4.1
int start_symbol(const Subframe& s) {
  return s.cell.epdcch.value().start_symbol.value_or(s.cell.prbs > 10 ? s.cfi : s.cfi + 1);
}

/// §7.2
std::vector<int> gold(unsigned c_init, int length) {
  std::vector<int> x1(1600 + length + 31);
  std::vector<int> x2(x1.size());
  x1[0] = 1;
  for (int i = 0; i < 31; ++i) x2[i] = static_cast<int>(c_init >> i & 1);
  for (int n = 0; n < 1600 + length; ++n) {
    x1[n + 31] = (x1[n + 3] + x1[n]) % 2;
    x2[n + 31] = (x2[n + 3] + x2[n + 2] + x2[n + 1] + x2[n]) % 2;
  }
  std::vector<int> c(length);
  for (int n = 0; n < length; ++n) c[n] = (x1[n + 1600] + x2[n + 1600]) % 2;
  return c;
}

std::complex<double> qpsk(int first, int second) {
  return std::complex(1.0 - 2 * first, 1.0 - 2 * second) / std::sqrt(2.0);
}

/// §6.10.1.2
bool is_crs(const Subframe& s, int l, int k) {
  const int in_slot = l % slot_symbols(s);
  if (in_slot != 0 && in_slot != slot_symbols(s) - 3) return false;
  for (int p = 0; p < s.cell.ports; ++p) {
    const int v = p == 0 ? (in_slot == 0 ? 0 : 3) : (in_slot == 0 ? 3 : 0);
    if (k % 6 == (v + s.cell.pci % 6) % 6) return true;
  }
  return false;
}

struct Pilot {
  int l;
  int k;
  int w;
  int m;  ///< Of r(m).
};

/// §6.10.3A.2
std::vector<Pilot> dmrs(const Subframe& s, int p, int n_prb) {
  std::vector<Pilot> pilots;
  for (int l_prime = 0; l_prime < 4; ++l_prime) {
    int slot = l_prime / 2;
    if (normal_cp(s)) {
      const int w[4][4] = {{1, 1, 1, 1}, {1, -1, 1, -1}, {1, 1, 1, 1}, {1, -1, 1, -1}};
      int l = l_prime % 2 + 5;
      if (special_among(s, {3, 4, 8, 9})) l = l_prime % 2 + 2;
      if (special_among(s, {1, 2, 6, 7})) {
        l = l_prime % 2 + 2 + 3 * (l_prime / 2);
        slot = 0;
      }
      for (int m = 0; m < 3; ++m) {
        pilots.push_back({7 * slot + l, 5 * m + 12 * n_prb + (p <= 108 ? 1 : 0),
                          w[p - 107][(m + n_prb) % 2 == 0 ? l_prime : 3 - l_prime],
                          3 * l_prime * 110 + 3 * n_prb + m});
      }
    } else if (slot == 0 || !s.special) {
      const int w[2][2] = {{1, 1}, {-1, 1}};
      for (int m = 0; m < 4; ++m) {
        pilots.push_back({6 * slot + l_prime % 2 + 4, 3 * m + 12 * n_prb + (slot == 0 ? 1 : 2),
                          w[p - 107][m % 2 == 0 ? l_prime % 2 : 1 - l_prime % 2],
                          4 * l_prime * 110 + 4 * n_prb + m});
      }
    }
  }
  return pilots;
}

/// §6.2.4A: the elements of each EREG of PRB pair 0, in rising order.
std::vector<std::vector<Element>> eregs(const Subframe& s) {
  std::set<std::pair<int, int>> pilots;
  for (int p = 107; p <= (normal_cp(s) ? 110 : 108); ++p) {
    for (const Pilot& pilot : dmrs(s, p, 0)) pilots.insert({pilot.l, pilot.k});
  }
  std::vector<std::vector<Element>> groups(16);
  int number = 0;
  for (int l = 0; l < 2 * slot_symbols(s); ++l) {
    for (int k = 0; k < 12; ++k) {
      if (!pilots.contains({l, k})) groups[number++ % 16].push_back({l, k});
    }
  }
  return groups;
}

bool is_available(const Subframe& s, const Element& e) {
  return e.l >= start_symbol(s) && e.l < end_symbol(s) && !is_crs(s, e.l, e.k);
}

/// Table 6.8A.1-1
int eregs_per_ecce(const Subframe& s) {
  return normal_cp(s) && (!s.special || special_among(s, {3, 4, 8})) ? 4 : 8;
}

int n_epdcch(const Subframe& s) {
  int count = 0;
  for (const auto& group : eregs(s)) {
    for (const Element& element : group) count += is_available(s, element);
  }
  return count;
}

/// §6.6.4, §6.11.1.2 and §6.11.2.2
bool overlaps_broadcast(const Subframe& s, int n_prb) {
  const bool has_signals =
      s.cell.duplex == lte::Duplex::tdd ? among(s.number, {0, 1, 5, 6}) : among(s.number, {0, 5});
  return has_signals && 12 * n_prb + 11 >= 6 * s.cell.prbs - 36 && 12 * n_prb <= 6 * s.cell.prbs + 35;
}

/// A row of Tables 9.1.4-1a to -5b. Each string has the candidates of one set, a digit for each aggregation
/// level from the lowest. Cases 1 and 2 have the same numbers, the first from level 2 and the other from
/// level 1.
struct Row {
  int p1_prbs;
  int p2_prbs;
  const char* cases_1_and_2[2];
  const char* case_3[2];
};
const std::vector<Row> kOneDistributed = {
    {2, 0, {"42100"}, {"84210"}},
    {4, 0, {"84210"}, {"45421"}},
    {8, 0, {"64321"}, {"44422"}},
};
const std::vector<Row> kOneLocalized = {
    {2, 0, {"42100"}, {"84210"}},
    {4, 0, {"84210"}, {"66220"}},
    {8, 0, {"66220"}, {"66220"}},
};
const std::vector<Row> kTwoDistributed = {
    {2, 2, {"42100", "42100"}, {"23210", "23210"}}, {4, 4, {"33110", "33110"}, {"22211", "22211"}},
    {8, 8, {"32111", "32111"}, {"22211", "22211"}}, {4, 2, {"53110", "32100"}, {"33311", "12110"}},
    {8, 2, {"44111", "22100"}, {"34311", "11110"}}, {8, 4, {"32211", "32110"}, {"22211", "22211"}},
};
const std::vector<Row> kTwoLocalized = {
    {2, 2, {"42100", "42100"}, {"33110", "33110"}}, {4, 4, {"33110", "33110"}, {"33110", "33110"}},
    {8, 8, {"33110", "33110"}, {"33110", "33110"}}, {4, 2, {"44110", "32100"}, {"44110", "22110"}},
    {8, 2, {"54110", "22100"}, {"44110", "22110"}}, {8, 4, {"33110", "33110"}, {"33110", "33110"}},
};
const std::vector<Row> kLocalizedAndDistributed = {
    {2, 2, {"42100", "42100"}, {"44200", "12210"}}, {4, 4, {"44000", "23210"}, {"44200", "11211"}},
    {8, 8, {"44000", "12221"}, {"44200", "11211"}}, {2, 4, {"42000", "34210"}, {"44200", "11211"}},
    {2, 8, {"42000", "12421"}, {"44200", "11211"}}, {4, 2, {"54110", "22100"}, {"44210", "11210"}},
    {4, 8, {"44000", "12221"}, {"44200", "11211"}}, {8, 2, {"54210", "12100"}, {"44400", "11110"}},
    {8, 4, {"64000", "12210"}, {"44200", "11211"}},
};

const char* candidate_counts(const Subframe& s, int set, bool case_3) {
  const bool two = s.cell.epdcch.value().sets.size() == 2;
  const bool mixed = two && localized(s, 0) != localized(s, 1);
  int p1 = 0;
  if (two) p1 = (mixed ? localized(s, 1) : set_of(s, 1).prbs.size() > set_of(s, 0).prbs.size()) ? 1 : 0;
  const auto& table = mixed ? kLocalizedAndDistributed
                      : two ? (localized(s, 0) ? kTwoLocalized : kTwoDistributed)
                            : (localized(s, 0) ? kOneLocalized : kOneDistributed);
  const Row& row = *std::find_if(table.begin(), table.end(), [&](const Row& r) {
    return r.p1_prbs == set_of(s, p1).prbs.size() && (!two || r.p2_prbs == set_of(s, 1 - p1).prbs.size());
  });
  return (case_3 ? row.case_3 : row.cases_1_and_2)[set == p1 ? 0 : 1];
}

}  // namespace

bool is_monitored(const Subframe& s) {
  return !(normal_cp(s) ? special_among(s, {0, 5}) : special_among(s, {0, 4, 7}));
}

int ecce_count(const Subframe& s, int set) { return set_of(s, set).prbs.size() * 16 / eregs_per_ecce(s); }

// §6.8A.1 and §6.8A.5
std::vector<Element> elements(const Subframe& s, const Candidate& candidate, int c_rnti) {
  const auto& prbs = set_of(s, candidate.set).prbs;
  const int n_ereg = eregs_per_ecce(s);
  const int n_ecce_rb = 16 / n_ereg;
  const int n_prime = candidate.first % n_ecce_rb + c_rnti % std::min(candidate.level, n_ecce_rb);
  const int localized_port =
      normal_cp(s) && special_among(s, {1, 2, 6, 7, 9}) ? 107 + 2 * n_prime : 107 + n_prime;
  const bool is_localized = localized(s, candidate.set);
  const auto groups = eregs(s);

  std::vector<Element> result;
  for (int n = candidate.first; n < candidate.first + candidate.level; ++n) {
    for (int j = 0; j < n_ereg; ++j) {
      const int ereg = (is_localized ? n % n_ecce_rb : n / prbs.size()) + j * n_ecce_rb;
      const int index =
          is_localized ? n / n_ecce_rb : (n + j * std::max(1, prbs.size() / n_ereg)) % prbs.size();
      int turn = 0;
      for (const Element& element : groups[ereg]) {
        const int distributed_port = turn++ % 2 == 0 ? 107 : normal_cp(s) ? 109 : 108;
        if (!is_available(s, element)) continue;
        result.push_back(
            {element.l, 12 * prbs[index] + element.k, is_localized ? localized_port : distributed_port});
      }
    }
  }
  std::sort(result.begin(), result.end());
  return result;
}

// §6.8A.2 to §6.8A.5, §6.10.3A.1
Signal signal(const Subframe& s, const Candidate& candidate, int c_rnti, const std::vector<int>& bits) {
  const unsigned n_id = set_of(s, candidate.set).scrambling_id;
  const std::vector<int> c = gold(s.number * 512 + n_id, static_cast<int>(bits.size()));
  const std::vector<int> r = gold((s.number + 1) * (2 * n_id + 1) * 65536 + 2, 2 * 16 * 110);

  Signal result;
  std::set<std::pair<int, int>> used;  // Ports and PRBs.
  int i = 0;
  for (const Element& element : elements(s, candidate, c_rnti)) {
    result[element] = qpsk((bits.at(i) + c[i]) % 2, (bits.at(i + 1) + c[i + 1]) % 2);
    i += 2;
    used.insert({element.port, element.k / 12});
  }
  for (const auto& [port, n_prb] : used) {
    for (const Pilot& pilot : dmrs(s, port, n_prb)) {
      if (pilot.l < end_symbol(s))
        result[{pilot.l, pilot.k, port}] = 1.0 * pilot.w * qpsk(r[2 * pilot.m], r[2 * pilot.m + 1]);
    }
  }
  return result;
}

std::set<Candidate> search_space(const Subframe& s, int c_rnti, bool format2, int scheduled_prbs, int n_ci) {
  const bool case_2 = eregs_per_ecce(s) == 8;
  const bool case_1 = !case_2 && ((format2 && scheduled_prbs >= 25) || n_epdcch(s) < 104);

  std::set<Candidate> space;
  for (int p = 0; is_monitored(s) && p < s.cell.epdcch.value().sets.size(); ++p) {
    long long y = c_rnti;
    for (int k = 0; k <= s.number; ++k) y = (p == 0 ? 39827 : 39829) * y % 65537;
    const int n_ecce = ecce_count(s, p);
    const char* counts = candidate_counts(s, p, !case_1 && !case_2);
    for (int column = 0; column < 5; ++column) {
      const int level = (case_1 ? 2 : 1) << column;
      const int m_l = counts[column] - '0';
      for (int m = 0; m < m_l; ++m) {
        const Candidate candidate{
            p, level * static_cast<int>((y + m * n_ecce / (level * m_l) + n_ci) % (n_ecce / level)), level};
        const std::vector<Element> all = elements(s, candidate, c_rnti);
        if (std::none_of(all.begin(), all.end(),
                         [&](const Element& e) { return overlaps_broadcast(s, e.k / 12); }))
          space.insert(candidate);
      }
    }
  }
  return space;
}

}  // namespace ebb::test::plain
