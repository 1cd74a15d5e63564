#pragma once

#include "config/rules.h"
#include "lte/cell.h"

namespace ebb::config {

void declare_epdcch(Key& parent, std::optional<lte::EpdcchConfig>& epdcch);
/// All but the sets' PUCCH offsets, which belong to the layout.
void settle_epdcch(const Rules& rules, lte::Cell& cell);

/// Refuses a first symbol that no control region of this carrier ends before.
void check_start_symbol(const Rules& rules, const lte::Cell& cell, int& symbol);

}  // namespace ebb::config
