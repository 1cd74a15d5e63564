#pragma once

// The tail-biting convolutional code with its rate matching (TS 36.212 §5.1.3.1, §5.1.4.2), for blocks of 8 to
// 128 bits, CRC included.

#include <cstdint>
#include <span>

#include "lte/bits.h"
#include "phy/dsp/llr.h"

namespace ebb::phy {

/// Fills `coded` with the packed bits e(0), e(1), ... Where E is no multiple of 8, ignore the surplus.
void convolutional_encode(const lte::Bits& block, std::span<uint8_t> coded);

struct ConvolutionalDecision {
  lte::Bits block{};
  /// The codeword's correlation with the LLRs over the sum of their magnitudes: 1 if every sign agrees, and 0
  /// if all LLRs are 0. The block is then all zeros, which passes an unmasked CRC.
  float agreement = 0;
};

/// Viterbi-decodes a block of `bits` from the LLRs of e(first), e(first + 1), ...
ConvolutionalDecision convolutional_decode(std::span<const Llr> llrs, int bits, int first = 0);

}  // namespace ebb::phy
