#include "phy/downlink/epdcch_dmrs.h"

#include <numbers>

#include "lte/special_subframe.h"
#include "phy/dsp/scrambler.h"

namespace ebb::phy {

DmrsPattern::DmrsPattern(const lte::Cell& cell, bool special)
    : extended_(cell.cyclic_prefix == lte::CyclicPrefix::extended) {
  const int end = special ? lte::dwpts_symbols(cell) : cell.symbols();
  if (extended_) {
    symbols_ = {4, 10};
  } else if (!special) {
    symbols_ = {5, 12};
  } else {
    symbols_ = {2, end == 9 || end == 10 ? 5 : 9};
  }
  couples_ = symbols_[1] + 1 < end ? 2 : 1;
}

DmrsSequence::DmrsSequence(const DmrsPattern& pattern, lte::Tti tti, int scrambling_id) : pattern_(pattern) {
  gold_sequence((tti.subframe() + 1) * (2 * scrambling_id + 1) << 16 | 2, bits_);
}

std::array<Complex, 2> DmrsSequence::pilots(int port, int prb, int couple, int column) const {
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
