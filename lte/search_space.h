#pragma once

// Where a UE looks for its DCIs (TS 36.213 §9.1.1).

#include <array>

#include "lte/downlink.h"

namespace ebb::lte {

inline constexpr std::array kAggregationLevels = {1, 2, 4, 8};

/// The distinct candidates of one aggregation level, in the standard's order.
using Candidates = Bounded<CceRange, 6>;

/// Empty at levels 1 and 2.
Candidates common_candidates(int cce_count, int level);

/// Y_k, which places a UE's own search space in a subframe.
int search_space_seed(Rnti rnti, Tti tti);
/// `carrier_field` is n_CI, where the UE's DCIs have that field.
Candidates ue_candidates(int seed, int cce_count, int level, int carrier_field = 0);

}  // namespace ebb::lte
