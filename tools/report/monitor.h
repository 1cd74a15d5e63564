#pragma once

#include <functional>
#include <mutex>
#include <thread>

#include "sim/settings.h"
#include "sim/summary.h"
#include "tools/report/collector.h"
#include "tools/report/formats.h"

namespace ebb::report {

Subject subject_of(const std::string& path, const sim::Scenario& scenario, std::string command,
                   sim::PhyKind phy = sim::PhyKind::samples);

/// Watches one run, and tells of it. Only its collector is on the TTI path, and the collector takes no lock.
/// All else is safe from any thread.
class Monitor {
 public:
  Monitor(Subject subject, Detail detail);

  Collector& collector() { return collector_; }

  /// Takes in what the collector has queued.
  void absorb();
  /// Does so from a thread that has no deadline, until that is destroyed, and asks for the eNB's health.
  std::jthread follow(std::function<Health()> health);
  /// Once the cell has stopped.
  void finish(const sim::Summary& summary, std::optional<radio::Counters> radio = {});

  /// Writes the page. Throws std::system_error if any of it could not be written.
  void save(const std::string& path) const;
  tools::Json data(Span span) const;
  std::string metrics() const;
  /// As UeTable::next().
  std::string next_table();

 private:
  mutable std::mutex mutex_;
  History history_;
  Collector collector_;
  UeTable table_;
};

}  // namespace ebb::report
