#pragma once

// Resource allocation (TS 36.213 §7.1.6, §8.1). `cell_prbs` is the carrier's N_RB.

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "lte/downlink.h"

namespace ebb::lte {

/// Types 0 and 1, and the two kinds of type 2.
enum class AllocationType { rbgs, subset, localized, distributed };

/// The resource block assignment of a DCI.
struct Allocation {
  AllocationType type = AllocationType::localized;
  uint32_t value = 0;       ///< The whole field of type 0 or 1, or the RIV of type 2.
  bool second_gap = false;  ///< Distributed only: N_gap,2.

  constexpr bool operator==(const Allocation&) const = default;
};

/// P (TS 36.213 Table 7.1.6.1-1).
constexpr int rbg_size(int cell_prbs) {
  return cell_prbs <= 10 ? 1 : cell_prbs <= 26 ? 2 : cell_prbs <= 63 ? 3 : 4;
}
constexpr int rbg_count(int cell_prbs) { return (cell_prbs + rbg_size(cell_prbs) - 1) / rbg_size(cell_prbs); }
inline constexpr int kMaxRbgs = rbg_count(kMaxPrbs);
constexpr PrbRange rbg_prbs(int cell_prbs, int rbg) {
  const int size = rbg_size(cell_prbs);
  return {rbg * size, std::min(size, cell_prbs - rbg * size)};
}

/// The resource indication value of a range (TS 36.213 §7.1.6.3, §8.1.1).
uint32_t riv_of(int cell_prbs, PrbRange range);
/// None for a value that no range has.
std::optional<PrbRange> range_of_riv(int cell_prbs, uint32_t riv);
/// The width of a RIV field.
int riv_bits(int cell_prbs);

/// Type 0, for formats 1, 2 and 2A: every RBG that `prbs` touches.
Allocation allocate_rbgs(int cell_prbs, PrbSet prbs);
/// Type 2, localized, for formats 0 and 1A.
Allocation allocate_range(int cell_prbs, PrbRange range);

/// The PRBs of each slot of a PDSCH; none if the allocation is empty or impossible.
std::optional<std::array<PrbSet, 2>> allocated_prbs(int cell_prbs, DciFormat format,
                                                    const Allocation& allocation);
/// The width of format 1C's RIV, which counts in steps of several distributed blocks.
int compact_riv_bits(int cell_prbs);

/// A PUSCH's width has no prime factor above 5 (TS 36.211 §5.3.3).
bool is_pusch_size(int prbs);
/// The largest such width up to `prbs`; 0 for 0.
int largest_pusch_size(int prbs);

}  // namespace ebb::lte
