#include "mac/link_adaptation.h"

#include <algorithm>
#include <cmath>

#include "lte/link_curve.h"
#include "lte/resource_elements.h"

namespace ebb::mac {

float spectral_efficiency(float snr_db, float most) {
  constexpr float kLeast = 0.15F;  // That of MCS 0.
  constexpr float kOctavesPerDb = 0.33219F;
  return std::clamp(0.8F * std::log2(1 + std::exp2(kOctavesPerDb * (snr_db - 0.5F))), kLeast, most);
}

bool is_decodable(const lte::BlockFormat& block, int elements, float snr_db, int extra_bits) {
  const float rate = static_cast<float>(lte::bits_with_crcs(block.bits) + extra_bits) /
                     static_cast<float>(std::max(elements, 1) * lte::bits_per_symbol(block.modulation));
  // A short block has too few parity bits to mend the holes that control information makes, at any SNR.
  constexpr int kShortBlockBits = 1000;
  constexpr float kHighestShortRate = 0.75F;
  const float highest = extra_bits > 0 && block.bits < kShortBlockBits ? kHighestShortRate : lte::kMaxCodeRate;
  return rate <= highest && lte::required_snr_db(block.modulation, rate) <= snr_db;
}

void OuterLoop::update(bool success, bool at_limit, float target_bler) {
  constexpr float kSettledStepDb = 0.4F;
  constexpr float kLowestDb = -12;
  constexpr float kHighestDb = 8;
  if (success && !at_limit && offset_db_ >= 0) return;
  offset_db_ += success ? step_db_ * target_bler / (1 - target_bler) : -step_db_;
  offset_db_ = std::clamp(offset_db_, kLowestDb, kHighestDb);
  // Large steps find the level within a UE's first few dozen blocks; small ones then hold it.
  step_db_ = std::max(step_db_ * 0.98F, kSettledStepDb);
}

}  // namespace ebb::mac
