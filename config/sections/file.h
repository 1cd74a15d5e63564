#pragma once

#include "config/sections/cell.h"
#include "config/sections/ue.h"

namespace ebb::config {

/// The variables of a whole cell file.
struct FileEntries {
  std::vector<CellEntry> cells = std::vector<CellEntry>(1);
  std::vector<UeEntry> ues{};
  lte::Extensions extensions{};
  sim::Scenario scenario{};  ///< Gets its cells and UEs from the entries, once they are settled.
};

void declare_file(Key& root, FileEntries& file);
/// Fills in every `auto` value, refuses what cannot be, and completes the scenario.
void settle_file(Rules& rules, FileEntries& file);

}  // namespace ebb::config
