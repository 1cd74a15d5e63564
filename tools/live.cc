#include "tools/live.h"

#include <fmt/core.h>

#include <cmath>
#include <csignal>
#include <limits>
#include <stdexcept>

#include "radio/support.h"
#include "tools/output.h"

namespace ebb::tools {
namespace {

std::atomic<bool> stop_requested{false};

}  // namespace

Duration::Duration(CommandLine& line) {
  line.option("--seconds", seconds_, "How long to run, in air time; by default until SIGINT or SIGTERM", 0.001,
              1e9);
}

int64_t Duration::subframes() const {
  return seconds_ ? std::llround(*seconds_ * 1e3) : std::numeric_limits<int64_t>::max();
}

bool has_deadlines(const radio::Settings& settings) {
  return settings.driver == radio::Driver::uhd || settings.driver == radio::Driver::loopback;
}

radio::RealTime prepare_host(const radio::Settings& settings) {
  if (has_deadlines(settings)) return radio::RealTime(settings.realtime);
  return radio::RealTime({.priority = 0, .cpus = settings.realtime.cpus, .lock_memory = false});
}

void engage(radio::RealTime& host) {
  host.engage();
  if (const std::string warning = host.warning(); !warning.empty()) warn(warning);
}

radio::Radios open_radios(const sim::Scenario& scenario, std::optional<int> ue) {
  radio::Stations stations;
  if (ue) {
    const ue::Settings& settings = scenario.ues[*ue].settings;
    for (const int carrier : settings.profile.carriers)
      stations.push_back({scenario.cells[carrier], carrier, ue, settings.rx_antennas});
  } else {
    for (const lte::Cell& cell : scenario.cells) {
      stations.push_back(
          {.cell = cell, .carrier = radio::length(stations), .ues = radio::length(scenario.ues)});
    }
  }
  switch (scenario.radio.driver) {
    case radio::Driver::uhd:
      return radio::open_uhd(scenario.radio, stations);
    case radio::Driver::zmq:
      return radio::open_zmq(scenario.radio.zmq, stations);
    case radio::Driver::file:
      return radio::open_file(scenario.radio.file, stations);
    case radio::Driver::loopback:
      break;
  }
  throw std::invalid_argument(
      "radio.driver is loopback, which reaches no other process: `ebb run` runs its UEs itself. Use zmq, uhd "
      "or file");
}

RadioSet::RadioSet(const radio::Radios& owned) {
  for (const auto& radio : owned) each.push_back(radio.get());
}

void RadioSet::stop() {
  for (radio::Radio* radio : each) {
    try {
      radio->stop();
    } catch (const radio::Error& error) {
      stop_failure = error.what();
    }
  }
}

void RadioSet::check() const {
  for (const radio::Radio* radio : each) {
    if (const std::string failure = radio->failure(); !failure.empty()) throw radio::Error(failure);
  }
  if (!stop_failure.empty()) throw radio::Error(stop_failure);
}

radio::Counters RadioSet::counters() const {
  radio::Counters sum;
  for (const radio::Radio* radio : each) {
    const radio::Counters more = radio->counters();
    sum = {sum.late + more.late,           sum.underflows + more.underflows,
           sum.overflows + more.overflows, sum.timeouts + more.timeouts,
           sum.jumps + more.jumps,         sum.clipped_samples + more.clipped_samples};
  }
  return sum;
}

std::atomic<bool>& stop_on_signals() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { stop_requested = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
  // A reader of the progress that goes away must not leave the transmitter on and the files open.
  std::signal(SIGPIPE, SIG_IGN);
  return stop_requested;
}

std::jthread report_each_second(std::function<void()> report) {
  return std::jthread([report = std::move(report)](const std::stop_token& stop) {
    radio::leave_real_time();
    for (int64_t due = radio::monotonic_ns() + radio::kNanosecondsPerSecond; !stop.stop_requested();) {
      radio::sleep_ms(25);
      if (radio::monotonic_ns() < due) continue;
      report();
      due = radio::monotonic_ns() + radio::kNanosecondsPerSecond;
    }
  });
}

Json counters_json(const radio::Counters& counters) {
  return {{"late", counters.late},           {"underflows", counters.underflows},
          {"overflows", counters.overflows}, {"timeouts", counters.timeouts},
          {"jumps", counters.jumps},         {"clipped_samples", counters.clipped_samples}};
}

std::string counters_text(const radio::Counters& counters) {
  std::string text;
  const auto add = [&text](int64_t count, const char* what) {
    if (count > 0)
      text += fmt::format("{}{} {}{}", text.empty() ? "" : ", ", count, what, count == 1 ? "" : "s");
  };
  add(counters.late, "late transmission");
  add(counters.underflows, "underflow");
  add(counters.overflows, "overflow");
  add(counters.timeouts, "timeout");
  add(counters.jumps, "timestamp jump");
  add(counters.clipped_samples, "clipped sample");
  return text;
}

}  // namespace ebb::tools
