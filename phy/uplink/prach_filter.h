#pragma once

#include <span>

#include "phy/uplink/preamble.h"

namespace ebb::phy {

/// Picks one occasion's subcarriers out of the samples. A band-pass filter first brings any carrier down to
/// 1.92 MHz, so that the transform is at most 1536 points long rather than 24576.
class PrachFilter {
 public:
  /// The window opens this long before the prefix ends, so that the filter never reaches past a preamble's end,
  /// even of one that comes 1 µs early.
  static constexpr int kAdvanceTs = 96;

  explicit PrachFilter(const lte::Cell& cell);

  void tune(const lte::PrachOccasion& occasion);
  /// `samples` starts with the preamble's first subframe. Writes one value for each element of the sequence.
  void extract(std::span<const Complex> samples, int repetition, Complex* subcarriers);

 private:
  PreambleShape shape_;
  int step_;
  int first_subcarrier_ = 0;
  Fft transform_;
  AlignedVector<Complex> low_pass_;
  AlignedVector<Complex> band_pass_;
  AlignedVector<float> real_taps_;
  AlignedVector<float> imaginary_taps_;
  AlignedVector<Complex> decimated_;
  AlignedVector<Complex> bins_;
};

}  // namespace ebb::phy
