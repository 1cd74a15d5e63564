#pragma once

#include "phy/downlink/sample_history.h"
#include "phy/dsp/aligned.h"

namespace ebb::phy {

/// Reads the six central PRBs out of a wider stream, at the 1.92 MHz of the narrowest carrier.
class NarrowbandReader {
 public:
  static constexpr int kFftSize = 128;
  static constexpr int kSamplesPerSubframe = 15 * kFftSize;
  static constexpr double kSampleRate = 1000.0 * kSamplesPerSubframe;

  /// `fft_size` gives the stream's rate, and `max_count` the longest read.
  NarrowbandReader(int fft_size, int max_count);

  /// Samples of the stream to one of the output.
  int factor() const { return factor_; }
  /// How far past an output sample's time its filter reaches.
  int reach() const { return static_cast<int>(taps_.size()) / 2; }

  /// `time` is that of the first output, on the stream's clock.
  void read(const SampleHistory& history, int antenna, int64_t time, std::span<Complex> out);

 private:
  int factor_;
  AlignedVector<Complex> taps_;
  AlignedVector<Complex> wide_;
};

}  // namespace ebb::phy
