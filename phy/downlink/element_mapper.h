#pragma once

#include "phy/downlink/crs.h"
#include "phy/downlink/precoding.h"
#include "phy/dsp/grid.h"

namespace ebb::phy {

/// Adjacent subcarriers of one symbol, in whole half PRBs. Every channel is a sequence of these.
struct ElementRun {
  int symbol = 0;
  int first = 0;
  int subcarriers = 0;
  CrsHoles holes{};

  int elements() const { return holes.data_count(subcarriers); }
};

/// Precodes modulation symbols onto the grids. It writes only inside a run, so several may fill a grid at once.
class ElementMapper {
 public:
  explicit ElementMapper(const lte::Cell& cell);

  /// Takes run.elements() symbols from each codeword.
  void map(const ElementRun& run, const Precoding& precoding, const PerCodeword<const Complex*>& codewords,
           PerPort<Grid>& grids);

 private:
  int ports_;
  PerPort<AlignedVector<Complex>> precoded_;
};

}  // namespace ebb::phy
