#include "phy/dsp/scrambler.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/dsp/scrambler.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#ifndef EBB_SCRAMBLER_TABLES
#define EBB_SCRAMBLER_TABLES
namespace ebb::phy {
namespace {

constexpr int kHeadBytes = 64;
constexpr int kSlack = 64;
using Sequence = std::array<uint8_t, kMaxSequenceBytes + kSlack>;

/// Runs an m-sequence bit by bit, and keeps what follows the first N_C. `taps` marks x(n) to x(n + 3).
void run_register(uint32_t state, uint32_t taps, std::span<uint8_t> out) {
  constexpr int kSkipped = 1600;
  for (int n = -kSkipped; n < 8 * static_cast<int>(out.size()); ++n) {
    if (n >= 0) out[n / 8] |= static_cast<uint8_t>((state & 1) << (7 - n % 8));
    state = state >> 1 | __builtin_parity(state & taps) << 30;
  }
}

/// x1 has no seed, and x2 is linear in its own.
struct Tables {
  alignas(
      64) std::array<std::array<std::array<uint8_t, kHeadBytes>, 16>, 8> x2_head{};  ///< By the seed's nibbles.
  alignas(64) Sequence x1{};

  Tables() {
    run_register(1, 0b1001, x1);
    for (int place = 0; place < 8; ++place) {
      for (uint32_t nibble = 0; nibble < 16; ++nibble) {
        run_register(nibble << 4 * place & 0x7FFF'FFFF, 0b1111, x2_head[place][nibble]);
      }
    }
  }
};

const Tables& tables() {
  static const Tables instance;
  return instance;
}

}  // namespace
}  // namespace ebb::phy
#endif

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// Writes at least `size` bytes of x2. Squaring its polynomial over GF(2) doubles the distance between the
/// taps, so the recurrence holds for bytes any power of two apart, and a whole vector follows from earlier
/// ones.
void generate_x2(uint32_t seed, int size, uint8_t* x2) {
  const hn::CappedTag<uint8_t, 32> d;
  constexpr int kLanes = hn::MaxLanes(d);
  const Tables& table = tables();
  int i = 0;
  for (; i < std::min(size, kHeadBytes); i += kLanes) {
    auto sum = Zero(d);
    for (int place = 0; place < 8; ++place) sum ^= Load(d, &table.x2_head[place][seed >> 4 * place & 15][i]);
    Store(sum, d, x2 + i);
  }
  for (int gap = 2; i < size; gap *= 2) {
    for (const int end = std::min(size, 62 * gap); i < end; i += kLanes) {
      const uint8_t* x = x2 + i - 31 * gap;
      Store(LoadU(d, x) ^ LoadU(d, x + gap) ^ LoadU(d, x + 2 * gap) ^ LoadU(d, x + 3 * gap), d, x2 + i);
    }
  }
}

void add_sequence(uint32_t seed, std::span<uint8_t> bits) {
  const hn::CappedTag<uint8_t, 32> d;
  constexpr int kLanes = hn::MaxLanes(d);
  const int size = static_cast<int>(bits.size());
  assert(size <= kMaxSequenceBytes);
  alignas(64) Sequence x2;
  generate_x2(seed, size, x2.data());
  const Sequence& x1 = tables().x1;
  int i = 0;
  for (; i + kLanes <= size; i += kLanes) {
    StoreU(LoadU(d, &bits[i]) ^ Load(d, &x1[i]) ^ Load(d, &x2[i]), d, &bits[i]);
  }
  for (; i < size; ++i) bits[i] ^= static_cast<uint8_t>(x1[i] ^ x2[i]);
}

void negate_marked(std::span<const uint8_t> sequence, std::span<Llr> llrs) {
  const hn::ScalableTag<Llr> d;
  const hn::RebindToUnsigned<decltype(d)> bytes;
  const hn::Repartition<uint64_t, decltype(d)> words;
  constexpr int kLanes = hn::MaxLanes(d);
  const auto byte_of_lane = hn::ShiftRight<3>(Iota(bytes, 0));
  const auto bit_of_lane = BitCast(bytes, Set(words, 0x0102'0408'1020'4080));
  const int size = static_cast<int>(llrs.size());
  int i = 0;
  for (; i + kLanes <= size; i += kLanes) {
    uint64_t word = 0;
    std::memcpy(&word, &sequence[i / 8], kLanes / 8);
    const auto marked = TestBit(TableLookupBytes(BitCast(bytes, Set(words, word)), byte_of_lane), bit_of_lane);
    const auto values = LoadU(d, &llrs[i]);
    StoreU(IfThenElse(RebindMask(d, marked), SaturatedSub(Zero(d), values), values), d, &llrs[i]);
  }
  for (; i < size; ++i) {
    const int sign = 1 - 2 * bit_at(sequence, i);
    llrs[i] = static_cast<Llr>(std::min(sign * llrs[i], kMaxLlr));
  }
}

}  // namespace
}  // namespace ebb::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ebb::phy {

HWY_EXPORT(add_sequence);
HWY_EXPORT(negate_marked);

void gold_sequence(uint32_t seed, std::span<uint8_t> sequence) {
  std::fill(sequence.begin(), sequence.end(), 0);
  scramble(seed, sequence);
}

void scramble(uint32_t seed, std::span<uint8_t> bits) { HWY_DYNAMIC_DISPATCH(add_sequence)(seed, bits); }

void descramble(std::span<const uint8_t> sequence, std::span<Llr> llrs) {
  assert(8 * sequence.size() >= llrs.size());
  HWY_DYNAMIC_DISPATCH(negate_marked)(sequence, llrs);
}

void descramble(uint32_t seed, std::span<Llr> llrs) {
  Sequence storage;
  const auto sequence = std::span(storage).first(packed_bytes(static_cast<int>(llrs.size())));
  gold_sequence(seed, sequence);
  descramble(sequence, llrs);
}

}  // namespace ebb::phy
#endif
