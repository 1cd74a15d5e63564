#pragma once

#include "phy/coding/transport.h"
#include "phy/uplink/pusch_estimator.h"
#include "phy/uplink/pusch_layout.h"

namespace ebb::phy {

/// The grids of the receive antennas to a PUSCH's transport block and control information. One for each thread.
class PuschDecoder {
 public:
  PuschDecoder(const lte::Cell& cell, const ReferenceSignals& references);

  /// The PUSCH must be valid. Sets all of `result` but the place of the data. `soft` may be null.
  void decode(std::span<const Grid> grids, lte::Tti tti, const lte::PuschReception& reception, SoftBuffer* soft,
              std::span<uint8_t> data, lte::PuschResult& result);

 private:
  /// Fills llrs_ column by column, and returns the SNR after the equaliser.
  float demodulate(std::span<const Grid> grids, const lte::Pusch& pusch, const PuschLayout& layout,
                   lte::SymbolSample& sample);
  /// Fills multiplexed_ from llrs_, with nothing known of the bits that HARQ-ACK took.
  void deinterleave(const PuschLayout& layout);

  lte::Cell cell_;
  PuschEstimator estimator_;
  TransportDecoder transport_;
  PrbTransforms deprecoders_;
  AlignedVector<Complex> equalised_;
  AlignedVector<Complex> symbols_;
  AlignedVector<uint8_t> scrambling_;
  AlignedVector<Llr> llrs_;
  AlignedVector<Llr> multiplexed_;
};

}  // namespace ebb::phy
