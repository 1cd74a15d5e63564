#pragma once

#include "lte/tti.h"

namespace ebb::lte {

/// Something that recurs. The period divides the SFN cycle, so both ends agree whatever their counts.
struct Periodicity {
  int period = 1;
  int offset = 0;

  constexpr bool is_due(Tti tti) const { return modulo(tti.count() - offset, period) == 0; }
  constexpr bool operator==(const Periodicity&) const = default;
};

}  // namespace ebb::lte
