#pragma once

#include "config/rules.h"
#include "sim/settings.h"

namespace ebb::config {

void declare_extensions(Key& parent, lte::Extensions& extensions);
/// Refuses an extension that cannot work in the scenario's cells, and warns of one that none of its UEs uses.
void check_extensions(Rules& rules, const lte::Extensions& extensions, const sim::Scenario& scenario);

}  // namespace ebb::config
