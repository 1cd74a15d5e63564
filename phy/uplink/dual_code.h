#pragma once

// From 12 bits on, HARQ-ACK is split between two block codes, which take its bits in turn so that each has its
// share of those that are known to be NACK (TS 36.212 §5.2.2.6, §5.2.3.1).

#include <cstdint>

#include "lte/bits.h"

namespace ebb::phy {

/// The most that one (32, O) code holds, and that two do.
inline constexpr int kMaxBlockCodedBits = 11;
inline constexpr int kMaxDualCodedBits = 2 * kMaxBlockCodedBits;
/// The most HARQ-ACK that goes anywhere: on format 3 over two PRBs, or on a PUSCH.
inline constexpr int kMaxAckBits = 2 * kMaxDualCodedBits;

/// Where bit i of a codebook of `size` bits enters the coder.
constexpr int coder_index(int i, int size) {
  return size <= kMaxBlockCodedBits ? i : i / 2 + i % 2 * ((size + 1) / 2);
}

constexpr lte::Bits to_coder_order(const lte::Bits& codebook) {
  lte::Bits bits = codebook;
  for (int i = 0; i < codebook.size(); ++i) bits.set(coder_index(i, codebook.size()), codebook[i]);
  return bits;
}

/// The same for a mask that has bit i for o_i.
constexpr uint32_t to_coder_order(uint64_t mask, int size) {
  uint32_t moved = 0;
  for (int i = 0; i < size; ++i) moved |= static_cast<uint32_t>(mask >> i & 1) << coder_index(i, size);
  return moved;
}

constexpr lte::Bits to_codebook_order(const lte::Bits& bits) {
  lte::Bits codebook = bits;
  for (int i = 0; i < bits.size(); ++i) codebook.set(i, bits[coder_index(i, bits.size())]);
  return codebook;
}

/// The codebook with NACK wherever `mask` has a bit.
constexpr lte::Bits without(lte::Bits codebook, uint64_t mask) {
  for (int i = 0; i < codebook.size(); ++i) codebook.set(i, codebook[i] && (mask >> i & 1) == 0);
  return codebook;
}

}  // namespace ebb::phy
