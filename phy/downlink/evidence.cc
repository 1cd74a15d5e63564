#include "phy/downlink/evidence.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace ebb::phy {
namespace {

/// Interference can make an LLR surer than it should be, so no single bit may count for more against a word.
constexpr float kWorstBit = -8;
constexpr int kOffset = 128;

/// log2(2·P(the bit is right)), by the LLR in its favour.
const auto kEvidence = [] {
  std::array<float, 2 * kOffset + 1> table{};
  for (int llr = -kOffset; llr <= kOffset; ++llr) {
    table[kOffset + llr] =
        std::max(1 - std::log2(1 + std::exp(static_cast<float>(-llr) / kLlrScale)), kWorstBit);
  }
  return table;
}();

}  // namespace

float evidence_bits(std::span<const Llr> llrs, std::span<const uint8_t> coded) {
  float sum = 0;
  for (int i = 0; i < std::ssize(llrs); ++i) sum += kEvidence[kOffset + (bit_at(coded, i) ? -1 : 1) * llrs[i]];
  return sum;
}

}  // namespace ebb::phy
