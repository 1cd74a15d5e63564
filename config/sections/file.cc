#include "config/sections/file.h"

#include <algorithm>

#include "config/sections/carriers.h"
#include "config/sections/core.h"
#include "config/sections/extensions.h"
#include "config/sections/mac.h"
#include "config/sections/radio.h"
#include "config/sections/rrc.h"

namespace ebb::config {
namespace {

/// Numbers are read as doubles, which hold every whole number up to this.
constexpr int64_t kMaxSeed = (int64_t{1} << 53) - 1;

void declare_sim(Key& parent, sim::Scenario& scenario) {
  Key& key = parent.section("sim", "The software UEs' world.");
  key.value("seed", scenario.seed, whole<uint64_t>(0, kMaxSeed),
            "Fixes every random draw; `--seed` overrides it.");
  key.value("first_sfn", scenario.first_sfn, whole(0, lte::kFramesPerCycle - 1),
            "The frame that a simulation starts in. A late one lets a short run cross the wrap.");
}

// Rules find a variable by its address, so they work on the entries; the layers want the cells side by side.
void publish_cells(FileEntries& file) {
  sim::Scenario& scenario = file.scenario;
  scenario.cells.clear();
  scenario.mac.patterns.clear();
  for (CellEntry& entry : file.cells) {
    entry.cell.extensions = file.extensions;
    lte::Cell& cell = scenario.cells.emplace_back(entry.cell);
    if (scenario.cells.size() > 1) cell.srs.reset();
    scenario.mac.patterns.push_back(entry.patterns);
  }
}

void settle_ues(Rules& rules, FileEntries& file) {
  std::vector<sim::UeSetup>& ues = file.scenario.ues;
  for (UeEntry& entry : file.ues) {
    settle_ue(rules, entry, file.scenario.cells);
    rules.require(
        entry.count, [&] { return std::ssize(ues) + entry.count <= kMaxFileUes; },
        fmt::format("brings the file to more than {} UEs", kMaxFileUes));
    ues.insert(ues.end(), entry.count, entry.setup);
  }
}

/// Of all that the cell must have room for: its software UEs, and what its subscribers may be given.
std::vector<lte::UeProfile> profiles_of(const sim::Scenario& scenario) {
  std::vector<lte::UeProfile> profiles;
  profiles.reserve(scenario.ues.size());
  for (const sim::UeSetup& ue : scenario.ues) profiles.push_back(ue.settings.profile);
  const size_t subscribers = std::min<size_t>(scenario.core.subscribers.size(), mac::kUeLimit);
  for (const lte::UeProfile& need : needs_of(scenario.rrc.offer, scenario.cells))
    profiles.insert(profiles.end(), subscribers, need);
  return profiles;
}

lte::Population settle_population(const Rules& rules, sim::Scenario& scenario) {
  mac::Settings& mac = scenario.mac;
  const size_t known = scenario.ues.size() + scenario.core.subscribers.size();
  rules.fill(mac.max_ues, std::clamp(static_cast<int>(known), mac.max_ues, mac::kUeLimit));
  return mac.population = lte::population_of(scenario.cells, profiles_of(scenario), mac.max_ues);
}

void check_fixed_mcs(const Rules& rules, sim::Scenario& scenario) {
  const auto has_qam256 = [](const sim::UeSetup& ue) { return ue.settings.profile.dl_qam256; };
  if (std::none_of(scenario.ues.begin(), scenario.ues.end(), has_qam256)) return;
  rules.require(
      scenario.mac.dl_mcs, [&] { return scenario.mac.dl_mcs != 28; },
      "is for retransmissions only with 256QAM (TS 36.213 Table 7.1.7.1-1A)");
}

void settle_radio(Rules& rules, FileEntries& file) {
  radio::Settings& radio = file.scenario.radio;
  const auto is_in_file = [&](const auto& variable) {
    return rules.is_given(variable) && rules.key(variable).place().is_in_file();
  };
  radio.transmission_named = radio.tx_gain_db && is_in_file(radio.tx_gain_db);
  for (CellEntry& entry : file.cells) {
    radio.transmission_named = radio.transmission_named && is_in_file(entry.cell.earfcn);
    check_band_width(rules, entry.cell, radio.driver == radio::Driver::uhd);
  }
  check_radio(rules, radio, file.scenario.cells);
  check_frequencies(rules, file.cells, radio.driver == radio::Driver::uhd);
}

}  // namespace

void declare_file(Key& root, FileEntries& file) {
  root.list("cells", file.cells, lte::kMaxCarriers,
            "The carriers, up to five. The first is the primary, which alone has random access, system "
            "information, paging, PUCCH and SRS.",
            declare_cell);
  root.list("ues", file.ues, kMaxFileUes,
            "Software UEs, in groups that are alike. With no list there are none.", declare_ue);
  declare_neighbours(root, file.scenario.neighbours);
  declare_mac(root, file.scenario.mac);
  declare_rrc(root, file.scenario.rrc);
  declare_core(root, file.scenario.core);
  declare_radio(root, file.scenario.radio);
  declare_sim(root, file.scenario);
  declare_extensions(root, file.extensions);
}

void settle_file(Rules& rules, FileEntries& file) {
  if (file.cells.empty()) rules.refuse(file.cells, "the list has no cell", "one cell, which may be just {}");
  settle_carriers(rules, file.cells);
  publish_cells(file);
  settle_ues(rules, file);
  settle_rrc(rules, file.scenario.rrc, file.scenario.cells);
  file.scenario.rrc.broadcast.plmn = file.scenario.core.plmn;
  file.scenario.rrc.broadcast.tac = file.scenario.core.tac;
  check_extensions(rules, file.extensions, file.scenario);
  settle_cross_carrier_starts(rules, file.cells, profiles_of(file.scenario));
  publish_cells(file);

  const lte::Population population = settle_population(rules, file.scenario);
  for (CellEntry& entry : file.cells) settle_layout(rules, entry.cell, population);
  check_capacity(rules, file.cells.front(), population);
  publish_cells(file);

  check_fixed_mcs(rules, file.scenario);
  check_core(rules, file.scenario.core);
  settle_radio(rules, file);
  for (radio::NeighbourSettings& neighbour : file.scenario.neighbours) {
    check_neighbour(rules, neighbour, static_cast<int>(file.cells.size()));
  }
}

}  // namespace ebb::config
