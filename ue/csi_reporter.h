#pragma once

#include <array>
#include <optional>

#include "lte/connection.h"
#include "lte/csi.h"
#include "lte/uplink.h"
#include "ue/pattern_tracker.h"
#include "ue/receiver.h"

namespace ebb::ue {

/// Measures each CSI stream in time for its reports, and remembers what was reported (TS 36.213 §7.2).
class CsiReporter {
 public:
  struct Periodic {
    int stream = 0;
    bool is_rank = false;
    lte::Bits bits{};
  };

  explicit CsiReporter(const lte::Connection& connection) : connection_(connection) {}

  /// Call it in every subframe for each activated serving cell. It measures where this may be the reference of
  /// a report (§7.2.3).
  void measure(int cell, lte::Tti tti, bool awake, const PatternTracker& patterns, Receiver& receiver);
  /// Measures for an aperiodic report, if the subframe of the request is one of the stream's.
  void request(int stream, lte::Tti tti, Receiver& receiver);

  /// A stream's report, if one is due in this uplink subframe.
  std::optional<Periodic> periodic(int stream, lte::Tti tti, bool pattern_missed) const;
  /// Call it for a report that goes out, on either channel. Later CQIs hold for a rank that did.
  void sent(const Periodic& report);

  void put_on_pusch(const Periodic& report, lte::UciFormat& format, lte::Uci& uci);
  void put_aperiodic(int stream, lte::UciFormat& format, lte::Uci& uci);
  /// The cell's last report on PUSCH.
  const lte::CsiReport& last_aperiodic(int cell) const { return last_aperiodic_[cell]; }

 private:
  struct Stream {
    std::optional<lte::Tti> measured{};
    int reported_rank = 1;
    int best_rank = 1;
    std::array<lte::CsiReport, lte::kMaxCodewords> by_rank{};
  };

  lte::UeProfile profile_of(int stream) const;
  lte::PeriodicReport due(int stream, lte::Tti tti) const;
  void take(int stream, lte::Tti tti, Receiver& receiver);
  /// A second set whose subframes have all been uplink so far has nothing of its own, and repeats the first.
  lte::CsiReport latest(int stream, std::optional<int> rank) const;
  /// With Extensions::pattern_ack, a CQI of 0 for the second set says that the pattern was missed.
  lte::CsiReport with_pattern_ack(int stream, lte::CsiReport report, bool pattern_missed) const;

  const lte::Connection& connection_;
  std::array<Stream, lte::kMaxCsiStreams> streams_{};
  std::array<lte::CsiReport, lte::kMaxCarriers> last_aperiodic_{};
};

}  // namespace ebb::ue
