#pragma once

// What `ebb run` and `ebb ue` share.

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <thread>

#include "radio/drivers.h"
#include "radio/realtime.h"
#include "sim/settings.h"
#include "tools/command.h"
#include "tools/json.h"

namespace ebb::tools {

/// --seconds, with which a run ends by itself.
class Duration {
 public:
  explicit Duration(CommandLine& line);
  Duration(const Duration&) = delete;
  int64_t subframes() const;

 private:
  std::optional<double> seconds_;
};

/// Whether the radio's clock goes on without its user, so that there are deadlines.
bool has_deadlines(const radio::Settings& settings);
/// Asks for real time if the radio has deadlines, and else only for pinning.
radio::RealTime prepare_host(const radio::Settings& settings);
/// RealTime::engage(), and the one warning.
void engage(radio::RealTime& host);

/// On any driver but the loopback, for each carrier of the eNB or of one of the scenario's UEs.
radio::Radios open_radios(const sim::Scenario& scenario, std::optional<int> ue);

/// The radios of one end, taken together.
struct RadioSet {
  RadioSet() = default;
  explicit RadioSet(const radio::Radios& owned);

  /// Stops every one, even if another fails.
  void stop();
  /// Throws what went wrong: that a radio was lost, or else that stop() could not complete a file.
  void check() const;
  radio::Counters counters() const;

  std::vector<radio::Radio*> each{};
  std::string stop_failure{};
};

/// From now on the first SIGINT or SIGTERM sets the flag, and a second of the kind ends the process.
std::atomic<bool>& stop_on_signals();

/// Calls `report` once a second, from a thread that has no deadline, until it is destroyed.
std::jthread report_each_second(std::function<void()> report);

Json counters_json(const radio::Counters& counters);
/// Such as "2 late, 1 overflow"; empty if there were no faults.
std::string counters_text(const radio::Counters& counters);

}  // namespace ebb::tools
