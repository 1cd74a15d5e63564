// Which ECCEs a UE tries.

#include <algorithm>
#include <string_view>

#include "lte/epdcch.h"

namespace ebb::lte {
namespace {

constexpr EpdcchType kLocalized = EpdcchType::localized;
constexpr EpdcchType kDistributed = EpdcchType::distributed;

/// M_p^(L), a digit for each aggregation level. The levels start at 2 in case 1, and else at 1.
struct Counts {
  EpdcchType type = kDistributed;
  int prbs = 0;  ///< 0 where there is no second set.
  std::string_view cases_1_and_2{};
  std::string_view case_3{};

  bool fits(const EpdcchSet& set) const { return type == set.type && prbs == set.prbs.size(); }
};

// TS 36.213 Tables 9.1.4-1a to 9.1.4-5b.
// clang-format off
constexpr Counts kCounts[][kMaxEpdcchSets] = {
    {{kDistributed, 2, "42100", "84210"}},
    {{kDistributed, 4, "84210", "45421"}},
    {{kDistributed, 8, "64321", "44422"}},
    {{kLocalized, 2, "42100", "84210"}},
    {{kLocalized, 4, "84210", "66220"}},
    {{kLocalized, 8, "66220", "66220"}},
    {{kDistributed, 2, "42100", "23210"}, {kDistributed, 2, "42100", "23210"}},
    {{kDistributed, 4, "33110", "22211"}, {kDistributed, 4, "33110", "22211"}},
    {{kDistributed, 8, "32111", "22211"}, {kDistributed, 8, "32111", "22211"}},
    {{kDistributed, 4, "53110", "33311"}, {kDistributed, 2, "32100", "12110"}},
    {{kDistributed, 8, "44111", "34311"}, {kDistributed, 2, "22100", "11110"}},
    {{kDistributed, 8, "32211", "22211"}, {kDistributed, 4, "32110", "22211"}},
    {{kLocalized, 2, "42100", "33110"}, {kLocalized, 2, "42100", "33110"}},
    {{kLocalized, 4, "33110", "33110"}, {kLocalized, 4, "33110", "33110"}},
    {{kLocalized, 8, "33110", "33110"}, {kLocalized, 8, "33110", "33110"}},
    {{kLocalized, 4, "44110", "44110"}, {kLocalized, 2, "32100", "22110"}},
    {{kLocalized, 8, "54110", "44110"}, {kLocalized, 2, "22100", "22110"}},
    {{kLocalized, 8, "33110", "33110"}, {kLocalized, 4, "33110", "33110"}},
    {{kLocalized, 2, "42100", "44200"}, {kDistributed, 2, "42100", "12210"}},
    {{kLocalized, 4, "44000", "44200"}, {kDistributed, 4, "23210", "11211"}},
    {{kLocalized, 8, "44000", "44200"}, {kDistributed, 8, "12221", "11211"}},
    {{kLocalized, 2, "42000", "44200"}, {kDistributed, 4, "34210", "11211"}},
    {{kLocalized, 2, "42000", "44200"}, {kDistributed, 8, "12421", "11211"}},
    {{kLocalized, 4, "54110", "44210"}, {kDistributed, 2, "22100", "11210"}},
    {{kLocalized, 4, "44000", "44200"}, {kDistributed, 8, "12221", "11211"}},
    {{kLocalized, 8, "54210", "44400"}, {kDistributed, 2, "12100", "11110"}},
    {{kLocalized, 8, "64000", "44200"}, {kDistributed, 4, "12210", "11211"}},
};
// clang-format on

constexpr std::array<int64_t, kMaxEpdcchSets> kHashFactors = {39827, 39829};  // A_p
constexpr int kEpdcchHashModulus = 65537;
/// With fewer elements than this in a PRB pair, one ECCE is too small for a DCI.
constexpr int kRoomyPrb = 104;

/// The tables name two sets in one order only.
Counts counts_of(const EpdcchConfig& config, int set) {
  const auto& sets = config.sets;
  for (const auto& row : kCounts) {
    if (row[0].fits(sets[0]) && (sets.size() == 1 ? row[1].prbs == 0 : row[1].fits(sets[1]))) return row[set];
    if (sets.size() == 2 && row[0].fits(sets[1]) && row[1].fits(sets[0])) return row[1 - set];
  }
  return {};
}

/// The PRBs that PBCH, PSS or SSS reach into.
PrbSet broadcast_prbs(const Cell& cell, Tti tti) {
  if (tti.subframe() % 5 > (cell.is_tdd() ? 1 : 0)) return {};
  return PrbSet({cell.prbs / 2 - 3, 6 + cell.prbs % 2});
}

}  // namespace

EpdcchCandidates Epdcch::candidates(const EpdcchSearch& search) const {
  const bool two_blocks = search.format == DciFormat::f2 || search.format == DciFormat::f2a;
  const bool large_dci = two_blocks && (search.scheduled_prbs > 0 ? search.scheduled_prbs : cell_->prbs) >= 25;
  const bool case_1 = per_prb_ == 4 && (large_dci || prb_elements_ < kRoomyPrb);
  const PrbSet barred = broadcast_prbs(*cell_, tti_);

  EpdcchCandidates found;
  for (int set = 0; set < cell_->epdcch->sets.size(); ++set) {
    const auto& prbs = cell_->epdcch->sets[set].prbs;
    const bool near_broadcast =
        std::any_of(prbs.begin(), prbs.end(), [&](int prb) { return barred.contains(prb); });
    int64_t seed = search.c_rnti;  // Y_p,k
    for (int k = 0; k <= tti_.subframe(); ++k) seed = seed * kHashFactors[set] % kEpdcchHashModulus;

    const Counts counts = counts_of(*cell_->epdcch, set);
    int level = case_1 ? 2 : 1;
    for (const char digit : per_prb_ == 4 && !case_1 ? counts.case_3 : counts.cases_1_and_2) {
      const int wanted = digit - '0';
      const int places = ecces(set) / level;
      for (int m = 0; m < wanted && places > 0; ++m) {
        const int place = (static_cast<int>(seed) + m * places / wanted + search.cif) % places;
        const CceRange candidate{place * level, level, static_cast<int8_t>(set)};
        if (std::find(found.begin(), found.end(), candidate) != found.end()) continue;
        if (!near_broadcast || !prbs_of(footprint(candidate)).overlaps(barred)) found.push_back(candidate);
      }
      level *= 2;
    }
  }
  return found;
}

std::optional<CceRange> Epdcch::twin(const EpdcchSearch& search, CceRange ecces) const {
  const auto& sets = cell_->epdcch->sets;
  if (sets.size() < 2 || sets[0].scrambling_id != sets[1].scrambling_id) return std::nullopt;
  const Footprint own = footprint(ecces);
  for (const CceRange& other : candidates(search)) {
    if (other.set != ecces.set && other.level == ecces.level && footprint(other) == own) return other;
  }
  return std::nullopt;
}

}  // namespace ebb::lte
