// `ebb curves`: measures the PHY's error curves, and writes the two tables that hold them into a source tree.

#include <fmt/format.h>

#include <cstdio>
#include <fstream>
#include <stdexcept>

#include "sim/model/survey.h"
#include "tools/command.h"

namespace ebb::tools {
namespace {

void write_file(const std::string& path, const std::string& text) {
  std::ofstream file(path);
  if (!(file << text).flush()) throw std::runtime_error("cannot write " + path);
  fmt::print(stderr, "wrote {}\n", path);
}

ExitStatus curves(CommandLine& line) {
  std::string source;
  int trials = 400;
  line.positional("SOURCE", source, "The root of ebb's source tree");
  line.option("--trials", trials, "Subframes for each curve", 40, 100'000);
  line.parse();

  const std::string model_path = source + "/sim/model/measured.cc";
  const std::string link_path = source + "/lte/required_snr.h";
  for (const std::string& path : {model_path, link_path}) {
    if (!std::fstream(path))
      throw std::invalid_argument(
          fmt::format("{} is no source tree of ebb that can be written to: cannot open {}", source, path));
  }
  const sim::model::Measurements measurements =
      sim::model::survey(trials, [](const std::string& part) { fmt::print(stderr, "measuring {}\n", part); });
  write_file(model_path, sim::model::model_table(measurements, trials));
  write_file(link_path, sim::model::link_table(measurements, trials));
  return ExitStatus::done;
}

const Subcommand kCurves("curves", "Measure the PHY's error curves for link adaptation and --phy model",
                         curves);

}  // namespace
}  // namespace ebb::tools
