#include <fmt/core.h>

#include "lte/band.h"
#include "tools/cell_arguments.h"

namespace ebb::tools {
namespace {

Json to_json(const config::Node& node) {
  using Kind = config::Node::Kind;
  if (node.kind == Kind::text) return node.value;
  if (node.kind == Kind::plain) return Json::literal(node.value);
  if (node.kind != Kind::list && node.kind != Kind::map) return {};
  Json json = node.kind == Kind::list ? Json::array() : Json::object();
  for (const config::Node& child : node.children) {
    node.kind == Kind::list ? json.push(to_json(child)) : json.set(child.key, to_json(child));
  }
  return json;
}

std::string describe(const lte::Cell& cell) {
  std::string text = fmt::format(
      "  PCI {}, {} PRBs at {} MHz (EARFCN {}, band {}), ", cell.pci, cell.prbs,
      static_cast<double>(lte::frequencies_of(cell.earfcn).value_or(lte::CarrierFrequencies{}).dl_hz) / 1e6,
      cell.earfcn, lte::band_of(cell.earfcn).value_or(lte::Band{}).number);
  if (!cell.is_tdd()) return text + "FDD\n";
  text += fmt::format("TDD configuration {} ({})", cell.tdd.config, cell.pattern().letters());
  if (cell.eimta) text += fmt::format(", adaptive up to {}", cell.eimta->dl_reference);
  return text + '\n';
}

ExitStatus check(CommandLine& line) {
  const CellArguments arguments(line);
  bool json = false;
  line.flag("--json", json, "Print the settings, with every default and auto filled in");
  line.parse();

  const config::CellFile file = arguments.load();
  if (json) {
    print_json(to_json(file.settings));
    return ExitStatus::done;
  }
  std::string text = fmt::format("{} is a good cell file.\n", arguments.path());
  for (const lte::Cell& cell : file.scenario.cells) text += describe(cell);
  const size_t ues = file.scenario.ues.size();
  text += fmt::format("  {} software UE{}, room for {}\n", ues, ues == 1 ? "" : "s", file.scenario.mac.max_ues);
  print_text(text);
  return ExitStatus::done;
}

const Subcommand kCheck("check", "Check a cell file", check);

}  // namespace
}  // namespace ebb::tools
