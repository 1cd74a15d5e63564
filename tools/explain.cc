#include <algorithm>

#include "config/sections/rrc.h"
#include "config/sections/ue.h"
#include "tools/cell_arguments.h"
#include "tools/explain/explanation.h"
#include "tools/explain/page.h"

namespace ebb::tools {
namespace {

/// Has all that the explanation depends on, so that UEs of one name are of one kind.
std::string name_of_kind(const lte::Connection& connection, bool extended) {
  const lte::UeProfile& profile = connection.profile;
  const auto any_cell = [&](auto holds) {
    return std::any_of(connection.cells.begin(), connection.cells.end(), holds);
  };
  const bool aggregates = connection.cells.size() > 1;
  std::vector<std::string> words = {profile.release == 8 ? "Release 8 (legacy)"
                                                         : "Release " + std::to_string(profile.release)};
  const auto add = [&](bool holds, const std::string& word) {
    if (holds) words.push_back(word);
  };
  add(any_cell([](const lte::ServingCell& serving) { return serving.adaptive; }), "adaptive");
  add(aggregates, explain::named("carrier", {profile.carriers.begin(), profile.carriers.end()}));
  add(aggregates && profile.cross_carrier, "cross-carrier");
  add(aggregates && !profile.ul_aggregation, "one uplink");
  add(aggregates && profile.half_duplex, "half-duplex");
  add(aggregates || connection.primary().is_tdd(),
      std::array{"bundling", "multiplexing", "format 3"}[static_cast<size_t>(profile.ack_mode)]);
  add(profile.transmission_mode >= 3, "two codewords");
  add(profile.epdcch, "EPDCCH");
  add(profile.dl_sps && profile.ack_mode == lte::AckMode::format3, "SPS");
  add(extended && profile.release >= 12 && profile.extensions, "extensions");
  return explain::joined(words, ", ");
}

void add_kind(explain::Explanation& explanation, std::span<const lte::Cell> cells,
              const lte::UeProfile& profile, std::optional<int> ue) {
  const lte::Connection connection = lte::connection_of(cells, {profile});
  const std::string name = name_of_kind(connection, !explanation.extensions.empty());
  std::vector<explain::Kind>& kinds = explanation.kinds;
  auto kind = std::find_if(kinds.begin(), kinds.end(), [&](const auto& known) { return known.name == name; });
  if (kind == kinds.end()) {
    kind =
        kinds.insert(kind, {name, {}, profile, explain::acks_of(connection), explain::ack_clause(connection)});
    for (int place = 0; place < connection.cells.size(); ++place)
      kind->carriers.push_back(explain::serving_of(connection, place));
  }
  if (ue) kind->ues.push_back(*ue);
}

/// What the `rrc:` section makes of a legacy UE, and of one that can do all. Only a software UE can show the
/// extensions, so one is made up if there is none.
std::vector<lte::UeProfile> visitors(const sim::Scenario& scenario) {
  lte::UeProfile offer = scenario.rrc.offer;
  lte::UeProfile legacy{.release = 8, .ack_mode = offer.ack_mode, .transmission_mode = offer.transmission_mode};
  if (!config::allows_ack_mode(legacy, scenario.cells)) legacy.ack_mode = lte::AckMode::bundling;
  // The timing of configuration 5 allows two carriers (TS 36.213 §10.1.3.2).
  for (const lte::ServingCell& serving : lte::connection_of(scenario.cells, {offer}).cells) {
    if (serving.dl_reference == lte::Pattern(5)) offer.carriers.resize(std::min(offer.carriers.size(), 2));
  }
  std::vector<lte::UeProfile> profiles = {legacy, config::needs_of(offer, scenario.cells).front()};
  if (scenario.ues.empty()) profiles.emplace_back(lte::UeProfile(profiles.back())).extensions = true;
  return profiles;
}

explain::Explanation explanation_of(const config::CellFile& file) {
  const sim::Scenario& scenario = file.scenario;
  explain::Explanation explanation;
  for (const lte::Cell& cell : scenario.cells)
    explanation.frames.push_back(explain::frame_of(cell, explanation.frames.empty()));

  const config::CellFile plain = config::parse_cell_file("cells: [{}]");
  for (const config::Node& key : file.settings.find("extensions")->children) {
    if (key.brief() != plain.settings.find("extensions")->find(key.key)->brief())
      explanation.extensions.emplace_back(key.key, key.brief());
  }

  for (int i = 0; i < std::ssize(scenario.ues); ++i)
    add_kind(explanation, scenario.cells, scenario.ues[i].settings.profile, i);
  if (scenario.ues.empty() || !scenario.core.subscribers.empty()) {
    for (const lte::UeProfile& profile : visitors(scenario)) add_kind(explanation, scenario.cells, profile, {});
  }
  explanation.pucch = explain::pucch_map(scenario.cells[0], scenario.mac.sized_population(), explanation.kinds);
  explanation.prach_prbs = explain::prach_prbs_of(scenario.cells[0]);
  return explanation;
}

ExitStatus explain_cell(CommandLine& line) {
  const CellArguments arguments(line);
  bool json = false;
  line.json_flag(json);
  line.parse();

  const config::CellFile file = arguments.load();
  const explain::Explanation explanation = explanation_of(file);
  if (json) {
    print_json(explain::as_json(explanation));
  } else {
    print_text(explain::as_text(explanation));
  }
  return ExitStatus::done;
}

const Subcommand kExplain("explain", "Show a cell's frame, HARQ timing, DCI fields and PUCCH map",
                          explain_cell);

}  // namespace
}  // namespace ebb::tools
