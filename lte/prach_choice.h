#pragma once

// Where in the frame a cell can keep its PRACH.

#include <span>

#include "lte/cell.h"

namespace ebb::lte {

/// Whether any of these patterns leaves a PRACH opportunity in the uplink.
bool prach_reachable(const Cell& cell, std::span<const Pattern> patterns);

/// The `auto` value of the configuration index.
int auto_prach_index(const Cell& cell);

}  // namespace ebb::lte
