#include "sim/audit/standard.h"

#include <algorithm>
#include <array>
#include <string_view>

namespace ebb::sim::audit {
namespace {

using lte::Tti;
using BySubframe = std::array<int, 10>;
using KSet = lte::Bounded<int, 9>;

// TS 36.211 Table 4.2-2.
constexpr std::array<std::string_view, 7> kDirections = {"DSUUUDSUUU", "DSUUDDSUUD", "DSUDDDSUDD", "DSUUUDDDDD",
                                                         "DSUUDDDDDD", "DSUDDDDDDD", "DSUUUDSUUD"};

struct Association {
  int reference;  ///< 0 for Table 10.1.3.1-1.
  int config;
  int subframe;
  KSet set;
};
// clang-format off
constexpr Association kAssociations[] = {
    // TS 36.213 Table 10.1.3.1-1: K.
    {0, 0, 2, {6}}, {0, 0, 4, {4}}, {0, 0, 7, {6}}, {0, 0, 9, {4}},
    {0, 1, 2, {7, 6}}, {0, 1, 3, {4}}, {0, 1, 7, {7, 6}}, {0, 1, 8, {4}},
    {0, 2, 2, {8, 7, 4, 6}}, {0, 2, 7, {8, 7, 4, 6}},
    {0, 3, 2, {7, 6, 11}}, {0, 3, 3, {6, 5}}, {0, 3, 4, {5, 4}},
    {0, 4, 2, {12, 8, 7, 11}}, {0, 4, 3, {6, 5, 4, 7}},
    {0, 5, 2, {13, 12, 9, 8, 7, 5, 4, 11, 6}},
    {0, 6, 2, {7}}, {0, 6, 3, {7}}, {0, 6, 4, {5}}, {0, 6, 7, {7}}, {0, 6, 8, {7}},
    // Table 10.1.3.1-1A: K^A.
    {2, 0, 2, {7, 8, 4}}, {2, 0, 7, {7, 8, 4}},
    {2, 1, 2, {8, 4}}, {2, 1, 7, {8, 4}},
    {2, 6, 2, {6, 8, 4}}, {2, 6, 7, {8, 6, 4}},
    {4, 0, 2, {12, 7, 11, 8}}, {4, 0, 3, {7, 4, 5, 6}},
    {4, 1, 2, {12, 8, 11}}, {4, 1, 3, {7, 5, 6}},
    {4, 3, 2, {12, 8}}, {4, 3, 3, {4, 7}},
    {4, 6, 2, {12, 11, 8}}, {4, 6, 3, {4, 5, 6}},
    {5, 0, 2, {12, 7, 11, 13, 8, 4, 9, 5}},
    {5, 1, 2, {13, 12, 8, 11, 4, 9, 5}},
    {5, 2, 2, {13, 12, 9, 11, 5}},
    {5, 3, 2, {13, 12, 5, 4, 8, 9}},
    {5, 4, 2, {13, 5, 4, 6, 9}},
    {5, 6, 2, {13, 12, 11, 6, 8, 4, 9, 5}},
};

// TS 36.213 Table 8-2, by the grant's subframe.
constexpr std::array<BySubframe, 8> kGrantDelay = {{
    {4, 6, 0, 0, 0, 4, 6, 0, 0, 0},
    {0, 6, 0, 0, 4, 0, 6, 0, 0, 4},
    {0, 0, 0, 4, 0, 0, 0, 0, 4, 0},
    {4, 0, 0, 0, 0, 0, 0, 0, 4, 4},
    {0, 0, 0, 0, 0, 0, 0, 0, 4, 4},
    {0, 0, 0, 0, 0, 0, 0, 0, 4, 0},
    {7, 7, 0, 0, 0, 7, 7, 0, 0, 5},
    {4, 4, 4, 4, 4, 4, 4, 4, 4, 4},
}};

// TS 36.213 Table 9.1.2-1, by the PUSCH's subframe.
constexpr std::array<BySubframe, 8> kPhichDelay = {{
    {0, 0, 4, 7, 6, 0, 0, 4, 7, 6},
    {0, 0, 4, 6, 0, 0, 0, 4, 6, 0},
    {0, 0, 6, 0, 0, 0, 0, 6, 0, 0},
    {0, 0, 6, 6, 6, 0, 0, 0, 0, 0},
    {0, 0, 6, 6, 0, 0, 0, 0, 0, 0},
    {0, 0, 6, 0, 0, 0, 0, 0, 0, 0},
    {0, 0, 4, 6, 6, 0, 0, 4, 7, 0},
    {4, 4, 4, 4, 4, 4, 4, 4, 4, 4},
}};

// TS 36.211 Table 6.9-1: m_i.
constexpr std::array<BySubframe, 8> kPhichFactor = {{
    {2, 1, 0, 0, 0, 2, 1, 0, 0, 0},
    {0, 1, 0, 0, 1, 0, 1, 0, 0, 1},
    {0, 0, 0, 1, 0, 0, 0, 0, 1, 0},
    {1, 0, 0, 0, 0, 0, 0, 0, 1, 1},
    {0, 0, 0, 0, 0, 0, 0, 0, 1, 1},
    {0, 0, 0, 0, 0, 0, 0, 0, 1, 0},
    {1, 1, 0, 0, 0, 1, 1, 0, 0, 1},
    {1, 1, 1, 1, 1, 1, 1, 1, 1, 1},
}};
// clang-format on

KSet association(int reference, int config, Tti uplink) {
  if (config == kFdd) return {4};
  for (const Association& row : kAssociations) {
    if (row.reference == reference && row.config == config && row.subframe == uplink.subframe()) return row.set;
  }
  return {};
}

/// The set's size if it lacks `k`.
int place_in(const KSet& set, int64_t k) {
  return static_cast<int>(std::find(set.begin(), set.end(), k) - set.begin());
}

bool has_normal_prefix(const lte::Cell& cell) { return cell.cyclic_prefix == lte::CyclicPrefix::normal; }

/// ⌈N_g · N_RB / 8⌉: the PHICH's triples of resource element groups, before m_i.
int phich_units(const lte::Cell& cell) { return (static_cast<int>(cell.phich.ng) * cell.prbs + 47) / 48; }

/// I_PHICH
bool uses_second_phich_groups(int config, Tti pusch) { return config == 0 && pusch.subframe() % 5 == 4; }

/// m
int pucch_block(const lte::Cell& cell, PucchPlace place) {
  if (place.family == PucchFamily::two) return place.resource / 12;
  if (place.family == PucchFamily::three) return place.resource / 5;
  const lte::PucchConfig& pucch = cell.pucch;
  const int covers = has_normal_prefix(cell) ? 3 : 2;
  const int in_mixed_block = covers * pucch.n_cs_an / pucch.delta_shift;
  if (place.resource < in_mixed_block) return pucch.n_rb_cqi;
  return (place.resource - in_mixed_block) / (covers * 12 / pucch.delta_shift) + pucch.n_rb_cqi +
         (pucch.n_cs_an + 7) / 8;
}

int first_slot_prb(const lte::Cell& cell, int block) {
  return block % 2 == 0 ? block / 2 : cell.prbs - 1 - block / 2;
}

}  // namespace

bool is_downlink(int config, Tti tti) { return config == kFdd || kDirections[config][tti.subframe()] != 'U'; }

bool is_uplink(int config, Tti tti) { return config == kFdd || kDirections[config][tti.subframe()] == 'U'; }

bool is_special(int config, Tti tti) { return config != kFdd && kDirections[config][tti.subframe()] == 'S'; }

bool may_be_in_force(const lte::Cell& cell, int config) {
  if (!cell.eimta || config == kFdd) return config == broadcast_config(cell);
  for (int subframe = 0; subframe < 10; ++subframe) {
    const char in_force = kDirections[config][subframe];
    if (kDirections[cell.tdd.config][subframe] != 'U' && in_force == 'U') return false;
    if (kDirections[cell.eimta->dl_reference][subframe] != 'D' && in_force == 'D') return false;
  }
  return true;
}

int dl_reference(int primary, int secondary, bool cross_scheduled) {
  if (cross_scheduled || primary == kFdd) return primary;
  // Sets 1 to 3 each name the configuration with the least downlink that has all of both cells'.
  for (const int config : {0, 6, 1, 3, 2, 4}) {
    bool covers = true;
    for (Tti tti; tti < Tti(10); ++tti)
      covers &= is_downlink(config, tti) || !(is_downlink(primary, tti) || is_downlink(secondary, tti));
    if (covers) return config;
  }
  return 5;
}

int ul_reference(int scheduling, int scheduled) {
  constexpr std::array<std::string_view, 7> kReferences = {"0113116", "0113116", "0123426", "0123336",
                                                           "0123446", "0123456", "0113416"};
  return scheduling == kFdd ? kFdd : kReferences[scheduling][scheduled] - '0';
}

bool dwpts_has_pdsch(const lte::Cell& cell) {
  const int config = cell.tdd.special_subframe;
  return config != 0 && config != (has_normal_prefix(cell) ? 5 : 4);
}

bool is_cfi_allowed(const lte::Cell& cell, Tti tti, int cfi) {
  const bool brief = cell.is_tdd() && tti.subframe() % 5 == 1;
  const int least = cell.phich.duration == lte::PhichDuration::normal ? 1 : brief ? 2 : 3;
  const int symbols = control_symbols(cell, cfi);
  return cfi >= 1 && cfi <= 3 && symbols >= least && (!brief || symbols <= 2);
}

int control_symbols(const lte::Cell& cell, int cfi) { return cell.prbs <= 10 ? cfi + 1 : cfi; }

int cce_count(const lte::Cell& cell, Tti tti, int cfi) {
  int groups = 0;
  for (int symbol = 0; symbol < control_symbols(cell, cfi); ++symbol) {
    const bool has_crs = symbol == 0 || (symbol == 3 && !has_normal_prefix(cell));
    groups += (has_crs ? 2 : 3) * cell.prbs;
  }
  const int pcfich = 4;
  return (groups - pcfich - 3 * kPhichFactor[broadcast_config(cell)][tti.subframe()] * phich_units(cell)) / 9;
}

bool is_candidate(int cce_count, Tti tti, std::optional<lte::Rnti> rnti, lte::CceRange cces, int cif) {
  int candidates = 0;
  if (cces.level == 1 || cces.level == 2) candidates = rnti ? 6 : 0;
  if (cces.level == 4) candidates = rnti ? 2 : 4;
  if (cces.level == 8) candidates = 2;
  int64_t hash = rnti.value_or(0);  // Y_k
  for (int k = 0; k <= tti.subframe(); ++k) hash = hash * 39827 % 65537;
  for (int m = 0; m < candidates && cces.level <= cce_count; ++m) {
    if (cces.first == cces.level * ((hash + m + candidates * cif) % (cce_count / cces.level))) return true;
  }
  return false;
}

std::optional<Tti> ack_subframe(int config, Tti downlink) {
  for (int k = 4; k <= 13; ++k) {
    const KSet set = association(0, config, downlink + k);
    if (place_in(set, k) < set.size()) return downlink + k;
  }
  return std::nullopt;
}

Window ack_window(int config, Tti uplink) {
  Window window;
  for (const int k : association(0, config, uplink)) window.push_back(uplink - k);
  std::sort(window.begin(), window.end());
  return window;
}

Window resource_order(const lte::Cell& cell, Tti uplink) {
  Window window;
  for (const int k : association(0, broadcast_config(cell), uplink)) window.push_back(uplink - k);
  if (!cell.eimta) return window;
  for (const int k : association(cell.eimta->dl_reference, cell.tdd.config, uplink))
    window.push_back(uplink - k);
  return window;
}

int downlink_processes(int config) { return std::array{4, 7, 10, 9, 12, 15, 6, 8}[config]; }

int implicit_resource(const lte::Cell& cell, Tti downlink, Tti uplink, int first_cce, bool stacked) {
  KSet set = association(0, broadcast_config(cell), uplink);
  int offset = cell.pucch.n1_an;
  if (cell.eimta && place_in(set, uplink - downlink) == set.size()) {
    if (!stacked) offset = cell.pucch.nka_an;
    for (const int k : stacked ? set : KSet{}) {
      int cfi = 3;
      while (!is_cfi_allowed(cell, uplink - k, cfi)) --cfi;
      offset = std::max(offset,
                        implicit_resource(cell, uplink - k, uplink, cce_count(cell, uplink - k, cfi) - 1) + 1);
    }
    set = association(cell.eimta->dl_reference, cell.tdd.config, uplink);
  }
  const int m = place_in(set, uplink - downlink);
  const auto boundary = [&](int c) { return std::max(0, cell.prbs * (12 * c - 4) / 36); };  // N_c
  int c = 0;
  while (first_cce >= boundary(c + 1)) ++c;
  return (set.size() - m - 1) * boundary(c) + m * boundary(c + 1) + first_cce + offset;
}

lte::Bounded<Tti, 2> granted_subframes(int config, Tti grant, int ul_index) {
  const int delay = kGrantDelay[config][grant.subframe()];
  lte::Bounded<Tti, 2> subframes;
  if (delay == 0) return subframes;
  if (config != 0 || (ul_index & 2) != 0) subframes.push_back(grant + delay);
  if (config == 0 && (ul_index & 1) != 0) subframes.push_back(grant + 7);
  return subframes;
}

Tti msg3_subframe(int config, Tti response, bool delayed) {
  Tti tti = response + 5;
  for (int left = delayed ? 2 : 1; left > 0;) left -= is_uplink(config, ++tti) ? 1 : 0;
  return tti;
}

lte::PrbRange range_of(int cell_prbs, int riv) {
  const lte::PrbRange plain{riv % cell_prbs, riv / cell_prbs + 1};
  if (plain.end() <= cell_prbs) return plain;
  return {cell_prbs - 1 - plain.start, cell_prbs + 2 - plain.count};
}

Tti phich_subframe(int config, Tti pusch) { return pusch + kPhichDelay[config][pusch.subframe()]; }

std::optional<lte::PhichResource> phich_resource(const lte::Cell& cell, int config, Tti pusch, int first_prb,
                                                 int dmrs_field) {
  const int half = uses_second_phich_groups(config, pusch) ? 1 : 0;
  if (kPhichFactor[broadcast_config(cell)][phich_subframe(config, pusch).subframe()] <= half)
    return std::nullopt;
  const int groups = phich_units(cell) * (has_normal_prefix(cell) ? 1 : 2);
  const int sequences = has_normal_prefix(cell) ? 8 : 4;
  return lte::PhichResource{half * groups + (first_prb + dmrs_field) % groups,
                            (first_prb / groups + dmrs_field) % sequences};
}

Tti retransmission_subframe(int config, Tti pusch) {
  const Tti phich = phich_subframe(config, pusch);
  if (config == 0 && (uses_second_phich_groups(config, pusch) || phich.subframe() % 5 == 1)) return phich + 7;
  return phich + kGrantDelay[config][phich.subframe()];
}

PucchFamily family_of(lte::PucchFormat format) {
  if (format == lte::PucchFormat::f3) return PucchFamily::three;
  return format < lte::PucchFormat::f2 ? PucchFamily::one : PucchFamily::two;
}

lte::PrbSet pucch_prbs(const lte::Cell& cell, PucchPlace place) {
  const int from_edge = pucch_block(cell, place) / 2;
  lte::PrbSet prbs;
  if (place.resource < 0 || from_edge >= cell.prbs) return prbs;
  prbs.insert(from_edge);
  prbs.insert(cell.prbs - 1 - from_edge);
  return prbs;
}

bool interfere(const lte::Cell& cell, PucchPlace a, PucchPlace b) {
  const int block = pucch_block(cell, a);
  const int other_block = pucch_block(cell, b);
  if (block != other_block) return first_slot_prb(cell, block) == first_slot_prb(cell, other_block);
  if (a.family == b.family) return a.resource == b.resource;
  if (a.family == PucchFamily::three || b.family == PucchFamily::three) return true;
  // Formats 1 and 2 share only the mixed block, with a guard shift on either side (TS 36.211 §5.4).
  const int shift = (a.family == PucchFamily::two ? a : b).resource % 12;
  return block != cell.pucch.n_rb_cqi || cell.pucch.n_cs_an == 0 || shift >= 12 - cell.pucch.n_cs_an - 2;
}

int preamble_subframes(const lte::Cell& cell) {
  const int index = cell.prach.config_index;
  const int tdd_format = index < 20 ? 0 : index < 48 ? index / 10 - 1 : 4;
  return std::array{1, 2, 2, 3, 0}[cell.is_tdd() ? tdd_format : index / 16];
}

}  // namespace ebb::sim::audit
