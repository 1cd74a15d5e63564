#pragma once

#include "config/key.h"
#include "mac/settings.h"

namespace ebb::config {

void declare_mac(Key& parent, mac::Settings& settings);
void declare_extensions(Key& parent);

}  // namespace ebb::config
