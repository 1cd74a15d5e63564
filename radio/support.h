#pragma once

// Small things that the files of this layer share.

#include <cstdint>
#include <string>

#include "radio/samples.h"

namespace ebb::radio {

template <class Range>
constexpr int length(const Range& range) {
  return static_cast<int>(range.size());
}

/// Rounds towards minus infinity, as times before zero need.
constexpr int64_t floor_divide(int64_t value, int64_t divisor) {
  return value / divisor - (value % divisor < 0 ? 1 : 0);
}

/// The seed of the `index`-th of several independent things that share `seed`; also their `index`-th random
/// number. This is the SplitMix64 generator.
constexpr uint64_t derive_seed(uint64_t seed, uint64_t index) {
  uint64_t x = seed + (index + 1) * 0x9E3779B97F4A7C15;
  x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
  x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
  return x ^ (x >> 31);
}

inline constexpr int64_t kNanosecondsPerSecond = 1'000'000'000;

/// A clock that never goes back.
int64_t monotonic_ns();
void sleep_until_ns(int64_t time);
inline void sleep_ms(int milliseconds) { sleep_until_ns(monotonic_ns() + int64_t{1'000'000} * milliseconds); }

/// `value`·`numerator`/`denominator`, rounded down, with no overflow on the way.
int64_t rescale(int64_t value, int64_t numerator, int64_t denominator);

/// Empty if the machine has this much memory; else "takes about 40 GB of memory, and there are 16".
std::string lack_of_memory(double bytes);

}  // namespace ebb::radio
