#pragma once

// The cell-specific reference signal of ports 0 and 1 (TS 36.211 §6.10.1), and how other channels avoid it.

#include <array>
#include <span>

#include "lte/cell.h"
#include "phy/dsp/complex.h"

namespace ebb::phy {

/// One port has a pilot on every sixth subcarrier, in four symbols of a subframe.
inline constexpr int kPilotSpacing = 6;
inline constexpr int kCrsSymbols = 4;

constexpr int pilots_per_symbol(const lte::Cell& cell) { return cell.subcarriers() / kPilotSpacing; }

/// The subframe's `index`-th symbol with CRS.
constexpr int crs_symbol(const lte::Cell& cell, int index) {
  return (index + 1) / 2 * cell.symbols_per_slot() - index % 2 * 3;
}

constexpr bool has_crs(const lte::Cell& cell, int symbol) {
  const int in_slot = symbol % cell.symbols_per_slot();
  return in_slot == 0 || in_slot == cell.symbols_per_slot() - 3;
}

/// The subcarrier of a port's first pilot.
constexpr int first_pilot(const lte::Cell& cell, int port, int symbol) {
  const bool slot_start = symbol % cell.symbols_per_slot() == 0;
  return (cell.pci + (slot_start == (port == 0) ? 0 : 3)) % kPilotSpacing;
}

/// The pilots of one symbol, which are the same on both ports.
class CrsSequence {
 public:
  CrsSequence(const lte::Cell& cell, lte::Tti tti, int symbol);

  std::span<const Complex> pilots() const { return std::span(values_).subspan(first_, count_); }

 private:
  /// N_RB^max,DL: every carrier uses the middle of a sequence made for this bandwidth.
  static constexpr int kWidestPrbs = 110;

  std::array<Complex, kWidestPrbs + lte::kMaxPrbs> values_;
  int first_;
  int count_;
};

/// The subcarriers of a symbol that a channel leaves to the CRS. They are counted from the start of a half PRB,
/// and every length below is a whole number of half PRBs.
class CrsHoles {
 public:
  /// None.
  CrsHoles() = default;
  /// Those of `ports` ports, in a symbol that may or may not have CRS.
  CrsHoles(const lte::Cell& cell, int ports, int symbol)
      : period_(has_crs(cell, symbol) ? kPilotSpacing / ports : 0),
        first_(first_pilot(cell, 0, symbol) % (kPilotSpacing / ports)) {}

  bool empty() const { return period_ == 0; }
  /// How many of `subcarriers` are left for data.
  int data_count(int subcarriers) const { return empty() ? subcarriers : subcarriers - subcarriers / period_; }

  /// Fills `row` from `data`, with zeros in the holes.
  void spread(const Complex* data, std::span<Complex> row) const;
  /// The reverse of spread().
  void gather(std::span<const Complex> row, Complex* data) const;

 private:
  int period_ = 0;
  int first_ = 0;
};

}  // namespace ebb::phy
