#pragma once

// The demodulation reference signal of the EPDCCH (TS 36.211 §6.10.3A). Ports are counted from 107.

#include <array>
#include <cstdint>
#include <numbers>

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

inline std::array<Complex, 2> DmrsSequence::pilots(int port, int prb, int couple, int column) const {
  constexpr float kAxis = std::numbers::sqrt2_v<float> / 2;
  static constexpr std::array<Complex, 4> kQpsk = {
      {{kAxis, kAxis}, {kAxis, -kAxis}, {-kAxis, kAxis}, {-kAxis, -kAxis}}};
  // Tables 6.10.3A.2-1 and -2: the odd ports negate one symbol of each couple, and which one alternates.
  const int negated = pattern_.is_extended() ? column % 2 : (column + prb + 1) % 2;
  std::array<Complex, 2> values;
  for (int i = 0; i < 2; ++i) {
    const int m = pattern_.columns() * ((2 * couple + i) * kWidestPrbs + prb) + column;
    const int flip = port % 2 == 1 && i == negated ? 3 : 0;
    values[i] = kQpsk[(bits_[m / 4] >> (6 - 2 * (m % 4)) & 3) ^ flip];
  }
  return values;
}

}  // namespace ebb::phy
