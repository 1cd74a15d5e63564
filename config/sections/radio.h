#pragma once

#include "config/rules.h"
#include "radio/settings.h"

namespace ebb::config {

void declare_radio(Key& parent, radio::Settings& settings);
void declare_channel(Key& parent, radio::ChannelSettings& settings);

}  // namespace ebb::config
