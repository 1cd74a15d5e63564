#pragma once

#include "phy/downlink/control_layout.h"
#include "phy/downlink/element_mapper.h"

namespace ebb::phy {

/// PCFICH, PHICH and PDCCH, from their fields to the grid.
class ControlEncoder {
 public:
  /// `layout` must outlive the encoder.
  ControlEncoder(const lte::Cell& cell, const ControlLayout& layout);

  /// Writes every element of the control region, with zeros where the CRS will go.
  void encode(const lte::DownlinkRequest& request, int cfi, PerPort<Grid>& grids);

 private:
  void add_pcfich(const lte::DownlinkRequest& request, const IndicatorCodes& codes, int cfi);
  void add_phichs(const lte::DownlinkRequest& request, const IndicatorCodes& codes);
  void add(const Complex* symbols, float gain, std::span<const Reg> regs);
  void add_dcis(const lte::DownlinkRequest& request, int cfi);
  /// Modulates a byte onto each group.
  void put(std::span<const uint8_t> bits, std::span<const Reg> regs);

  lte::Cell cell_;
  const ControlLayout* layout_;
  ElementMapper mapper_;
  AlignedVector<Complex> region_;  ///< In the order of the groups.
  AlignedVector<Complex> modulated_;
};

}  // namespace ebb::phy
