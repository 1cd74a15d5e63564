#include <fmt/core.h>

#include <deque>
#include <stdexcept>

#include "enb/pcap.h"
#include "enb/trace.h"
#include "radio/recorder.h"
#include "sim/live_cell.h"
#include "tools/cell_arguments.h"
#include "tools/file_guard.h"
#include "tools/live.h"
#include "tools/progress.h"
#include "tools/report/http_server.h"
#include "tools/summary.h"

namespace ebb::tools {
namespace {

void show(Progress& progress, const sim::LiveCell::Status& status, const radio::Counters& counters,
          const std::string& table) {
  std::string faults = counters_text(counters);
  if (status.late_subframes > 0)
    faults = fmt::format("{} late{}{}", status.late_subframes, faults.empty() ? "" : "; radio: ", faults);
  progress.show({status.subframes, status.pattern, status.dl_bits, status.ul_bits, status.ues}, faults, table);
}

void announce(const report::HttpServer& server) {
  fmt::print(stderr, "The live page is at {0}, and the metrics at {0}metrics\n", server.url());
  if (!server.is_loopback()) warn("whoever can reach that address can read them: there is no password");
}

void log_events(sim::LiveCell& cell) {
  while (const auto event = cell.poll_event()) inform(core::describe(*event));
}

struct Losses {
  radio::Counters radio{};
  int64_t trace_events = 0;
  int64_t pcap_frames = 0;
  int64_t recorded_samples = 0;
};

void print(const sim::Summary& summary, const Losses& losses, bool json) {
  warn_of_faults(summary);
  if (losses.trace_events > 0)
    warn(fmt::format("the disk was too slow: the trace lacks {} events", losses.trace_events));
  if (losses.pcap_frames > 0)
    warn(fmt::format("the disk was too slow: the capture lacks {} frames", losses.pcap_frames));
  if (losses.recorded_samples > 0) {
    warn(fmt::format("the disk was too slow: {} samples were recorded as silence", losses.recorded_samples));
  }
  if (json) {
    return print_json(summary_json(summary)
                          .set("radio", counters_json(losses.radio))
                          .set("dropped_trace_events", losses.trace_events)
                          .set("dropped_pcap_frames", losses.pcap_frames)
                          .set("dropped_recorded_samples", losses.recorded_samples));
  }
  const std::string faults = counters_text(losses.radio);
  print_text(summary_text(summary) + fmt::format("Radio: {}.\n", faults.empty() ? "no faults" : faults));
}

ExitStatus run(CommandLine& line) {
  std::string trace_path;
  std::string pcap_path;
  std::string report_path;
  std::optional<int> http_port;
  std::string http_address;
  std::string record;
  bool json = false;
  sim::LiveCell::Options options;

  const CellArguments arguments(line);
  const Duration duration(line);
  line.option("--threads", options.threads, "That do the PHY and the MAC; 0 for one a core", 0, 256);
  line.option("--trace", trace_path, "Write every grant and acknowledgement as JSON Lines", "F.jsonl");
  line.option("--pcap", pcap_path, "Write every transport block for Wireshark", "F.pcap");
  line.option("--report", report_path, "Write a page of charts, which needs no other file", "F.html");
  line.option("--http", http_port, "Serve that page live, and /metrics, on this port; 0 for any", 0, 65535);
  line.option("--http-address", http_address, "Where to serve them, in place of 127.0.0.1", "IP");
  line.option("--record", record, "Record the eNB's samples in SigMF, as NAME-dl and NAME-ul", "NAME");
  line.json_flag(json);
  line.parse();
  if (!http_address.empty() && !http_port) throw std::invalid_argument("--http-address needs --http PORT");

  const sim::Scenario scenario = arguments.load().scenario;
  FileGuard files(arguments.path());
  files.add_radio(scenario.radio, scenario.cells.size());
  files.add_record(record, scenario.cells.size());
  files.add_output("--trace", trace_path);
  files.add_output("--pcap", pcap_path);
  files.add_output("--report", report_path);

  const bool has_page = !report_path.empty() || http_port;
  report::Monitor monitor(report::subject_of(arguments.path(), scenario, "run"),
                          has_page ? report::Detail::everything : report::Detail::statistics);
  options.observers.push_back(&monitor.collector());
  std::optional<report::HttpServer> server;
  if (http_port) server.emplace(monitor, http_address.empty() ? "127.0.0.1" : http_address, *http_port);

  const bool deadlines = sim::has_deadlines(scenario.radio);
  options.timing = deadlines ? enb::Timing::real_time : enb::Timing::lockstep;

  radio::RealTime host = sim::prepare_host(scenario.radio);
  sim::Rig rig(scenario);
  sim::RadioSet radios = rig.radios();
  const std::atomic<bool>& stop = stop_on_signals();
  std::optional<enb::Trace> trace;
  if (!trace_path.empty()) options.observers.push_back(&trace.emplace(trace_path, options.timing));
  std::optional<enb::Pcap> pcap;
  if (!pcap_path.empty()) options.observers.push_back(&pcap.emplace(pcap_path, options.timing));
  std::deque<radio::Recorder> recorders;
  for (int i = 0; !record.empty() && i < static_cast<int>(radios.each.size()); ++i) {
    radios.each[i] = &recorders.emplace_back(*radios.each[i], scenario.cells[i], record,
                                             deadlines ? radio::Backlog::drop : radio::Backlog::wait, i);
  }

  sim::LiveCell cell(scenario, radios.each, options);
  monitor.collector().attach(cell.mac(), cell.upper(), &cell.stack());
  if (server) announce(*server);
  {
    Progress progress;
    const std::jthread follower = monitor.follow([&] {
      return report::Health{cell.metrics(), radios.counters()};
    });
    const std::jthread reporter = report_each_second([&] {
      log_events(cell);
      show(progress, cell.status(), radios.counters(), monitor.next_table());
    });
    rig.start();
    engage(host);
    cell.run(duration.subframes(), stop);
    radio::leave_real_time();
    radios.stop();
  }

  log_events(cell);
  // The summary goes first, so that a lost device or a full disk does not cost it.
  sim::Summary summary = cell.summary();
  rig.finish(summary);
  Losses losses{.radio = radios.counters(),
                .trace_events = trace ? trace->dropped() : 0,
                .pcap_frames = pcap ? pcap->dropped() : 0};
  for (const radio::Recorder& recorder : recorders) losses.recorded_samples += recorder.dropped_samples();
  print(summary, losses, json);
  monitor.finish(summary, losses.radio);
  if (!report_path.empty()) monitor.save(report_path);
  radios.check();
  if (trace) trace->close();
  if (pcap) pcap->close();
  return ExitStatus::done;
}

const Subcommand kRun("run", "Run a cell in real time on the file's radio", run);

}  // namespace
}  // namespace ebb::tools
