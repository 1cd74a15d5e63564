#pragma once

// The block codes of uplink control information, with maximum-likelihood decoding.

#include <cstdint>
#include <span>

#include "lte/bits.h"
#include "phy/dsp/llr.h"

namespace ebb::phy {

enum class BlockCode {
  rm32,     ///< (32, O) for 1 to 11 bits (TS 36.212 §5.2.2.6.4).
  rm20,     ///< (20, A) for 1 to 13 bits (§5.2.3.3).
  format3,  ///< 48 bits (§5.2.3.1): rm32 repeated for 1 to 11 bits, two of them interleaved for 12 to 22.
};

/// The 32, 20 or 48 coded bits.
lte::Bits block_encode(BlockCode code, const lte::Bits& message);

struct BlockDecision {
  lte::Bits message{};
  /// Σ soft(i) × (1 − 2 b(i)) over the message's codeword b: the highest of any message. For DTX detection, set
  /// it against the noise or against the soft bits' own magnitude.
  float correlation = 0;
};

/// The likeliest message of `bits` bits. Soft bits are positive for a 0, on any scale. There may be fewer than
/// the code has, or more, which are its circular repetition. Bit i of `known_zeros` is set where message bit
/// o_i cannot be 1.
BlockDecision block_decode(BlockCode code, std::span<const float> soft, int bits, uint32_t known_zeros = 0);
BlockDecision block_decode(BlockCode code, std::span<const Llr> soft, int bits, uint32_t known_zeros = 0);

}  // namespace ebb::phy
