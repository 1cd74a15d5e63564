#pragma once

// The rules that span the items of `cells`.

#include "config/sections/cell.h"
#include "sim/settings.h"

namespace ebb::config {

/// Settles each carrier, with what a secondary must have in common with the primary.
void settle_carriers(Rules& rules, std::vector<CellEntry>& entries);
void settle_cross_carrier_starts(const Rules& rules, std::vector<CellEntry>& entries,
                                 std::span<const lte::UeProfile> ues);
/// Whether the carriers keep out of each other's way. Simulated ones do not hear each other, so off the air
/// two frames in one band are only a warning.
void check_frequencies(Rules& rules, const std::vector<CellEntry>& entries, bool on_air);

}  // namespace ebb::config
