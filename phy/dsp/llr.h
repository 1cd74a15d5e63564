#pragma once

// How bits travel through the PHY. Hard bits are packed eight to a byte, the first in the most significant
// place, as in a transport block. Soft bits are fixed-point log-likelihood ratios.

#include <cstdint>
#include <span>

namespace ebb::phy {

/// kLlrScale × ln(P(0) / P(1)), within ±kMaxLlr: positive for a 0, and 0 for a bit that was not received.
using Llr = int8_t;
inline constexpr int kLlrScale = 8;
inline constexpr int kMaxLlr = 127;

constexpr int packed_bytes(int bits) { return (bits + 7) / 8; }
constexpr bool bit_at(std::span<const uint8_t> packed, int i) {
  return (packed[i >> 3] >> (7 - (i & 7)) & 1) != 0;
}

}  // namespace ebb::phy
