#pragma once

#include <array>

#include "lte/cell.h"
#include "lte/prb_set.h"
#include "phy/dsp/fft.h"

namespace ebb::phy {

/// Whether a PUSCH may be this wide: 2^a·3^b·5^c PRBs (TS 36.211 §5.3.3). Every SRS is too.
constexpr bool has_transform(int prbs) {
  if (prbs < 1) return false;
  for (const int factor : {2, 3, 5}) {
    while (prbs % factor == 0) prbs /= factor;
  }
  return prbs == 1;
}

/// Whether a PUSCH or an SRS can lie on these PRBs.
constexpr bool is_allocation(const lte::Cell& cell, lte::PrbRange prbs) {
  return has_transform(prbs.count) && prbs.start >= 0 && prbs.end() <= cell.prbs;
}

/// A transform for each width that an allocation can have.
class PrbTransforms {
 public:
  PrbTransforms(const lte::Cell& cell, int points_per_prb, Fft::Direction direction) {
    for (int prbs = 1; prbs <= cell.prbs; ++prbs) {
      if (has_transform(prbs)) transforms_[prbs] = Fft(prbs * points_per_prb, direction);
    }
  }

  const Fft& operator[](int prbs) const { return transforms_[prbs]; }

 private:
  std::array<Fft, lte::kMaxPrbs + 1> transforms_{};
};

}  // namespace ebb::phy
