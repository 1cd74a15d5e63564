#pragma once

#include "config/rules.h"
#include "lte/ue_config.h"
#include "traffic/settings.h"

namespace ebb::config {

/// An item of a UE's `traffic`: a logical channel, and what arrives for it.
struct TrafficEntry {
  lte::LogicalChannel channel{};
  traffic::Channel flows{};
};

void declare_traffic(Key& parent, std::vector<TrafficEntry>& entries);
/// Checks the entries, and hands them to the UE's profile and its traffic settings.
void settle_traffic(const Rules& rules, std::vector<TrafficEntry>& entries, lte::UeProfile& profile,
                    traffic::Settings& settings);

}  // namespace ebb::config
