#pragma once

#include "config/rules.h"
#include "upper/core/settings.h"

namespace ebb::config {

void declare_core(Key& parent, core::Settings& settings);
void check_core(Rules& rules, const core::Settings& settings);

}  // namespace ebb::config
