#pragma once

#include <cstdint>
#include <memory>

#include "phy/downlink/precoding.h"
#include "phy/downlink/synchronizer.h"

namespace ebb::phy {

/// The latest stretch of a stream of samples, addressed by time.
class SampleHistory {
 public:
  /// `capacity` must exceed what is kept by the longest append.
  SampleHistory(int antennas, int capacity);

  int antennas() const { return antennas_; }
  int64_t begin() const { return begin_; }
  int64_t end() const { return end_; }

  /// Empties the history, which goes on from `time`.
  void restart(int64_t time);
  void append(const DownlinkSamples& samples);
  void forget_before(int64_t time);

  /// Copies samples from `time` on, shifted down by `frequency` turns a sample. Those it lacks are zeros.
  void read(int antenna, int64_t time, double frequency, std::span<Complex> out) const;

 private:
  Complex* at(int antenna, int64_t time) const;

  int antennas_;
  int64_t capacity_;
  int64_t origin_ = 0;  ///< The time of the first sample in memory, which may be forgotten already.
  int64_t begin_ = 0;
  int64_t end_ = 0;
  PerAntenna<std::unique_ptr<float[]>> memory_;  ///< Left untouched until it is needed.
};

}  // namespace ebb::phy
