#pragma once

// The extension `pusch_codebook: split`. The UL DAI counts only the part of the window that ends with the
// grant's subframe, and every later subframe has its place whether it is used or not. So the eNB need not raise
// the DAI, for all carriers, on account of what one of them may yet get.

#include "lte/feedback/lanes.h"

namespace ebb::lte {

/// W + 4⌈(U - W) / 4⌉: the least count from `items` up that the DAI may stand for.
constexpr int unwrapped_dai(int dai, int items) { return items + modulo(dai - items, 4); }

/// B_c. `early_items` is U, over the subframes up to `grant_tti`.
inline int split_subframes(const Lanes& lanes, int lane, int dai, int early_items, Tti grant_tti) {
  const int early = lanes.pdsch_subframes(lane, grant_tti);
  return std::min(unwrapped_dai(dai, early_items), early) + lanes.pdsch_subframes(lane) - early;
}

}  // namespace ebb::lte
