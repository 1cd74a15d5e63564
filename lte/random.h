#pragma once

#include <cmath>
#include <cstdint>

namespace ebb::lte {

/// Stirs two numbers into one, with SplitMix64's finaliser. It derives a seed for each user of one seed.
constexpr uint64_t mix(uint64_t seed, uint64_t value) {
  uint64_t z = seed + (value + 1) * 0x9E3779B97F4A7C15;
  z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
  z = (z ^ z >> 27) * 0x94D049BB133111EB;
  return z ^ z >> 31;
}

/// Seeded draws that, unlike those of <random>, are the same with every standard library.
class Random {
 public:
  constexpr explicit Random(uint64_t seed) : seed_(mix(seed, 0)) {}

  constexpr uint64_t next() { return mix(seed_, count_++); }
  /// From 0 up to, but not including, 1.
  constexpr double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }
  constexpr int below(int limit) { return static_cast<int>(uniform() * limit); }
  constexpr bool chance(double probability) { return uniform() < probability; }
  double exponential(double mean) { return -mean * std::log1p(-uniform()); }

 private:
  uint64_t seed_;
  uint64_t count_ = 0;
};

}  // namespace ebb::lte
