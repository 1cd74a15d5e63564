#pragma once

#include <cstdint>
#include <optional>

namespace ebb::traffic {

/// Counts are of payload, without SDU headers. At any time, offered = sent + dropped + queued.
struct SourceStats {
  int64_t offered_bytes = 0;
  int64_t sent_bytes = 0;
  int64_t dropped_bytes = 0;  ///< By a full queue, or with their connection.
  int64_t offered_files = 0;

  SourceStats& operator+=(const SourceStats& other);
};

struct SinkStats {
  int64_t sdus = 0;  ///< Delivered, each once.
  int64_t delivered_bytes = 0;
  int64_t duplicate_bytes = 0;
  int64_t corrupt_sdus = 0;
  int64_t corrupt_bytes = 0;
  /// Overtaken by later bytes and not delivered, which includes any that HARQ is still working on.
  int64_t missing_bytes = 0;

  int64_t files = 0;             ///< Delivered whole.
  int64_t incomplete_files = 0;  ///< With missing bytes, or cut short by the end of a connection.
  double file_mbps_sum = 0;      ///< Each whole file's size over its time from arrival to delivery.
  int64_t delay_ms_sum = 0;      ///< From the arrival of an SDU's first byte to its delivery.
  int max_delay_ms = 0;

  /// The mean over whole files; none without one.
  std::optional<double> file_mbps() const;
  std::optional<double> mean_delay_ms() const;
  SinkStats& operator+=(const SinkStats& other);
};

/// One end's view: the direction that it sends and the one that it receives.
struct Stats {
  SourceStats sent{};
  SinkStats received{};
};

}  // namespace ebb::traffic
