#pragma once

// The radios that a scenario names, and what they ask of the host.

#include <deque>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "radio/drivers.h"
#include "radio/loopback.h"
#include "radio/realtime.h"
#include "sim/guests.h"
#include "sim/live_ue.h"
#include "sim/summary.h"

namespace ebb::sim {

/// Whether the radio's clock goes on without its user, so that there are deadlines.
bool has_deadlines(const radio::Settings& settings);
/// Asks for real time if the radio has deadlines, and else only for pinning.
radio::RealTime prepare_host(const radio::Settings& settings);

/// On any driver but the loopback, for each carrier of the eNB or of one of the scenario's UEs.
radio::Radios open_radios(const Scenario& scenario, std::optional<int> ue);

/// The radios of one end, taken together.
struct RadioSet {
  explicit RadioSet(const radio::Radios& owned);

  /// Stops every one, even if another fails.
  void stop();
  /// Throws what went wrong: that a radio was lost, or else that stop() could not complete a file.
  void check() const;
  radio::Counters counters() const;

  std::vector<radio::Radio*> each{};
  std::string stop_failure{};
};

/// The eNB's radios. On the loopback driver they follow the wall clock, and each of the scenario's UEs is at
/// their other end, on a thread of its own.
class Rig {
 public:
  explicit Rig(const Scenario& scenario, const Guests& guests = {});

  RadioSet radios();
  /// Starts the UEs.
  void start();
  /// Stops the UEs, and adds what they know.
  void finish(Summary& summary);

 private:
  radio::Radios devices_;
  std::deque<radio::Loopback> air_;
  std::deque<LiveUe> ues_;
  std::vector<std::jthread> threads_;
};

}  // namespace ebb::sim
