#pragma once

// The length-31 Gold sequence c(n) of TS 36.211 §7.2, and scrambling with it. A sequence costs a few tens of
// nanoseconds to start and about a microsecond for a whole codeword, so it is not worth keeping.

#include <cstdint>
#include <span>

#include "phy/dsp/llr.h"

namespace ebb::phy {

/// The longest sequence: 256QAM on every element of 110 PRBs.
inline constexpr int kMaxSequenceBytes = 110 * 12 * 14;

/// Fills `sequence` with c(0), c(1), ..., packed. `seed` is c_init.
void gold_sequence(uint32_t seed, std::span<uint8_t> sequence);

/// Adds c(0), c(1), ... to packed bits.
void scramble(uint32_t seed, std::span<uint8_t> bits);

/// Negates llrs[i] where bit i of the packed `sequence` is set.
void descramble(std::span<const uint8_t> sequence, std::span<Llr> llrs);

/// Negates llrs[i] where c(i) is set.
void descramble(uint32_t seed, std::span<Llr> llrs);

}  // namespace ebb::phy
