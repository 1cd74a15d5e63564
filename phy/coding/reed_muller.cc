#include "phy/coding/reed_muller.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/coding/reed_muller.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// Both codes are a first-order Reed-Muller code with masks. Message bit 0 inverts the codeword, bits 1 to 5
// pick a Walsh function, and the rest pick a mask. Here a message is a number whose bit n is o_n.

#ifndef EBB_REED_MULLER_TABLES
#define EBB_REED_MULLER_TABLES
namespace ebb::phy {
namespace {

constexpr int kLength = 32;
constexpr int kMaxBits = 13;
constexpr int kMaxSingleBits = 11;
constexpr int kFirstMaskBit = 6;
constexpr int kMasks = 1 << (kMaxBits - kFirstMaskBit);
constexpr int kFormat3Length = 48;

/// TS 36.212 Table 5.2.2.6.4-1, M(i, 0) leftmost. Table 5.2.3.3-1 is its first 20 rows with two more columns.
constexpr std::array<uint16_t, kLength> kTable{
    0b1100000000110, 0b1110000001110, 0b1001001011111, 0b1011000010111, 0b1111000100111, 0b1100101110111,
    0b1010101011111, 0b1001100110111, 0b1101100101111, 0b1011101001111, 0b1010011101111, 0b1110011010111,
    0b1001010111111, 0b1101010101111, 0b1000110100101, 0b1100111101101, 0b1110111001011, 0b1001110010011,
    0b1101111100000, 0b1000011000000, 0b1010001000100, 0b1101000001100, 0b1000100110100, 0b1110100011100,
    0b1111101111000, 0b1100011100100, 0b1011010011000, 0b1111010111000, 0b1010111010000, 0b1011111110000,
    0b1111111111100, 0b1000000000000,
};

/// The rows with M(i, n) in bit n.
constexpr auto kRows = [] {
  std::array<uint32_t, kLength> rows{};
  for (int i = 0; i < kLength; ++i) {
    for (int n = 0; n < kMaxBits; ++n) rows[i] |= (kTable[i] >> (kMaxBits - 1 - n) & 1U) << n;
  }
  return rows;
}();

/// The codeword of each message bit alone, with its first bit highest.
constexpr auto kColumns = [] {
  std::array<uint32_t, kMaxBits> columns{};
  for (int n = 0; n < kMaxBits; ++n) {
    for (const uint32_t row : kRows) columns[n] = columns[n] << 1 | (row >> n & 1);
  }
  return columns;
}();

/// The coded bit that each input of the Hadamard transform takes.
constexpr auto kWalshOrder = [] {
  std::array<uint8_t, kLength> order{};
  for (uint8_t i = 0; i < kLength; ++i) order[kRows[i] >> 1 & (kLength - 1)] = i;
  return order;
}();

/// Every mask as ±1, by input of the transform.
alignas(64) constexpr auto kMaskSigns = [] {
  std::array<std::array<float, kMasks>, kLength> signs{};
  for (int input = 0; input < kLength; ++input) {
    for (uint32_t mask = 0; mask < kMasks; ++mask) {
      signs[input][mask] = __builtin_parity(kRows[kWalshOrder[input]] >> kFirstMaskBit & mask) != 0 ? -1 : 1;
    }
  }
  return signs;
}();

using SoftWord = std::array<float, kLength>;

struct Candidate {
  uint32_t message = 0;
  float correlation = 0;
};

}  // namespace
}  // namespace ebb::phy
#endif

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// The best message that has ones only where `free` has. Each lane transforms the soft bits under one mask.
Candidate search(const SoftWord& soft, uint32_t free) {
  const hn::ScalableTag<float> d;
  const hn::RebindToUnsigned<decltype(d)> numbers;
  constexpr uint32_t kLanes = hn::MaxLanes(d);
  auto best = Set(d, std::numeric_limits<float>::lowest());
  auto best_message = Zero(numbers);
  const uint32_t free_masks = free >> kFirstMaskBit;
  for (uint32_t first = 0; first <= free_masks; first += kLanes) {
    if ((first & ~free_masks) != 0) continue;
    hn::Vec<decltype(d)> sums[kLength];
    for (int i = 0; i < kLength; ++i) sums[i] = Set(d, soft[kWalshOrder[i]]) * Load(d, &kMaskSigns[i][first]);
    for (int gap = 1; gap < kLength; gap *= 2) {
      for (int i = 0; i < kLength; i = (i + gap + 1) & ~gap) {
        const auto difference = sums[i] - sums[i + gap];
        sums[i] += sums[i + gap];
        sums[i + gap] = difference;
      }
    }
    const auto masks = hn::ShiftLeft<kFirstMaskBit>(Iota(numbers, first));
    const auto allowed = RebindMask(d, AndNot(Set(numbers, free), masks) == Zero(numbers));
    const auto invertible = BitCast(d, Set(numbers, free << 31));
    for (uint32_t walsh = 0; walsh < kLength; ++walsh) {
      if ((walsh << 1 & ~free) != 0) continue;
      const auto inversion = And(sums[walsh], invertible);
      const auto correlation = Xor(sums[walsh], inversion);
      const auto better = And(allowed, correlation > best);
      const auto message = masks | Set(numbers, walsh << 1) | hn::ShiftRight<31>(BitCast(numbers, inversion));
      best = IfThenElse(better, correlation, best);
      best_message = IfThenElse(RebindMask(numbers, better), message, best_message);
    }
  }
  const auto top = MaxOfLanes(d, best);
  const auto winners = IfThenElse(RebindMask(numbers, best == top), best_message, Set(numbers, free));
  return {GetLane(MinOfLanes(numbers, winners)), GetLane(top)};
}

}  // namespace
}  // namespace ebb::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ebb::phy {

