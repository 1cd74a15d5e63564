// Vectors that hold complex numbers as memory does: real and imaginary parts in turn. Like every Highway header
// of this kind, it is included once for each target.

#if defined(EBB_PHY_DSP_COMPLEX_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef EBB_PHY_DSP_COMPLEX_INL_H
#undef EBB_PHY_DSP_COMPLEX_INL_H
#else
#define EBB_PHY_DSP_COMPLEX_INL_H
#endif

#include <hwy/highway.h>

#include "phy/dsp/complex.h"

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// How many complex numbers a vector holds.
template <class D>
inline constexpr int kComplexLanes = static_cast<int>(hn::MaxLanes(D())) / 2;

template <class D>
HWY_INLINE hn::Vec<D> load(D d, const Complex* from) {
  return hn::LoadU(d, reinterpret_cast<const float*>(from));
}

template <class D>
HWY_INLINE void store(hn::Vec<D> value, D d, Complex* to) {
  hn::StoreU(value, d, reinterpret_cast<float*>(to));
}

template <class D>
HWY_INLINE hn::Vec<D> splat(D d, Complex z) {
  return hn::OddEven(hn::Set(d, z.imag()), hn::Set(d, z.real()));
}

/// Exchanges the real and imaginary parts.
template <class V>
HWY_INLINE V swapped(V a) {
  return hn::Reverse2(hn::DFromV<V>(), a);
}

/// j·a
template <class V>
HWY_INLINE V times_j(V a) {
  return hn::Xor(swapped(a), splat(hn::DFromV<V>(), {-0.0F, 0.0F}));
}

/// a·(real + j·imaginary), where each of those has its value in both lanes of a number. Highway 1.0 lacks the
/// alternating multiply-add that saves x86 a quarter of the work.
template <class V>
HWY_INLINE V product(V a, V real, V imaginary) {
#if HWY_TARGET <= HWY_AVX3
  if constexpr (sizeof(V) == 64) return V{_mm512_fmaddsub_ps(a.raw, real.raw, (swapped(a) * imaginary).raw)};
#endif
#if HWY_TARGET <= HWY_AVX2
  if constexpr (sizeof(V) == 32) return V{_mm256_fmaddsub_ps(a.raw, real.raw, (swapped(a) * imaginary).raw)};
#endif
  return hn::MulAdd(a, real, times_j(a) * imaginary);
}

/// a·b. If b is in memory, x86 takes it apart as it loads it.
template <class V>
HWY_INLINE V product(V a, V b) {
#if HWY_TARGET <= HWY_AVX3
  if constexpr (sizeof(V) == 64) return product(a, V{_mm512_moveldup_ps(b.raw)}, V{_mm512_movehdup_ps(b.raw)});
#endif
#if HWY_TARGET <= HWY_AVX2
  if constexpr (sizeof(V) == 32) return product(a, V{_mm256_moveldup_ps(b.raw)}, V{_mm256_movehdup_ps(b.raw)});
#endif
  return product(a, hn::DupEven(b), hn::DupOdd(b));
}

/// Multiplies each number by the same one.
template <class V>
HWY_INLINE V times(V a, const Complex& factor) {
  const hn::DFromV<V> d;
  return product(a, hn::Set(d, factor.real()), hn::Set(d, factor.imag()));
}

template <class V>
HWY_INLINE V conjugate(V a) {
  return hn::Xor(a, splat(hn::DFromV<V>(), {0.0F, -0.0F}));
}

/// The sum of a vector's numbers.
template <class V>
HWY_INLINE Complex sum_of(V a) {
  const hn::Half<hn::DFromV<V>> half;
  if constexpr (sizeof(V) > 16) {
    return sum_of(hn::LowerHalf(half, a) + hn::UpperHalf(half, a));
  } else {
    Complex sum;
    store(hn::LowerHalf(half, a) + hn::UpperHalf(half, a), half, &sum);
    return sum;
  }
}

/// Σ a·conj(b), from the lanes' own sums of a·b and of a·swapped(b).
template <class V>
HWY_INLINE Complex correlation_of(V straight, V crossed) {
  return sum_of(hn::OddEven(crossed - swapped(crossed), straight + swapped(straight)));
}

}  // namespace ebb::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
