#pragma once

#include "phy/downlink/channel_estimator.h"
#include "phy/downlink/element_mapper.h"

namespace ebb::phy {

/// Equalised symbols, with the SINR of each.
struct SoftSymbols {
  explicit SoftSymbols(int capacity = 0) : symbols(capacity), snr(capacity) {}

  Equalized from(int offset) { return {&symbols[offset], &snr[offset]}; }

  AlignedVector<Complex> symbols;
  AlignedVector<float> snr;
};

/// Undoes the channel and the ElementMapper.
class Equalizer {
 public:
  /// Of `cell`, only the bandwidth and the ports are kept. The bandwidth may be the middle of a wider grid.
  Equalizer(const lte::Cell& cell, int antennas);

  /// Estimates the channel from the first `symbols` symbols. `grid` must live while the subframe is read.
  void begin(const lte::Cell& cell, lte::Tti tti, int symbols, ReceivedGrid& grid);
  const ChannelEstimator& channel() const { return estimator_; }

  /// Writes run.elements() symbols to each codeword, and may overwrite a vector's worth after them.
  void equalize(const ElementRun& run, const Precoding& precoding, const PerCodeword<Equalized>& out);

 private:
  ChannelEstimator estimator_;
  ReceivedGrid* grid_ = nullptr;
  AlignedVector<Complex> with_holes_;
  PerAntenna<AlignedVector<Complex>> received_;
  PerAntenna<PerPort<AlignedVector<Complex>>> channel_;
};

}  // namespace ebb::phy
