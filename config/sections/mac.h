#pragma once

#include "config/key.h"
#include "mac/settings.h"

namespace ebb::config {

void declare_mac(Key& parent, mac::Settings& settings);

}  // namespace ebb::config
