// Bit and byte movement shared by the turbo kernels. Like every Highway header of this kind, it is included
// once for each target.

#if defined(EBB_PHY_CODING_SHUFFLE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef EBB_PHY_CODING_SHUFFLE_INL_H
#undef EBB_PHY_CODING_SHUFFLE_INL_H
#else
#define EBB_PHY_CODING_SHUFFLE_INL_H
#endif

#include <hwy/highway.h>

#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// The side of the byte matrices that transpose() takes.
inline constexpr int kTile = 16;

/// Transposes the 16 × 16 bytes in each 128-bit block of the vectors.
template <class D>
HWY_INLINE void transpose(D d, hn::Vec<D> (&rows)[kTile]) {
#pragma GCC unroll 4
  for (int round = 0; round < 4; ++round) {
    hn::Vec<D> mixed[kTile];
#pragma GCC unroll 8
    for (int i = 0; i < kTile / 2; ++i) {
      mixed[2 * i] = InterleaveLower(d, rows[i], rows[i + kTile / 2]);
      mixed[2 * i + 1] = InterleaveUpper(d, rows[i], rows[i + kTile / 2]);
    }
#pragma GCC unroll 16
    for (int i = 0; i < kTile; ++i) rows[i] = mixed[i];
  }
}

/// Transposes one tile between two byte matrices.
HWY_NOINLINE inline void transpose_tile(const uint8_t* in, int in_stride, uint8_t* out, int out_stride) {
  const hn::Full128<uint8_t> d;
  hn::Vec<decltype(d)> rows[kTile];
#pragma GCC unroll 16
  for (int i = 0; i < kTile; ++i) rows[i] = LoadU(d, in + i * in_stride);
  transpose(d, rows);
#pragma GCC unroll 16
  for (int i = 0; i < kTile; ++i) StoreU(rows[i], d, out + i * out_stride);
}

/// Reads 16 bytes from `offset` on in as many sequences as `d` has lanes, 16 or 32. Lane j of rows[i] is byte i
/// of sequence j.
template <class D>
HWY_INLINE void load_transposed(D d, const hn::TFromD<D>* const* sequences, int offset,
                                hn::Vec<D> (&rows)[kTile]) {
  const hn::Full128<hn::TFromD<D>> block;
#pragma GCC unroll 16
  for (int j = 0; j < kTile; ++j) {
    if constexpr (hn::MaxLanes(D()) == kTile) {
      rows[j] = LoadU(block, sequences[j] + offset);
    } else {
      rows[j] = Combine(d, LoadU(block, sequences[kTile + j] + offset), LoadU(block, sequences[j] + offset));
    }
  }
  transpose(d, rows);
}

/// Reverses each eight bytes, since a mask is stored with its first lane in the lowest bit.
template <class D>
HWY_INLINE hn::Vec<D> in_packing_order(D d, hn::Vec<D> bytes) {
  return TableLookupBytes(bytes, (Iota(d, 0) & Set(d, 15)) ^ Set(d, 7));
}

/// `byte` with its first `count` bits taken from `earlier`.
HWY_INLINE uint8_t keep_first_bits(uint8_t earlier, uint8_t byte, int count) {
  return static_cast<uint8_t>(earlier ^ ((earlier ^ byte) & 0xFF >> count));
}

/// Copies `count` packed bits between padded buffers. It keeps the bits before `to`, and not those after the
/// last.
HWY_INLINE void copy_bits(const uint8_t* source, int from, uint8_t* target, int to, int count) {
  const hn::ScalableTag<uint8_t> d;
  constexpr int kLanes = hn::MaxLanes(d);
  const int kept = to & 7;
  const int shift = (from - kept) & 7;
  source += (from - kept) >> 3;
  target += to >> 3;
  const uint8_t earlier = target[0];
  for (int i = 0; 8 * i < kept + count; i += kLanes) {
    const auto following = ShiftRightSame(LoadU(d, source + i + 1), 8 - shift);
    StoreU(ShiftLeftSame(LoadU(d, source + i), shift) | following, d, target + i);
  }
  if (kept != 0)
    target[0] =
        keep_first_bits(earlier, static_cast<uint8_t>((source[0] << 8 | source[1]) >> (8 - shift)), kept);
}

}  // namespace ebb::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
