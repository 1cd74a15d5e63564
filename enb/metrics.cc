#include "enb/metrics.h"

#include <algorithm>
#include <ctime>
#include <limits>
#include <numeric>

namespace ebb::enb {

int Histogram::mean_us() const {
  const int64_t count = std::max<int64_t>(std::accumulate(counts.begin(), counts.end(), int64_t{0}), 1);
  return static_cast<int>((total_us + count / 2) / count);
}

void Durations::add(int64_t nanoseconds) {
  const int us =
      static_cast<int>(std::clamp<int64_t>((nanoseconds + 500) / 1000, 0, std::numeric_limits<int>::max()));
  const int bin = us < kFineBins ? us : kFineBins + std::min((us - kFineBins) / kCoarseUs, kFineBins - 1);
  int max = max_us_;
  while (us > max && !max_us_.compare_exchange_weak(max, us)) {
  }
  ++bins_[bin];
}

Percentiles Durations::percentiles() const {
  int64_t total = 0;
  for (const auto& bin : bins_) total += bin;
  return {.p50 = percentile(total, 50), .p99 = percentile(total, 99), .max = max_us_};
}

Histogram Durations::histogram() const {
  Histogram histogram;
  size_t wide = 0;
  for (int bin = 0; bin < 2 * kFineBins; ++bin) {
    if (wide < Histogram::kUpperUs.size() && us_of(bin) > Histogram::kUpperUs[wide]) ++wide;
    const int64_t count = bins_[bin];
    histogram.counts[wide] += count;
    histogram.total_us += count * us_of(bin);
  }
  return histogram;
}

int Durations::percentile(int64_t total, int percent) const {
  int64_t below = 0;
  for (int bin = 0; bin < 2 * kFineBins - 1; ++bin) {
    below += bins_[bin];
    if (100 * below >= percent * total) return us_of(bin);
  }
  return max_us_;
}

int64_t now_ns() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1'000'000'000 + now.tv_nsec;
}

}  // namespace ebb::enb
