#pragma once

#include <functional>
#include <optional>

#include "sim/conformance/trials.h"

namespace ebb::sim::conformance {

/// How the receiver fares against one requirement.
struct Measurement {
  int trials = 0;  ///< At each SNR.
  Tally at_required{};
  /// Where the errors reach their limit. False alarms have none, and neither has a row that stays on one side
  /// of its limit for kSearchRangeDb either way.
  std::optional<float> snr_db{};
  std::optional<float> margin_db{};
  bool passed = false;  ///< The limit holds at the required SNR, with the margin that is wanted.
};

inline constexpr float kSearchRangeDb = 12;

struct Effort {
  uint64_t seed = 1;
  double trials = 1;  ///< Times each requirement's own number.
};

Measurement measure(const Requirement& requirement, Effort effort);

/// Measures rows side by side, with the same result on any number of `threads`; 0 takes every core. `report` is
/// called with each row's index in turn, one call at a time.
void measure_all(std::span<const Requirement> requirements, Effort effort, int threads,
                 const std::function<void(int, const Measurement&)>& report);

}  // namespace ebb::sim::conformance
