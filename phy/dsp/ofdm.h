#pragma once

#include <span>

#include "lte/cell.h"
#include "phy/dsp/aligned.h"
#include "phy/dsp/grid.h"
#include "phy/dsp/radix_fft.h"

namespace ebb::phy {

/// The downlink leaves the DC subcarrier out (TS 36.211 §6.12); the uplink instead lies half a subcarrier off
/// (§5.6).
enum class Link { downlink, uplink };

/// The length of a symbol's cyclic prefix, in samples. Symbols count through the subframe.
int prefix_samples(const lte::Cell& cell, int symbol);
/// Where in the subframe a symbol's cyclic prefix starts. `symbol` may be one past the last.
int symbol_start(const lte::Cell& cell, int symbol);

/// Grid to samples, at unit gain.
class OfdmModulator {
 public:
  OfdmModulator(const lte::Cell& cell, Link link);

  /// Writes a whole subframe of samples.
  void modulate(const Grid& grid, std::span<Complex> subframe) const;
  /// Writes one symbol to its place in `subframe`.
  void modulate_symbol(std::span<const Complex> row, int symbol, std::span<Complex> subframe) const;

 private:
  lte::Cell cell_;
  Link link_;
  const RadixFft* ifft_;
  AlignedVector<Complex> half_shift_;
};

/// Samples to grid, at unit gain. It has scratch memory, so each thread needs its own.
class OfdmDemodulator {
 public:
  /// The FFT window opens `advance` samples before the cyclic prefix ends, to spare a signal that comes early.
  /// The phase slope that this makes is taken out again.
  OfdmDemodulator(const lte::Cell& cell, Link link, int advance = 0);

  void demodulate(std::span<const Complex> subframe, Grid& grid);
  /// Reads one symbol from its place in `subframe`.
  void demodulate_symbol(std::span<const Complex> subframe, int symbol, std::span<Complex> row);

 private:
  lte::Cell cell_;
  Link link_;
  int advance_;
  const RadixFft* fft_;
  AlignedVector<Complex> bins_;  ///< Empty where the transform writes a row of the grid, no more and no less.
};

}  // namespace ebb::phy
