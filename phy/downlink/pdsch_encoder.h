#pragma once

#include "phy/downlink/pdsch_layout.h"

namespace ebb::phy {

/// One PDSCH, from its transport blocks to the grid (TS 36.211 §6.3). Each thread needs its own.
class PdschEncoder {
 public:
  explicit PdschEncoder(const lte::Cell& cell);

  /// `layout` must be usable.
  void encode(const PdschLayout& layout, const PerCodeword<std::span<const uint8_t>>& blocks,
              PerPort<Grid>& grids);

 private:
  TransportEncoder coder_;
  ElementMapper mapper_;
  PerCodeword<AlignedVector<uint8_t>> bits_;
  PerCodeword<AlignedVector<Complex>> symbols_;  ///< Of one run, so that they stay in the cache.
};

}  // namespace ebb::phy
