#include "tools/rates.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "tools/command.h"
#include "tools/output.h"

namespace ebb::tools {
namespace {

struct Study {
  const char* name;
  RateTable (*measure)(int trials);
};
constexpr std::array kStudies = {Study{"epdcch", epdcch_rates}, Study{"overlay", overlay_rates},
                                 Study{"format3", format3_rates}};

std::string study_names() {
  std::string names;
  for (const Study& study : kStudies) names += (names.empty() ? "" : ", ") + std::string(study.name);
  return names;
}

Json as_json(const RateTable& table) {
  Json rows = Json::array();
  for (const RateTable::Row& row : table.rows) {
    Json object = Json::object();
    auto column = table.columns.begin();
    for (const std::string& label : row.labels) object.set(*column++, label);
    for (const double rate : row.rates) object.set(*column++, rate);
    rows.push(object);
  }
  return rows;
}

std::string as_markdown(const RateTable& table) {
  std::string text = fmt::format("| {} |\n|", fmt::join(table.columns, " | "));
  for (size_t column = 0; column < table.columns.size(); ++column) text += "---|";
  for (const RateTable::Row& row : table.rows) {
    text += fmt::format("\n| {} |", fmt::join(row.labels, " | "));
    for (const double rate : row.rates)
      text += rate == 0 ? " 0 |" : fmt::format(" {:.{}f}% |", 100 * rate, rate < 0.01 ? 2 : 1);
  }
  return text + "\n";
}

ExitStatus rates(CommandLine& line) {
  std::string name;
  int trials = 1000;
  bool json = false;
  const std::string help = "One of " + study_names();
  line.positional("STUDY", name, help.c_str());
  line.option("--trials", trials, "Subframes for each figure", 1, 1'000'000);
  line.json_flag(json);
  line.parse();

  const auto study =
      std::find_if(kStudies.begin(), kStudies.end(), [&](const Study& one) { return one.name == name; });
  if (study == kStudies.end())
    throw std::invalid_argument(fmt::format("no study \"{}\": there are {}", name, study_names()));
  const RateTable table = study->measure(trials);
  json ? print_json(as_json(table)) : print_text(as_markdown(table));
  return ExitStatus::done;
}

const Subcommand kRates("rates", "Measure a control channel's error rate against SNR", rates);

}  // namespace
}  // namespace ebb::tools
