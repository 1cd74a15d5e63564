#pragma once

#include "config/rules.h"
#include "lte/cell.h"
#include "radio/settings.h"

namespace ebb::config {

void declare_radio(Key& parent, radio::Settings& settings);
void declare_channel(Key& parent, radio::ChannelSettings& settings);
void declare_neighbours(Key& parent, std::vector<radio::NeighbourSettings>& neighbours);

void check_neighbour(const Rules& rules, radio::NeighbourSettings& neighbour, int carriers);
/// Whether the radio can carry these cells.
void check_radio(const Rules& rules, const radio::Settings& settings, const std::vector<lte::Cell>& cells);

}  // namespace ebb::config
