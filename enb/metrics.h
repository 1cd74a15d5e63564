#pragma once

#include <array>
#include <atomic>
#include <cstdint>

namespace ebb::enb {

/// In microseconds.
struct Percentiles {
  int p50 = 0;
  int p99 = 0;
  int max = 0;
};

struct Metrics {
  int64_t subframes = 0;       ///< Of air time, late ones included.
  int64_t late_subframes = 0;  ///< Those that were not planned, or whose downlink did not leave in time.
  int64_t lost_uplinks = 0;    ///< Uplink subframes that were planned and never decoded.
  /// From having the samples of subframe n to having made those of n + 4.
  Percentiles tti_us{};
};

/// A histogram of durations: exact up to 4 ms, and to 64 µs beyond. Any thread may add or read.
class Durations {
 public:
  void add(int64_t nanoseconds);
  Percentiles percentiles() const;

 private:
  static constexpr int kFineBins = 4096;
  static constexpr int kCoarseUs = 64;

  int percentile(int64_t total, int percent) const;

  std::array<std::atomic<int64_t>, 2 * kFineBins> bins_{};
  std::atomic<int> max_us_{0};
};

/// A steady clock.
int64_t now_ns();

}  // namespace ebb::enb
