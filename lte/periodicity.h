#pragma once

#include <optional>
#include <span>

#include "lte/tti.h"

namespace ebb::lte {

/// Something that recurs. The period divides the SFN cycle, so both ends agree whatever their counts.
struct Periodicity {
  int period = 1;
  int offset = 0;

  constexpr bool is_due(Tti tti) const { return modulo(tti.count() - offset, period) == 0; }
  constexpr bool operator==(const Periodicity&) const = default;
};

// The standard numbers periodicities by running through every offset of each of `periods` in turn.

constexpr std::optional<Periodicity> periodicity_at(std::span<const int> periods, int index) {
  if (index < 0) return std::nullopt;
  for (const int period : periods) {
    if (index < period) return Periodicity{period, index};
    index -= period;
  }
  return std::nullopt;
}

constexpr std::optional<int> index_of(std::span<const int> periods, Periodicity periodicity) {
  int first = 0;
  for (const int period : periods) {
    if (period == periodicity.period) return first + modulo(periodicity.offset, period);
    first += period;
  }
  return std::nullopt;
}

}  // namespace ebb::lte
