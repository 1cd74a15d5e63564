// The short transforms that RadixFft is made of, in place and in every lane at once.

#if defined(EBB_PHY_DSP_BUTTERFLY_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef EBB_PHY_DSP_BUTTERFLY_INL_H
#undef EBB_PHY_DSP_BUTTERFLY_INL_H
#else
#define EBB_PHY_DSP_BUTTERFLY_INL_H
#endif

#include "phy/dsp/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {

// The direction is in `j`: swapped(x)·j is x turned by a quarter, in the sense of the transform's exponent.

/// a + b·weight and a − b·weight.
template <class V>
HWY_INLINE void both_signs(V a, V b, V weight, V& sum, V& difference) {
  sum = hn::MulAdd(b, weight, a);
  difference = hn::NegMulAdd(b, weight, a);
}

template <class V>
HWY_INLINE void butterfly(V (&x)[2], V /*j*/) {
  const V difference = x[0] - x[1];
  x[0] += x[1];
  x[1] = difference;
}

template <class V>
HWY_INLINE void butterfly(V (&x)[3], V j) {
  const hn::DFromV<V> d;
  const V sum = x[1] + x[2];
  both_signs(hn::NegMulAdd(sum, Set(d, 0.5F), x[0]), swapped(x[1] - x[2]), j * Set(d, 0.866025404F), x[1],
             x[2]);
  x[0] += sum;
}

template <class V>
HWY_INLINE void butterfly(V (&x)[4], V j) {
  const V even = x[0] + x[2];
  const V odd = x[1] + x[3];
  both_signs(x[0] - x[2], swapped(x[1] - x[3]), j, x[1], x[3]);
  x[0] = even + odd;
  x[2] = even - odd;
}

template <class V>
HWY_INLINE void butterfly(V (&x)[5], V j) {
  const hn::DFromV<V> d;
  const V near_cosine = Set(d, 0.309016994F);
  const V far_cosine = Set(d, -0.809016994F);
  const V near_sine = j * Set(d, 0.951056516F);
  const V sine_ratio = Set(d, 0.618033989F);
  const V outer_sum = x[1] + x[4];
  const V inner_sum = x[2] + x[3];
  const V outer = swapped(x[1] - x[4]);
  const V inner = swapped(x[2] - x[3]);
  both_signs(MulAdd(inner_sum, far_cosine, MulAdd(outer_sum, near_cosine, x[0])),
             MulAdd(inner, sine_ratio, outer), near_sine, x[1], x[4]);
  both_signs(MulAdd(inner_sum, near_cosine, MulAdd(outer_sum, far_cosine, x[0])),
             MulSub(outer, sine_ratio, inner), near_sine, x[2], x[3]);
  x[0] += outer_sum + inner_sum;
}

/// Two and three have no common factor, so they need no twiddles between them.
template <class V>
HWY_INLINE void butterfly(V (&x)[6], V j) {
  V even[3] = {x[0] + x[3], x[2] + x[5], x[4] + x[1]};
  V odd[3] = {x[0] - x[3], x[2] - x[5], x[4] - x[1]};
  butterfly(even, j);
  butterfly(odd, j);
  x[0] = even[0];
  x[1] = odd[1];
  x[2] = even[2];
  x[3] = odd[0];
  x[4] = even[1];
  x[5] = odd[2];
}

template <class V>
HWY_INLINE void butterfly(V (&x)[8], V j) {
  const V root = Set(hn::DFromV<V>(), 0.707106781F);
  V even[4] = {x[0], x[2], x[4], x[6]};
  V odd[4] = {x[1], x[3], x[5], x[7]};
  butterfly(even, j);
  butterfly(odd, j);
  x[0] = even[0] + odd[0];
  x[4] = even[0] - odd[0];
  both_signs(even[1], MulAdd(swapped(odd[1]), j, odd[1]), root, x[1], x[5]);
  both_signs(even[2], swapped(odd[2]), j, x[2], x[6]);
  both_signs(even[3], MulSub(swapped(odd[3]), j, odd[3]), root, x[3], x[7]);
}

/// Transposes a square of complex numbers, of as many vectors as each has numbers.
template <class V>
HWY_INLINE void transpose_square(V* rows) {
  const hn::DFromV<V> d;
  const hn::Repartition<uint64_t, decltype(d)> numbers;
  constexpr int kSide = kComplexLanes<decltype(d)>;
#pragma GCC unroll 3
  for (int round = 1; round < kSide; round *= 2) {
    V mixed[kSide];
#pragma GCC unroll 4
    for (int i = 0; i < kSide / 2; ++i) {
      const auto a = BitCast(numbers, rows[2 * i]);
      const auto b = BitCast(numbers, rows[2 * i + 1]);
      // AVX2 has no single instruction that takes every other number of two vectors.
      const bool in_blocks = kSide == 4 && round == 1;
      const bool by_blocks = kSide == 4 && round == 2;
      mixed[i] = BitCast(d, in_blocks   ? InterleaveLower(numbers, a, b)
                            : by_blocks ? ConcatLowerLower(numbers, b, a)
                                        : ConcatEven(numbers, b, a));
      mixed[kSide / 2 + i] = BitCast(d, in_blocks   ? InterleaveUpper(numbers, a, b)
                                        : by_blocks ? ConcatUpperUpper(numbers, b, a)
                                                    : ConcatOdd(numbers, b, a));
    }
#pragma GCC unroll 8
    for (int i = 0; i < kSide; ++i) rows[i] = mixed[i];
  }
}

}  // namespace ebb::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
