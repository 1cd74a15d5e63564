#pragma once

#include "config/rules.h"
#include "lte/cell.h"
#include "lte/pucch_layout.h"

namespace ebb::config {

/// An item of `cells`.
struct CellEntry {
  lte::Cell cell{};
  std::vector<int> patterns{};  ///< `eimta.pattern`, which is the MAC's to know.
};

void declare_cell(Key& key, CellEntry& entry);
/// A UL/DL configuration, or a list of them to cycle through.
Type<std::vector<int>> pattern_cycle();
/// A list of subframe numbers, kept as a bit for each.
Type<unsigned> subframe_set();

// Each of these fills in `auto` values and refuses what cannot be. They run in this order.

/// All that depends on neither the UEs nor the other carriers. `index` is its place in `cells`.
void settle_carrier(Rules& rules, CellEntry& entry, int index = 0);
/// Where PUCCH and PRACH lie.
void settle_layout(const Rules& rules, lte::Cell& cell, const lte::Population& population);
/// Whether the scheduler can serve the population with that layout.
void check_capacity(const Rules& rules, const CellEntry& entry, const lte::Population& population);
/// Whether the band has channels of the cell's width. Only a real UE minds, so off the air it is a warning.
void check_band_width(Rules& rules, lte::Cell& cell, bool on_air);

}  // namespace ebb::config
