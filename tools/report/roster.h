#pragma once

#include <list>
#include <map>

#include "tools/report/events.h"
#include "tools/report/series.h"

namespace ebb::report {

/// The UEs that a run has seen, and what each did over time. A UE with a label is one entry over all its
/// connections; any other is known by its RNTI alone.
class Roster {
 public:
  /// The places in a UE's Series::Sums. The uplink's come kColumns after the downlink's.
  enum Column { kBits, kBlocks, kFirstFailures, kQueueByteMs, kColumns };

  struct Ue {
    std::optional<Label> label{};
    mac::UeStats latest{};  ///< Of its newest connection.
    int64_t newest_start_ms = 0;
    int64_t latest_ms = 0;
    int open_connections = 0;
    Timelines timelines{};
  };
  struct Connection {
    Ue* ue = nullptr;
    int64_t start_ms = 0;
    int64_t latest_ms = 0;
    int64_t latest_frame = 0;
    mac::UeStats latest{};
  };

  void add(int64_t ms, const UeEvent& event);
  /// Closes the connections whose end was among the dropped events.
  void end_frame();

  /// In the order of their coming.
  const std::list<Ue>& ues() const { return ues_; }
  const std::map<lte::Rnti, Connection>& connections() const { return connections_; }
  /// Those that left and were then merged to make room: how many, and their sums.
  int64_t merged() const { return merged_; }
  const Timelines& merged_timelines() const { return merged_timelines_; }

 private:
  static constexpr size_t kMaxUes = 600;
  static constexpr int kMaxSilentFrames = 200;

  Ue& new_entry();
  /// Returns the entry that the UE has from now on.
  Ue& identify(Ue& unknown, const Label& label);
  void make_room();

  std::list<Ue> ues_;
  std::map<lte::Rnti, Connection> connections_;
  int64_t frames_ = 0;  ///< Those seen, so that a gap in all events closes nothing.
  int64_t merged_ = 0;
  Timelines merged_timelines_;
};

}  // namespace ebb::report
