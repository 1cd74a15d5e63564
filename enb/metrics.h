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

/// Durations in bins of about a tenth of a decade.
struct Histogram {
  static constexpr std::array kUpperUs = {1,    2,    3,    4,    5,    6,    8,    10,   13,   16,
                                          20,   25,   32,   40,   50,   63,   80,   100,  125,  160,
                                          200,  250,  315,  400,  500,  630,  800,  1000, 1250, 1600,
                                          2000, 2500, 3000, 4000, 5000, 6300, 8000, 10000};

  std::array<int64_t, kUpperUs.size() + 1> counts{};  ///< The last is of all that took longer.
  int64_t total_us = 0;

  int mean_us() const;
};

struct Metrics {
  int64_t subframes = 0;       ///< Of air time, late ones included.
  int64_t late_subframes = 0;  ///< Those that were not planned, or whose downlink did not leave in time.
  int64_t lost_uplinks = 0;    ///< Uplink subframes that were planned and never decoded.
  /// From having the samples of subframe n to having made those of n + 4.
  Percentiles tti_us{};
  Histogram tti_histogram{};
};

/// A histogram of durations: exact up to 4 ms, and to 64 µs beyond. Any thread may add or read.
class Durations {
 public:
  void add(int64_t nanoseconds);
  Percentiles percentiles() const;
  Histogram histogram() const;

 private:
  static constexpr int kFineBins = 4096;
  static constexpr int kCoarseUs = 64;

  static int us_of(int bin) { return bin < kFineBins ? bin : kFineBins + (bin - kFineBins) * kCoarseUs; }
  int percentile(int64_t total, int percent) const;

  std::array<std::atomic<int64_t>, 2 * kFineBins> bins_{};
  std::atomic<int> max_us_{0};
};

/// A steady clock.
int64_t now_ns();

}  // namespace ebb::enb
