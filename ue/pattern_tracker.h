#pragma once

#include <array>
#include <optional>

#include "lte/eimta.h"

namespace ebb::ue {

/// The pattern that an adaptive UE knows to be in force (TS 36.213 §13.1).
class PatternTracker {
 public:
  explicit PatternTracker(const lte::Cell& cell) : cell_(cell) {}

  /// Takes the indication of a DCI in `tti`, unless the cell's two configurations rule it out.
  void indicate(lte::Tti tti, lte::Pattern pattern) {
    if (!lte::is_allowed_pattern(cell_.tdd.config, cell_.eimta->dl_reference, pattern)) return;
    const lte::Tti start = lte::eimta_governed_start(cell_, tti);
    periods_[place(start)] = Period{start, pattern};
  }

  /// None where no indication has come, and SIB1's configuration holds.
  std::optional<lte::Pattern> indicated(lte::Tti tti) const {
    if (!cell_.eimta) return std::nullopt;
    const lte::Tti start = lte::eimta_period_start(cell_, tti);
    const std::optional<Period>& period = periods_[place(start)];
    if (!period || period->start != start) return std::nullopt;
    return period->pattern;
  }
  lte::Pattern at(lte::Tti tti) const { return indicated(tti).value_or(cell_.pattern()); }

  /// Whether a subframe that the UE takes for special, without an indication, may be a downlink one.
  bool may_have_turned(lte::Tti tti) const {
    return cell_.pattern().is_special(tti) && !lte::Pattern(cell_.eimta->dl_reference).is_special(tti) &&
           !indicated(tti);
  }

 private:
  struct Period {
    lte::Tti start{};
    lte::Pattern pattern{};
  };

  int place(lte::Tti start) const { return lte::modulo(start.count() / cell_.eimta->period_ms, 2); }

  const lte::Cell& cell_;
  std::array<std::optional<Period>, 2> periods_{};  ///< This one and the next.
};

}  // namespace ebb::ue
