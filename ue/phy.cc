#include "ue/phy.h"

#include <algorithm>

#include "lte/control_region.h"
#include "lte/search_space.h"

namespace ebb::ue {

SearchSpace search_space(const lte::Cell& cell, lte::Tti tti, int cfi, const DciSearch& search) {
  SearchSpace space;
  const auto add = [&space](const auto& candidates) {
    for (const lte::CceRange& candidate : candidates) {
      if (std::find(space.begin(), space.end(), candidate) == space.end()) space.push_back(candidate);
    }
  };
  const int cces = lte::cce_count(cell, tti, cfi);
  const int seed = search.dedicated ? lte::search_space_seed(search.c_rnti, tti) : 0;
  for (const int level : lte::kAggregationLevels) {
    if (search.common) add(lte::common_candidates(cces, level));
    if (search.dedicated && !search.epdcch) add(lte::ue_candidates(seed, cces, level, search.cif));
  }
  if (search.epdcch) add(lte::Epdcch(cell, tti, search.special, cfi).candidates(search.on_epdcch()));
  return space;
}

bool Phy::seek(lte::Tti tti) {
  while (const std::optional<lte::Tti> next = next_subframe()) {
    if (next->in_cycle() == tti.in_cycle()) return true;
  }
  return false;
}

}  // namespace ebb::ue
