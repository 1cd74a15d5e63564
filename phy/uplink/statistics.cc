#include "phy/uplink/statistics.h"

#include <algorithm>
#include <cmath>

namespace ebb::phy {

// The cube root of an energy is very nearly normal (Wilson and Hilferty), with this variance against its mean.
static float cube_root_variance(float count) { return 1 / (9 * count); }

float significance(float energy, float count, NoiseFloor noise) {
  constexpr float kHighestRatio = 1e12F;
  const float root = std::cbrt(std::min(energy / (count * noise.power), kHighestRatio));
  const float of_energy = cube_root_variance(count);
  const float of_noise = cube_root_variance(noise.count);
  return ((1 - of_noise) * root - (1 - of_energy)) / std::sqrt(of_noise * root * root + of_energy);
}

float significance_threshold(double probability) {
  // Hastings' approximation, good to 0.003.
  const double t = std::sqrt(-2 * std::log(probability));
  return static_cast<float>(t - (2.30753 + 0.27061 * t) / (1 + 0.99229 * t + 0.04481 * t * t));
}

float energy_ratio(float significance, float count) {
  const float variance = cube_root_variance(count);
  const float root = 1 - variance + significance * std::sqrt(variance);
  return root * root * root;
}

float noise_level(std::span<float> energies, float count) {
  constexpr int kRounds = 4;
  // The order of NaN is undefined.
  if (std::any_of(energies.begin(), energies.end(), [](float energy) { return std::isnan(energy); }))
    return NAN;
  const auto middle = energies.begin() + std::ssize(energies) / 2;
  std::nth_element(energies.begin(), middle, energies.end());

  const float clip = energy_ratio(kOutlier, count);
  float level = *middle / energy_ratio(0, count);
  for (int round = 0, last_kept = 0; round < kRounds; ++round) {
    float sum = 0;
    int kept = 0;
    for (const float energy : energies) {
      const bool keep = energy <= clip * level;
      sum += keep ? energy : 0;
      kept += keep;
    }
    level = sum / static_cast<float>(kept);
    if (kept == last_kept) break;
    last_kept = kept;
  }
  return level;
}

float SlopeEstimate::delay_ts(int spacing) const {
  const float delay = -turns(sum_) * kSymbolTs / static_cast<float>(spacing);
  return std::isfinite(delay) ? delay : 0;
}

float snr_db(float ratio) { return ratio > 1e-3F ? std::min(10 * std::log10(ratio), 60.0F) : -30; }

}  // namespace ebb::phy
