#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "radio/support.h"
#include "sim/live_ue.h"
#include "tools/cell_arguments.h"
#include "tools/file_guard.h"
#include "tools/live.h"

namespace ebb::tools {
namespace {

const char* name_of(ue::State state) {
  constexpr const char* kNames[] = {"off", "searching", "idle", "connecting", "connected"};
  return kNames[static_cast<int>(state)];
}

double mbps(int64_t bits, int64_t subframes) {
  return static_cast<double>(bits) / 1e3 / static_cast<double>(std::max<int64_t>(subframes, 1));
}

/// The rates are those since `last`.
std::string line_of(const sim::LiveUe::Status& status, const sim::LiveUe::Status& last) {
  const int64_t subframes = status.subframes - last.subframes;
  return fmt::format("{:7.3f} s  {:<10}  DL {:6.2f} Mb/s  UL {:6.2f} Mb/s",
                     static_cast<double>(status.subframes) / 1e3, name_of(status.state),
                     mbps(status.dl_bits - last.dl_bits, subframes),
                     mbps(status.ul_bits - last.ul_bits, subframes));
}

void print(const sim::LiveUe& live, int index, const radio::Counters& counters, bool json) {
  const sim::LiveUe::Status status = live.status();
  const ue::Stats stats = live.ue().stats();
  const traffic::SinkStats received = live.ue().flows().stats().received;
  const int64_t corrupt = received.corrupt_sdus + stats.bad_pdus + stats.bad_si_blocks;
  if (json) {
    return print_json({{"subframes", status.subframes},
                       {"index", index},
                       {"state", name_of(status.state)},
                       {"rnti", stats.rnti != 0 ? Json(stats.rnti) : Json()},
                       {"dl_mbps", Json::rounded(mbps(stats.dl_bits, status.subframes), 4)},
                       {"ul_mbps", Json::rounded(mbps(stats.ul_bits, status.subframes), 4)},
                       {"corrupt_blocks", corrupt},
                       {"acquisitions", stats.acquisitions},
                       {"si_blocks", stats.si_blocks},
                       {"preambles", stats.preambles},
                       {"connections", stats.connections},
                       {"link_failures", stats.link_failures},
                       {"dl_failures", stats.dl_failures},
                       {"ul_retransmissions", stats.ul_retransmissions},
                       {"radio", counters_json(counters)}});
  }
  const std::string faults = counters_text(counters);
  print_text(fmt::format(
      "UE {}: {}\nCell acquisitions {}, connections {}, link failures {}, corrupt blocks {}.\nRadio: {}.\n",
      index, line_of(status, {}), stats.acquisitions, stats.connections, stats.link_failures, corrupt,
      faults.empty() ? "no faults" : faults));
}

ExitStatus run_ue(CommandLine& line) {
  int index = 0;
  std::optional<uint64_t> seed;
  bool json = false;

  const CellArguments arguments(line);
  const Duration duration(line);
  line.option("--index", index, "Which of the file's UEs this is, from 0, with each `count` expanded", 0,
              std::numeric_limits<int>::max());
  line.option("--seed", seed, "Fixes its random choices, which otherwise differ at each start", 0,
              std::numeric_limits<uint64_t>::max());
  line.json_flag(json);
  line.parse();

  const sim::Scenario scenario = arguments.load().scenario;
  if (index >= radio::length(scenario.ues)) {
    throw std::invalid_argument(fmt::format("--index is {} and counts from 0, but {} has {} UE{}", index,
                                            arguments.path(), scenario.ues.size(),
                                            scenario.ues.size() == 1 ? "" : "s"));
  }
  FileGuard(arguments.path()).add_radio(scenario.radio, scenario.ues[index].settings.profile.carriers);
  radio::RealTime host = sim::prepare_host(scenario.radio);
  const radio::Radios devices = sim::open_radios(scenario, index);
  sim::RadioSet radios(devices);
  const std::atomic<bool>& stop = stop_on_signals();
  sim::LiveUe ue(scenario, index, seed.value_or(radio::monotonic_ns()), radios.each);
  {
    const std::jthread reporter = report_each_second([&, last = ue.status()]() mutable {
      const sim::LiveUe::Status status = ue.status();
      const std::string line = fmt::format("{}  {}", line_of(status, last), counters_text(radios.counters()));
      std::fprintf(stderr, "%s\n", line.substr(0, line.find_last_not_of(' ') + 1).c_str());
      last = status;
    });
    engage(host);
    ue.start();
    while (!stop && ue.status().subframes < duration.subframes() && ue.step()) {
    }
    radio::leave_real_time();
    radios.stop();
  }
  print(ue, index, radios.counters(), json);
  radios.check();
  return ExitStatus::done;
}

const Subcommand kUe("ue", "Run one of the file's software UEs on the file's radio", run_ue);

}  // namespace
}  // namespace ebb::tools
