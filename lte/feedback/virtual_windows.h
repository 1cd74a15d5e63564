#pragma once

// The extension `ack_windows: virtual`. Two windows of unequal size trade subframes until they balance, so that
// neither is padded and a shorter table, which loses less, will do.

#include "lte/feedback/lanes.h"

namespace ebb::lte {

/// Moves the latest subframes of the longer lane. Returns whether there were any to move.
inline bool balance_lanes(Lane& primary, Lane& secondary) {
  Lane& longer = primary.size() > secondary.size() ? primary : secondary;
  Lane& shorter = &longer == &primary ? secondary : primary;
  const int moves = (longer.size() - shorter.size()) / 2;
  for (int i = 0; i < moves; ++i) {
    shorter.push_back(longer.back());
    longer.pop_back();
  }
  return moves > 0;
}

/// Which of the four configured pairs serves the secondary's subframes that moved to the primary's lane. Those
/// that stayed have the pair that the TPC field names, and these the one beside it.
constexpr int moved_pair(int tpc) { return tpc ^ 1; }

}  // namespace ebb::lte
