#pragma once

#include "phy/dsp/complex.h"

struct fftwf_plan_s;

namespace ebb::phy {

class RadixFft;

/// A discrete Fourier transform of any size, not scaled: a RadixFft where there is one, and else FFTW's. Make
/// it at start-up, on any thread; the process keeps one plan for each size and direction, so further ones cost
/// nothing. Any number of threads may run it at once.
class Fft {
 public:
  enum class Direction { forward, inverse };

  Fft() = default;
  Fft(int size, Direction direction);

  int size() const { return size_; }

  /// `in` is left as it was and must not overlap `out`. Both must start on 16 bytes, as every even element of
  /// an AlignedVector or a Grid does.
  void operator()(const Complex* in, Complex* out) const;

 private:
  const RadixFft* own_ = nullptr;
  fftwf_plan_s* plan_ = nullptr;
  int size_ = 0;
};

}  // namespace ebb::phy
