#pragma once

#include <gtest/gtest.h>
#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <numbers>
#include <string>
#include <vector>

#include "lte/cell.h"
#include "radio/buffers.h"
#include "radio/channel.h"

namespace ebb::radio {

inline constexpr lte::Cell kCell{.prbs = 6};
inline constexpr int kSubframe = kCell.samples_per_subframe();

using Signal = std::vector<Sample>;

inline Spans out(Signal& signal) { return {signal}; }
inline Spans out(Signal& first, Signal& second) { return {first, second}; }
inline ConstSpans in(const Signal& signal) { return {signal}; }
inline ConstSpans in(const Signal& first, const Signal& second) { return {first, second}; }

inline Signal random_signal(int samples, uint64_t seed, float power = 1) {
  Signal signal(samples);
  Noise(power, seed).fill(0, out(signal));
  return signal;
}

inline Sample turn(double turns) { return Sample(std::polar(1., 2 * std::numbers::pi * turns)); }

/// The samples from `time` on of a tone of `frequency` cycles a sample.
inline Signal tone(int samples, double frequency, int64_t time = 0) {
  Signal signal(samples);
  for (int i = 0; i < samples; ++i) signal[i] = turn(frequency * static_cast<double>(time + i));
  return signal;
}

inline double decibels(double power) { return 10 * std::log10(power + 1e-30); }

inline double power_db(std::span<const Sample> signal) {
  double sum = 0;
  for (const Sample sample : signal) sum += std::norm(sample);
  return decibels(sum / static_cast<double>(signal.size()));
}

inline double error_db(std::span<const Sample> signal, std::span<const Sample> expected) {
  EXPECT_EQ(signal.size(), expected.size());
  Signal error(std::min(signal.size(), expected.size()));
  for (size_t i = 0; i < error.size(); ++i) error[i] = signal[i] - expected[i];
  return power_db(error);
}

/// A folder that lasts as long as this does.
class Scratch {
 public:
  Scratch() { EXPECT_NE(mkdtemp(folder_.data()), nullptr); }
  ~Scratch() { std::filesystem::remove_all(folder_); }
  std::string operator/(const std::string& name) const { return folder_ + "/" + name; }

 private:
  std::string folder_ = testing::TempDir() + "ebb-XXXXXX";
};

}  // namespace ebb::radio
