#pragma once

#include "phy/dsp/complex.h"

struct fftwf_plan_s;

namespace ebb::phy {

/// A discrete Fourier transform of any size, not scaled. Make it at start-up, on any thread; the process keeps
/// one plan for each size and direction, so further ones cost nothing. Any number of threads may run it at
/// once.
class Fft {
 public:
  enum class Direction { forward, inverse };
  /// A `measured` plan is up to twice as fast, and takes 20 to 500 ms to find the first time. It is then kept
  /// in $XDG_CACHE_HOME/ebb or ~/.cache/ebb. Where it cannot be kept a `quick` one is used, so that every run
  /// on a machine rounds alike.
  enum class Planning { quick, measured };

  Fft() = default;
  Fft(int size, Direction direction, Planning planning = Planning::quick);

  int size() const { return size_; }

  /// `in` is left as it was and must not overlap `out`. Both must pass `accepts`.
  void operator()(const Complex* in, Complex* out) const;
  /// Whether an array starts on 16 bytes, as every even element of an AlignedVector or a Grid does.
  static bool accepts(const Complex* array);

 private:
  fftwf_plan_s* plan_ = nullptr;
  int size_ = 0;
};

}  // namespace ebb::phy
