#pragma once

#include "lte/prb_set.h"

namespace ebb::mac {

/// Calls `visit` with each stretch of consecutive PRBs, from the lowest.
template <class Visit>
void for_each_run(lte::PrbSet prbs, Visit visit) {
  constexpr lte::PrbRange kAll{0, 127};
  while (!prbs.empty()) {
    const int start = prbs.first();
    const lte::PrbRange run{start, (lte::PrbSet({start, kAll.count - start}) - prbs).first() - start};
    visit(run);
    prbs -= lte::PrbSet(run);
  }
}

inline lte::PrbRange widest_run(lte::PrbSet prbs) {
  lte::PrbRange widest;
  for_each_run(prbs, [&](lte::PrbRange run) { widest = run.count > widest.count ? run : widest; });
  return widest;
}

inline bool covers(lte::PrbSet prbs, lte::PrbRange range) { return (lte::PrbSet(range) - prbs).empty(); }

}  // namespace ebb::mac
