#include <cmath>
#include <csignal>
#include <limits>
#include <stdexcept>

#include "sim/capturer.h"
#include "sim/simulation.h"
#include "sim/tracer.h"
#include "tools/cell_arguments.h"
#include "tools/file_guard.h"
#include "tools/progress.h"
#include "tools/report/monitor.h"
#include "tools/summary.h"

namespace ebb::tools {
namespace {

constexpr int64_t kMaxSubframes = 1'000'000'000'000;

volatile std::sig_atomic_t interrupted = 0;

/// Runs in about 20 stretches of whole frames, none over a second, and shows the cell after each.
void run_with_progress(sim::Simulation& simulation, int64_t subframes, report::Monitor* monitor) {
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int /*signal*/) { interrupted = 1; });
  const int64_t stretch = std::clamp<int64_t>(subframes / 200, 1, 100) * lte::kSubframesPerFrame;
  Progress progress;
  for (int64_t done = 0; done < subframes && interrupted == 0;) {
    const int64_t step = std::min<int64_t>(lte::kSubframesPerFrame, subframes - done);
    simulation.run(step);
    if (monitor != nullptr) monitor->absorb();
    done += step;
    if (done % stretch != 0 && done != subframes) continue;
    const sim::Summary summary = simulation.summary();
    progress.show({.subframes = done,
                   .pattern = summary.pattern,
                   .dl_bits = summary.dl.account.delivered_bits,
                   .ul_bits = summary.ul.account.delivered_bits,
                   .ues = summary.mac.ues});
  }
}

ExitStatus simulate(CommandLine& line) {
  int64_t subframes = 2000;
  std::optional<double> seconds;
  std::optional<uint64_t> seed;
  std::string phy = "samples";
  std::string trace_path;
  std::string pcap_path;
  std::string report_path;
  bool json = false;
  sim::Simulation::Options options{.threads = 0};

  const CellArguments arguments(line);
  line.option("--subframes", subframes, "How long to run, in milliseconds of air time", 1, kMaxSubframes);
  line.option("--seconds", seconds, "The same in seconds", 0.001, kMaxSubframes / 1e3);
  line.exclusive("--subframes", "--seconds");
  line.option("--seed", seed, "Fixes every random choice, in place of the file's sim.seed", 0,
              std::numeric_limits<uint64_t>::max());
  line.option("--threads", options.threads, "0 for one a core; the result is the same with any", 0, 256);
  line.choice("--phy", phy, "The whole PHY, or block errors drawn from its curves", {"samples", "model"});
  line.option("--trace", trace_path, "Write every grant and acknowledgement as JSON Lines", "F.jsonl");
  line.option("--pcap", pcap_path, "Write every transport block for Wireshark", "F.pcap");
  line.option("--report", report_path, "Write a page of charts, which needs no other file", "F.html");
  line.option("--record", options.record, "Record the eNB's samples in SigMF, as NAME-dl and NAME-ul", "NAME");
  line.json_flag(json);
  line.parse();

  sim::Scenario scenario = arguments.load().scenario;
  scenario.seed = seed.value_or(scenario.seed);
  if (seconds) subframes = std::llround(*seconds * 1e3);
  if (phy == "model") options.phy = sim::PhyKind::model;
  if (options.phy == sim::PhyKind::model && !options.record.empty()) {
    throw std::invalid_argument("--record needs --phy samples: the model has no samples to record");
  }
  FileGuard files(arguments.path());
  files.add_record(options.record, scenario.cells.size());
  files.add_output("--trace", trace_path);
  files.add_output("--pcap", pcap_path);
  files.add_output("--report", report_path);
  std::optional<report::Monitor> monitor;
  if (!report_path.empty()) {
    monitor.emplace(report::subject_of(arguments.path(), scenario, "sim", options.phy),
                    report::Detail::everything);
    options.watchers.push_back(&monitor->collector());
  }
  std::optional<sim::Tracer> tracer;
  if (!trace_path.empty())
    options.watchers.push_back(&tracer.emplace(trace_path, scenario.first_subframe() + subframes));
  std::optional<sim::Capturer> capturer;
  if (!pcap_path.empty())
    options.watchers.push_back(&capturer.emplace(pcap_path, scenario.first_subframe() + subframes));

  sim::Simulation simulation(scenario, options);
  if (monitor) monitor->collector().attach(simulation.mac(), simulation.upper());
  run_with_progress(simulation, subframes, monitor ? &*monitor : nullptr);

  // The summary goes first, so that a full disk does not cost it.
  const sim::Summary summary = simulation.summary();
  warn_of_faults(summary);
  if (json) {
    print_json(summary_json(summary));
  } else {
    print_text(summary_text(summary));
  }
  if (tracer) tracer->close();
  if (capturer) capturer->close();
  simulation.finish();
  if (monitor) {
    monitor->finish(summary);
    monitor->save(report_path);
  }
  return summary.violations() == 0 ? ExitStatus::done : ExitStatus::failed;
}

const Subcommand kSim("sim", "Run a cell and its software UEs, as fast as it can", simulate);

}  // namespace
}  // namespace ebb::tools
