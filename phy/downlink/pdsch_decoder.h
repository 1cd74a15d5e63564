#pragma once

#include "phy/downlink/equalizer.h"
#include "phy/downlink/pdsch_layout.h"
#include "phy/downlink/receiver.h"

namespace ebb::phy {

/// One PDSCH, from the grid to its transport blocks.
class PdschDecoder {
 public:
  explicit PdschDecoder(const lte::Cell& cell);

  /// By codeword: whether its CRC passed.
  PerCodeword<bool> decode(const PdschLayout& layout, Equalizer& equalizer,
                           const PerCodeword<CodewordSink>& sinks);

 private:
  TransportDecoder decoder_;
  PerCodeword<SoftSymbols> run_;
  PerCodeword<AlignedVector<Llr>> llrs_;
};

}  // namespace ebb::phy
