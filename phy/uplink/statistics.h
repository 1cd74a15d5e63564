#pragma once

// What the detectors share. Noise is complex and Gaussian, and a `count` says how many independent values of it
// an energy is the sum of.

#include <algorithm>
#include <array>
#include <span>

#include "phy/dsp/complex.h"
#include "phy/dsp/llr.h"

namespace ebb::phy {

/// A measured noise power.
struct NoiseFloor {
  float power = 0;
  float count = 0;
};

/// By how many standard deviations of a normal variable `energy` stands out from what noise alone would give.
/// It allows for the error in the noise power. NaN, which fails every comparison, where there is only silence.
float significance(float energy, float count, NoiseFloor noise);

/// From this significance on, an energy is left out of a measure of noise. That costs the measure under 0.02
/// dB.
inline constexpr float kOutlier = 3.3F;

/// The significance that noise exceeds with this probability, which is below 1/2.
float significance_threshold(double probability);

/// The ratio of an energy to its mean at which it has this significance, when the noise power is known.
float energy_ratio(float significance, float count);

/// The mean of those `energies` that look like noise alone, which at least half must be. Reorders them.
float noise_level(std::span<float> energies, float count);

/// Estimates the phase step along a sequence from neighbouring bins of its forward transform. For one path the
/// result is exact wherever between the bins it lies, and for several it is their mean by power.
class SlopeEstimate {
 public:
  /// `turn` is exp(-2πj·i/size) for bin i; `noise` is the noise power in a bin.
  void add(Complex bin, Complex turn, Complex other_bin, Complex other_turn, float noise) {
    sum_ += (bin - other_bin) * std::conj(bin * turn - other_bin * other_turn) -
            noise * std::conj(turn + other_turn);
  }
  /// How late the signal is, in Ts, if the sequence lies on every `spacing`-th subcarrier.
  float delay_ts(int spacing) const;

 private:
  Complex sum_{};
};

/// Soft bits of any scale, with the largest at the top of the range. NaN becomes 0.
template <size_t kSize>
std::array<Llr, kSize> to_llrs(const std::array<float, kSize>& soft) {
  float largest = 0;
  for (const float value : soft) largest = std::max(largest, std::abs(value));
  std::array<Llr, kSize> llrs{};
  for (size_t i = 0; i < kSize; ++i) {
    const float share = soft[i] / largest;
    llrs[i] = static_cast<Llr>(std::abs(share) <= 1 ? kMaxLlr * share : 0);
  }
  return llrs;
}

/// The length of a symbol without its prefix: a delay of this many Ts turns the phase once a subcarrier.
inline constexpr int kSymbolTs = 2048;

/// Within -30 to 60 dB, also for a ratio that is negative or NaN.
float snr_db(float ratio);

}  // namespace ebb::phy
