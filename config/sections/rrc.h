#pragma once

#include <span>
#include <vector>

#include "config/rules.h"
#include "upper/settings.h"

namespace ebb::config {

void declare_rrc(Key& parent, upper::Settings& settings);
/// Fills in `auto` values and refuses what cannot be, among cells that are settled but for their layout.
void settle_rrc(Rules& rules, upper::Settings& settings, std::span<const lte::Cell> cells);
/// A profile for each kind of PUCCH resource that one UE may need of this offer.
std::vector<lte::UeProfile> needs_of(const lte::UeProfile& offer, std::span<const lte::Cell> cells);

}  // namespace ebb::config
