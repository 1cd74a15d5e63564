#pragma once

// How `ebb sim` and `ebb run` report: docs/sim.md describes each figure.

#include <string>

#include "sim/summary.h"
#include "tools/json.h"

namespace ebb::tools {

Json summary_json(const sim::Summary& summary);
/// A table with a row for each UE, and a few lines on the cell.
std::string summary_text(const sim::Summary& summary);
/// Warns of each violation that was kept, and of whatever else must not happen.
void warn_of_faults(const sim::Summary& summary);

}  // namespace ebb::tools
