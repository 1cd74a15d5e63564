#include "phy/coding/clean_block.h"

#include <algorithm>

#include "phy/coding/sub_block.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/coding/clean_block.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "phy/coding/shuffle-inl.h"

// Redundancy version 0 skips the first two columns of the systematic bits, which are every 16th bit. The first
// parity bits that it sends are of those very places, and each gives its systematic bit once the encoder's
// state is known.

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {
namespace {

/// Packs the signs of the systematic LLRs, with those of the parity at `gap` and every 16th bit after.
bool pack_sure_signs(int size, int gap, const SoftCodeword& codeword, PackedStream& block) {
  const hn::ScalableTag<Llr> d;
  const auto in_gap = (Iota(d, 0) & Set(d, 15)) == Set(d, static_cast<Llr>(gap));
  for (int i = 0; i < size; i += static_cast<int>(Lanes(d))) {
    const auto llrs = IfThenElse(in_gap, Load(d, &codeword[1][i]), Load(d, &codeword[0][i]));
    const auto in_doubt = And(llrs > Set(d, -kLlrScale), llrs < Set(d, kLlrScale));
    if (!AllFalse(d, And(in_doubt, FirstN(d, std::min<size_t>(size - i, Lanes(d)))))) return false;
    StoreMaskBits(d, in_packing_order(d, llrs) < Zero(d), &block[i / 8]);
  }
  return true;
}

}  // namespace
}  // namespace ebb::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ebb::phy {

HWY_EXPORT(pack_sure_signs);

namespace {

/// What two bytes with a parity bit in their gap do to the first constituent encoder. An effect is 8 times
/// its next state, plus 64 if the systematic bit differs from the parity bit. The code is linear, so effects
/// add.
struct Effects {
  std::array<std::array<uint8_t, 256>, 2> of_byte{};
  uint64_t of_state = 0;  ///< A byte for each, so that an effect is the shift that finds the next.

  constexpr explicit Effects(int gap) {
    for (int value = 0; value < 256; ++value) {
      of_byte[0][value] = effect(gap, 0, value << 8);
      of_byte[1][value] = effect(gap, 0, value);
    }
    for (int state = 0; state < 8; ++state) of_state |= uint64_t{effect(gap, state, 0)} << 8 * state;
  }

  /// The register's newest bit is its highest.
  static constexpr uint8_t effect(int gap, int state, int bits) {
    int differs = 0;
    for (int i = 0; i < 16; ++i) {
      if (i == gap) differs = __builtin_parity(state & 0b110);
      const int input = (bits >> (15 - i) & 1) ^ (i == gap ? differs : 0);
      state = (input ^ __builtin_parity(state & 0b011)) << 2 | state >> 1;
    }
    return static_cast<uint8_t>(differs << 6 | state << 3);
  }
};

/// Block sizes are multiples of 8, so the gap is bit 4 of one byte or the other.
constexpr std::array kEffects{Effects(4), Effects(12)};

}  // namespace

bool read_clean_block(int size, const SoftCodeword& codeword, PackedStream& block) {
  const int gap = -sub_block_dummies(size + kTailBits) & 15;
  if (!HWY_DYNAMIC_DISPATCH(pack_sure_signs)(size, gap, codeword, block)) return false;
  const Effects& effects = kEffects[gap / 8];
  const uint64_t of_state = effects.of_state;
  uint64_t effect = 0;
  for (int i = 0; i < size / 8; i += 2) {
    const uint8_t of_bytes = effects.of_byte[0][block[i]] ^ effects.of_byte[1][block[i + 1]];
    effect = of_state >> (effect & 63) ^ of_bytes;
    block[i + gap / 8] ^= static_cast<uint8_t>(effect >> 3 & 8);
  }
  return true;
}

}  // namespace ebb::phy
#endif
