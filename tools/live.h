#pragma once

// What `ebb run` and `ebb ue` share.

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <thread>

#include "sim/rig.h"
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

/// RealTime::engage(), and the one warning.
void engage(radio::RealTime& host);

/// From now on the first SIGINT or SIGTERM sets the flag, and a second of the kind ends the process.
std::atomic<bool>& stop_on_signals();

/// Calls `report` once a second, from a thread that has no deadline, until it is destroyed.
std::jthread report_each_second(std::function<void()> report);

Json counters_json(const radio::Counters& counters);
/// Such as "2 late, 1 overflow"; empty if there were no faults.
std::string counters_text(const radio::Counters& counters);

}  // namespace ebb::tools
