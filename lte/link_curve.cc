#include "lte/link_curve.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "lte/csi.h"

namespace ebb::lte {
namespace {

constexpr float kOutOfReachDb = 100;
constexpr float kCqiStepDb = 2;

}  // namespace

float required_snr_db(Modulation modulation, float code_rate) {
  if (code_rate > 0.94F) return kOutOfReachDb;
  // Shannon's limit, and a gap that widens as the constellation fills up.
  const float efficiency = std::max(code_rate, 0.001F) * static_cast<float>(bits_per_symbol(modulation));
  return 10 * std::log10(std::exp2(efficiency) - 1) + 2 + 1.7F * code_rate * code_rate;
}

float cqi_snr_db(int cqi, bool qam256) {
  const CqiEntry entry = cqi_entry(std::max(cqi, 1), qam256);
  return required_snr_db(entry.modulation, entry.code_rate()) - (cqi == 0 ? kCqiStepDb : 0);
}

int cqi_of_snr(float snr_db, bool qam256) {
  int cqi = 0;
  for (int step = 8; step > 0; step /= 2) {
    if (snr_db >= cqi_snr_db(cqi + step, qam256)) cqi += step;
  }
  return cqi;
}

}  // namespace ebb::lte
