#pragma once

#include <span>

#include "config/rules.h"
#include "config/sections/traffic.h"
#include "sim/settings.h"

namespace ebb::config {

/// The most software UEs of one file. Those past `mac.max_ues` are turned away.
inline constexpr int kMaxFileUes = 2048;
/// The category of a UE that asks for 256QAM and names none.
inline constexpr int kQam256Category = 11;

/// An item of `ues`.
struct UeEntry {
  int count = 1;
  sim::UeSetup setup{};
  std::vector<TrafficEntry> traffic{};
};

void declare_ue(Key& key, UeEntry& entry);
/// Fills in `auto` values and refuses what cannot be, among cells that are settled but for their layout.
void settle_ue(Rules& rules, UeEntry& entry, std::span<const lte::Cell> cells);

// What the `rrc` section has too.
Type<lte::AckMode> ack_modes();
void declare_drx_and_sps(Key& key, lte::UeProfile& ue);
void check_carrier_list(Rules& rules, lte::UeProfile& ue, std::span<const lte::Cell> cells);
void check_drx(Rules& rules, const lte::UeProfile& ue, const lte::Cell& primary);
bool allows_ack_mode(const lte::UeProfile& ue, std::span<const lte::Cell> cells);

/// Whether a UE of this category can take the largest block of 256QAM.
bool takes_qam256(int category);
/// P_A, which a decode case has too.
Type<float> pdsch_power_offset();

}  // namespace ebb::config
