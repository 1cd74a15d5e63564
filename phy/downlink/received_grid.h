#pragma once

#include <cstdint>

#include "phy/downlink/precoding.h"
#include "phy/downlink/synchronizer.h"
#include "phy/dsp/ofdm.h"

namespace ebb::phy {

/// The resource elements of a received subframe. A symbol is demodulated when it is first asked for.
class ReceivedGrid {
 public:
  ReceivedGrid(const lte::Cell& cell, int antennas);

  /// The samples must live while the grid is read.
  void begin(const DownlinkSamples& samples);
  /// The middle `subcarriers` of a symbol.
  std::span<const Complex> row(int antenna, int symbol, int subcarriers);

 private:
  OfdmDemodulator demodulator_;
  DownlinkSamples samples_{};
  PerAntenna<Grid> grids_;
  PerAntenna<uint32_t> done_{};  ///< A bit for each symbol.
};

}  // namespace ebb::phy