HWY_EXPORT(search);

namespace {

/// The 32 coded bits of `count` bits of the message, the first highest.
uint32_t encode_part(const lte::Bits& message, int first, int count) {
  const uint32_t bits = message.field(first, count);
  uint32_t word = 0;
  for (int n = 0; n < count; ++n) word ^= (bits >> (count - 1 - n) & 1) * kColumns[n];
  return word;
}

/// Adds the likeliest `count` bits to the decision.
void decode_part(const SoftWord& soft, int count, uint32_t known_zeros, BlockDecision& decision) {
  const Candidate best = HWY_DYNAMIC_DISPATCH(search)(soft, ((1U << count) - 1) & ~known_zeros);
  for (int n = 0; n < count; ++n) decision.message.push_back((best.message >> n & 1) != 0);
  decision.correlation += best.correlation;
}

constexpr int code_length(BlockCode code) {
  return code == BlockCode::rm20 ? 20 : code == BlockCode::rm32 ? kLength : kFormat3Length;
}

[[maybe_unused]] constexpr int max_message_bits(BlockCode code) {
  return code == BlockCode::rm20 ? kMaxBits : code == BlockCode::rm32 ? kMaxSingleBits : 2 * kMaxSingleBits;
}

constexpr bool is_dual(BlockCode code, int bits) { return code == BlockCode::format3 && bits > kMaxSingleBits; }

template <class Soft>
BlockDecision decode(BlockCode code, std::span<const Soft> soft, int bits, uint32_t known_zeros) {
  assert(bits <= max_message_bits(code));
  const bool dual = is_dual(code, bits);
  std::array<SoftWord, 2> words{};
  int i = 0;
  for (const float value : soft) {
    if (std::isfinite(value)) (dual ? words[i / 2 % 2][i / 4 * 2 + i % 2] : words[0][i % kLength]) += value;
    if (++i == code_length(code)) i = 0;
  }
  const int first_bits = dual ? (bits + 1) / 2 : bits;
  BlockDecision decision;
  decode_part(words[0], first_bits, known_zeros, decision);
  if (dual) decode_part(words[1], bits - first_bits, known_zeros >> first_bits, decision);
  return decision;
}

}  // namespace

lte::Bits block_encode(BlockCode code, const lte::Bits& message) {
  const int bits = message.size();
  assert(bits <= max_message_bits(code));
  if (!is_dual(code, bits)) {
    const uint64_t word = encode_part(message, 0, bits);
    return {(word << kLength | word) >> (2 * kLength - code_length(code)), code_length(code)};
  }
  const int first_bits = (bits + 1) / 2;
  const std::array words{encode_part(message, 0, first_bits),
                         encode_part(message, first_bits, bits - first_bits)};
  lte::Bits coded;
  for (int j = 0; j < kFormat3Length / 2; j += 2) {
    for (const uint32_t word : words) coded.append(word >> (kLength - 2 - j), 2);
  }
  return coded;
}

BlockDecision block_decode(BlockCode code, std::span<const float> soft, int bits, uint32_t known_zeros) {
  return decode(code, soft, bits, known_zeros);
}

BlockDecision block_decode(BlockCode code, std::span<const Llr> soft, int bits, uint32_t known_zeros) {
  return decode(code, soft, bits, known_zeros);
}

}  // namespace ebb::phy
#endif
