#pragma once

#include "phy/dsp/fft.h"
#include "phy/dsp/grid.h"
#include "phy/uplink/reference_signals.h"

namespace ebb::phy {

/// Control information to a PUCCH of any format, with its DMRS (TS 36.211 §5.4).
class PucchEncoder {
 public:
  PucchEncoder(const lte::Cell& cell, const ReferenceSignals& references)
      : cell_(cell), references_(references) {}

  /// The PUCCH must be valid.
  void encode(lte::Tti tti, const lte::Pucch& pucch, const lte::Uci& uci, float gain, Grid& grid) const;

 private:
  /// `coded` has the symbols of this part, if the format has any.
  void encode_part(lte::Tti tti, const lte::Pucch& pucch, const Complex* coded, Complex ack, float gain,
                   Grid& grid) const;
  /// Format 3's transform precoding of one slot's symbols.
  PrbRow precode(const Complex* symbols) const;

  lte::Cell cell_;
  const ReferenceSignals& references_;
  Fft precoder_{lte::kSubcarriersPerPrb, Fft::Direction::forward};
};

}  // namespace ebb::phy
