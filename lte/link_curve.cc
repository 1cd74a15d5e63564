#include "lte/link_curve.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "lte/csi.h"
#include "lte/required_snr.h"

namespace ebb::lte {
namespace {

constexpr float kHighestRate = 0.94F;
constexpr float kOutOfReachDb = 100;
constexpr float kCqiStepDb = 2;

float shannon_db(Modulation modulation, float code_rate) {
  return 10 * std::log10(std::exp2(code_rate * static_cast<float>(bits_per_symbol(modulation))) - 1);
}

float interpolate(Modulation modulation, float code_rate) {
  const auto& row = kRequiredSnrDb[bits_per_symbol(modulation) / 2 - 1];
  // Below the lowest rate that was measured there is only more repetition.
  if (code_rate <= kMeasuredRates[0])
    return row[0] + 10 * std::log10(std::max(code_rate, 1e-4F) / kMeasuredRates[0]);

  // Between two rates, the SNR moves as Shannon's limit does.
  size_t upper = 1;
  while (upper + 1 < std::size(kMeasuredRates) && kMeasuredRates[upper] < code_rate) ++upper;
  const float low = shannon_db(modulation, kMeasuredRates[upper - 1]);
  const float high = shannon_db(modulation, kMeasuredRates[upper]);
  return std::lerp(row[upper - 1], row[upper], (shannon_db(modulation, code_rate) - low) / (high - low));
}

/// The scheduler asks many times a subframe, so the curves are sampled finely once.
constexpr int kSteps = 256;
const auto kCurves = [] {
  std::array<std::array<float, kSteps + 1>, std::size(kRequiredSnrDb)> curves{};
  for (size_t row = 0; row < curves.size(); ++row) {
    for (int step = 0; step <= kSteps; ++step) {
      curves[row][step] = interpolate(static_cast<Modulation>(2 * row + 2), static_cast<float>(step) / kSteps);
    }
  }
  return curves;
}();

}  // namespace

float required_snr_db(Modulation modulation, float code_rate) {
  if (!(code_rate >= 0 && code_rate <= kHighestRate)) return kOutOfReachDb;
  const float place = code_rate * kSteps;
  const auto step = static_cast<size_t>(place);
  const auto& curve = kCurves[bits_per_symbol(modulation) / 2 - 1];
  return curve[step] + (place - static_cast<float>(step)) * (curve[step + 1] - curve[step]);
}

float cqi_snr_db(int cqi, bool qam256) {
  const CqiEntry entry = cqi_entry(std::max(cqi, 1), qam256);
  return required_snr_db(entry.modulation, entry.code_rate()) - (cqi == 0 ? kCqiStepDb : 0);
}

}  // namespace ebb::lte
