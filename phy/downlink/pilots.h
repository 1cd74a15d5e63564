#pragma once

#include "phy/downlink/crs.h"
#include "phy/downlink/received_grid.h"

namespace ebb::phy {

/// The channel as each CRS element of a subframe shows it, noise and all. A link is a port and an antenna; a
/// row is the pilots of one link in one symbol.
class Pilots {
 public:
  /// Of `cell`, only the bandwidth and the ports are kept.
  Pilots(const lte::Cell& cell, int antennas);

  /// From the first `symbols` symbols. A subframe with NaN or infinity in it gives zeros.
  void extract(const lte::Cell& cell, lte::Tti tti, int symbols, ReceivedGrid& grid);

  int antennas() const { return antennas_; }
  int links() const { return antennas_ * ports_; }
  int link(int antenna, int port) const { return antenna * ports_ + port; }
  int port(int link) const { return link % ports_; }
  /// For each link.
  int rows() const { return rows_; }
  std::span<const Complex> row(int link, int index) const {
    return std::span(values_).subspan((link * kCrsSymbols + index) * row_length_, row_length_);
  }

  /// Of a pilot, with its noise.
  float mean_power() const { return mean_power_; }
  /// The mean of each pilot times the conjugate of the one below it.
  Complex neighbour_correlation() const;
  /// How alike neighbouring pilots are. In noise alone it is exponentially distributed with a mean of 1.
  float coherence() const;
  /// The mean of each pilot times the conjugate of the one a slot before. It needs three rows.
  Complex slot_correlation() const;
  /// The mean power of their difference. It needs three rows.
  float slot_change() const;
  /// How well the two rows within each slot agree in phase, from -1 to 1. It needs four rows.
  float row_agreement() const;

 private:
  int antennas_;
  int ports_;
  int row_length_;
  int rows_ = 0;
  float mean_power_ = 0;
  AlignedVector<Complex> values_;
  AlignedVector<float> energies_;  ///< By row.
};

}  // namespace ebb::phy
