#pragma once

#include <span>

#include "lte/cell.h"
#include "phy/dsp/aligned.h"
#include "phy/dsp/vector_math.h"

namespace ebb::phy {

/// The resource elements of one subframe on one port or antenna. Symbols count through both slots, subcarriers
/// from the lowest; the downlink's unused DC subcarrier has no place. Rows follow each other without a gap.
class Grid {
 public:
  Grid() = default;
  explicit Grid(const lte::Cell& cell)
      : subcarriers_(cell.subcarriers()), symbols_(cell.symbols()), elements_(subcarriers_ * symbols_) {}

  int subcarriers() const { return subcarriers_; }
  int symbols() const { return symbols_; }

  std::span<Complex> row(int symbol) { return elements().subspan(symbol * subcarriers_, subcarriers_); }
  std::span<const Complex> row(int symbol) const {
    return elements().subspan(symbol * subcarriers_, subcarriers_);
  }
  Complex& at(int symbol, int subcarrier) { return elements_[symbol * subcarriers_ + subcarrier]; }
  Complex at(int symbol, int subcarrier) const { return elements_[symbol * subcarriers_ + subcarrier]; }
  /// Element (l, k) has the index l·subcarriers() + k.
  std::span<Complex> elements() { return elements_; }
  std::span<const Complex> elements() const { return elements_; }

  void clear() { set_zero(elements_); }

 private:
  int subcarriers_ = 0;
  int symbols_ = 0;
  AlignedVector<Complex> elements_;
};

}  // namespace ebb::phy
