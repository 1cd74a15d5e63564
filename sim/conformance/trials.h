#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "sim/conformance/requirement.h"

namespace ebb::sim::conformance {

/// The errors at one SNR.
struct Tally {
  float snr_db = 0;
  int errors = 0;
  int chances = 0;  ///< Subframes, bits or occasions, as the requirement counts them.

  double share() const { return chances == 0 ? 0 : static_cast<double>(errors) / chances; }
};

/// Runs a requirement's test at each SNR. The seed alone decides payloads, fading and noise, so all SNRs meet
/// the same ones, in this call and in any other.
std::vector<Tally> run_trials(const Requirement& requirement, std::span<const float> snrs_db, int trials,
                              uint64_t seed);

}  // namespace ebb::sim::conformance
