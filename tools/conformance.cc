#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstdio>
#include <sstream>
#include <stdexcept>

#include "sim/conformance/measurement.h"
#include "tools/command.h"
#include "tools/output.h"

namespace ebb::tools {
namespace {

using sim::conformance::Fault;
using sim::conformance::Measurement;
using sim::conformance::Requirement;

std::string lower_case(std::string text) {
  for (char& letter : text) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

/// The rows whose names hold the filter, or failing that each of its words.
std::vector<Requirement> select(const std::string& filter) {
  const auto keep = [](const std::vector<std::string>& parts) {
    std::vector<Requirement> rows = sim::conformance::requirements();
    std::erase_if(rows, [&](const Requirement& row) {
      return !std::all_of(parts.begin(), parts.end(), [name = lower_case(row.name)](const std::string& part) {
        return name.find(part) != std::string::npos;
      });
    });
    return rows;
  };
  std::vector<Requirement> rows = keep({lower_case(filter)});
  if (!rows.empty()) return rows;
  std::vector<std::string> words;
  std::istringstream stream(lower_case(filter));
  for (std::string word; stream >> word;) words.push_back(word);
  rows = keep(words);
  if (!rows.empty()) return rows;
  throw std::invalid_argument(fmt::format(R"(--filter: no test's name holds "{}"; names read like "{}")",
                                          filter, sim::conformance::requirements().front().name));
}

/// Throughput is stated as what gets through, all else as errors.
double stated(const Requirement& row, double error_share) {
  return row.fault == Fault::lost_throughput ? 1 - error_share : error_share;
}

Json decibels(std::optional<float> value) { return value ? Json::rounded(*value, 1) : Json(); }

Json to_json(const Requirement& row, const Measurement& found) {
  return {{"name", row.name},
          {"required_snr_db", decibels(row.snr_db)},
          {"snr_db", decibels(found.snr_db)},
          {"margin_db", decibels(found.margin_db)},
          {"measure", row.fault == Fault::lost_throughput ? "throughput" : "errors"},
          {"limit", Json::rounded(stated(row, row.limit), 5)},
          {"measured", Json::rounded(stated(row, found.at_required.share()), 5)},
          {"trials", found.trials},
          {"pass", found.passed}};
}

constexpr auto kColumns = "{:<54} {:>8} {:>6} {:>6} {:>6} {:>8} {:>6}  {}\n";

std::string to_text(const Requirement& row, const Measurement& found) {
  const auto figure = [](std::optional<float> value) {
    return value ? fmt::format("{:.1f}", std::abs(*value) < 0.05F ? 0 : *value) : "-";
  };
  const bool throughput = row.fault == Fault::lost_throughput;
  return fmt::format(kColumns, row.name, figure(row.snr_db), figure(found.snr_db), figure(found.margin_db),
                     fmt::format("{}{:g}%", throughput ? '>' : '<', 100 * stated(row, row.limit)),
                     fmt::format("{:.{}f}%", 100 * stated(row, found.at_required.share()), throughput ? 1 : 2),
                     found.trials, found.passed ? "pass" : "FAIL");
}

ExitStatus conformance(CommandLine& line) {
  std::string filter;
  sim::conformance::Effort effort;
  int threads = 0;
  bool json = false;
  line.option("--filter", filter, "Only the tests whose names hold this, or all its words, in any letter case");
  line.option("--effort", effort.trials, "Multiply the number of trials by this", 0.01, 100);
  line.option("--seed", effort.seed, "Decides payloads, fading and noise", 0, UINT64_MAX);
  line.option("--threads", threads, "How many tests run at once; 0 for one a core", 0, 1024);
  line.json_flag(json);
  line.parse();

  const std::vector<Requirement> rows = select(filter);
  if (!json)
    print_text(fmt::format(kColumns, "TS 36.104 test (SNRs in dB)", "required", "ours", "margin", "limit",
                           "measured", "trials", "result"));
  Json results = Json::array();
  int failed = 0;
  sim::conformance::measure_all(rows, effort, threads, [&](int i, const Measurement& found) {
    failed += found.passed ? 0 : 1;
    results.push(to_json(rows[i], found));
    if (json) {
      std::fputs(fmt::format("{} of {}: {}\n", i + 1, rows.size(), rows[i].name).c_str(), stderr);
    } else {
      print_text(to_text(rows[i], found));
    }
  });
  if (json) {
    print_json({{"rows", results}, {"failed", failed}, {"pass", failed == 0}});
  } else {
    print_text(fmt::format("{} passed, {} failed\n", std::ssize(rows) - failed, failed));
  }
  return failed == 0 ? ExitStatus::done : ExitStatus::failed;
}

const Subcommand kConformance("conformance", "Run the receiver tests of TS 36.104 §8", conformance);

}  // namespace
}  // namespace ebb::tools
