#include "tools/live.h"

#include <fmt/core.h>

#include <cmath>
#include <csignal>
#include <limits>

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

void engage(radio::RealTime& host) {
  host.engage();
  if (const std::string warning = host.warning(); !warning.empty()) warn(warning);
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
