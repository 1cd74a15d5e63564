#pragma once

#include "phy/coding/transport.h"
#include "phy/dsp/grid.h"
#include "phy/uplink/pusch_layout.h"
#include "phy/uplink/reference_signals.h"
#include "phy/uplink/transforms.h"

namespace ebb::phy {

/// A transport block and control information to a PUSCH with its DMRS (TS 36.212 §5.2.2, TS 36.211 §5.3).
class PuschEncoder {
 public:
  PuschEncoder(const lte::Cell& cell, const ReferenceSignals& references);

  /// The PUSCH must be valid, and `block` and the fields of `uci` of the sizes that it names.
  void encode(lte::Tti tti, const lte::Pusch& pusch, std::span<const uint8_t> block, const lte::Uci& uci,
              float gain, Grid& grid);

 private:
  /// Fills the interleaver with CQI and data.
  void multiplex(const PuschLayout& layout, std::span<const uint8_t> block, const lte::Bits& cqi);

  lte::Cell cell_;
  const ReferenceSignals& references_;
  TransportEncoder transport_;
  PrbTransforms precoders_;
  AlignedVector<uint8_t> packed_;
  AlignedVector<uint8_t> scrambling_;
  AlignedVector<uint8_t> stream_;  ///< CQI and data, a symbol in each byte.
  AlignedVector<uint8_t> cells_;   ///< The interleaver, likewise.
  AlignedVector<Complex> symbols_;
};

}  // namespace ebb::phy
