#pragma once

#include <span>

#include "lte/prach.h"
#include "phy/dsp/aligned.h"
#include "phy/dsp/fft.h"

namespace ebb::phy {

/// The cell's preamble format in samples and PRACH subcarriers (TS 36.211 §5.7.1, §5.7.3).
struct PreambleShape {
  explicit PreambleShape(const lte::Cell& cell);

  /// Where the sequence's first element lies, from the carrier's centre.
  int first_subcarrier(const lte::PrachOccasion& occasion) const;

  lte::PreambleFormat format;
  int cell_subcarriers;
  int spacing_ratio;  ///< K
  int period;         ///< Of the sequence.
  int repetitions;
  int prefix;
  int start;  ///< Of the prefix, in its first subframe.
};

/// Writes the transform of a root sequence, with elements of magnitude 1. It allocates only when it is made.
class RootSpectrum {
 public:
  explicit RootSpectrum(int length);

  /// Valid until the next call.
  std::span<const Complex> operator()(lte::PreambleSequence sequence);

 private:
  Fft transform_;
  AlignedVector<Complex> sequence_;
  AlignedVector<Complex> spectrum_;
};

/// A UE's preamble, which may last for several subframes.
class PreambleGenerator {
 public:
  explicit PreambleGenerator(const lte::Cell& cell);

  /// At a gain of 1 it has the power of six PRBs of elements of power 1.
  void start(lte::Tti tti, const lte::PrachOccasion& occasion, int preamble, float gain);
  /// Adds what falls into this subframe, and returns whether anything does.
  bool add_to(lte::Tti tti, std::span<Complex> samples) const;

 private:
  lte::Cell cell_;
  PreambleShape shape_;
  RootSpectrum root_spectrum_;
  Fft inverse_;
  AlignedVector<Complex> bins_;
  AlignedVector<Complex> period_;
  std::optional<lte::Tti> started_{};
};

}  // namespace ebb::phy
