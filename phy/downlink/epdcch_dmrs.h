#pragma once

// The demodulation reference signal of the EPDCCH (TS 36.211 §6.10.3A). Ports are counted from 107.

#include <array>
#include <cstdint>

#include "lte/cell.h"
#include "phy/dsp/complex.h"

namespace ebb::phy {

inline constexpr int kEpdcchPorts = 4;

/// Where in a PRB pair the pilots lie. They come in couples of adjacent symbols, over which two ports that
/// share the elements are orthogonal.
class DmrsPattern {
 public:
  static constexpr int kMaxCouples = 2;
  static constexpr int kMaxColumns = 4;

  DmrsPattern(const lte::Cell& cell, bool special);

  bool is_extended() const { return extended_; }
  int couples() const { return couples_; }
  /// The subcarriers that a port has in one symbol.
  int columns() const { return extended_ ? 4 : 3; }
  /// The earlier of a couple's two.
  int symbol(int couple) const { return symbols_[couple]; }
  int subcarrier(int port, int couple, int column) const {
    return extended_ ? 3 * column + 1 + couple : 5 * column + (port < 2 ? 1 : 0);
  }

 private:
  bool extended_;
  int couples_;
  std::array<int, kMaxCouples> symbols_{};
};

/// The pilots of one set in one subframe.
class DmrsSequence {
 public:
  DmrsSequence(const DmrsPattern& pattern, lte::Tti tti, int scrambling_id);

  /// In the two symbols of a couple.
  std::array<Complex, 2> pilots(int port, int prb, int couple, int column) const;

 private:
  static constexpr int kWidestPrbs = 110;

  DmrsPattern pattern_;
  std::array<uint8_t, DmrsPattern::kMaxColumns * kWidestPrbs> bits_;  ///< Two for each pilot of four symbols.
};

}  // namespace ebb::phy
