#include "radio/kernels.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "radio/kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ebb::radio::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr int kMaxLanes = 16;
using Floats = hn::CappedTag<float, kMaxLanes>;
using Words = hn::RebindToUnsigned<Floats>;
using Ints = hn::RebindToSigned<Floats>;
using F = hn::Vec<Floats>;
using W = hn::Vec<Words>;
constexpr Floats kF;
constexpr Words kW;
constexpr Ints kI;

HWY_INLINE F all(float value) { return hn::Set(kF, value); }
HWY_INLINE W word(uint32_t value) { return hn::Set(kW, value); }
HWY_INLINE int lanes() { return static_cast<int>(hn::Lanes(kF)); }
HWY_INLINE const float* parts(const Sample* samples) { return reinterpret_cast<const float*>(samples); }
HWY_INLINE float* parts(Sample* samples) { return reinterpret_cast<float*>(samples); }

/// By Taylor series of the half angle, which are good to 1e-5.
HWY_INLINE void unit_circle(W phase, F& cosine, F& sine) {
  const F x = hn::ConvertTo(kF, hn::BitCast(kI, phase)) * all(std::numbers::pi_v<float> * 0x1p-32F);
  const F x2 = x * x;
  F s = all(1.F / 362880);
  s = hn::MulAdd(s, x2, all(-1.F / 5040));
  s = hn::MulAdd(s, x2, all(1.F / 120));
  s = hn::MulAdd(s, x2, all(-1.F / 6));
  s = hn::MulAdd(s, x2, all(1)) * x;
  F c = all(-1.F / 3628800);
  c = hn::MulAdd(c, x2, all(1.F / 40320));
  c = hn::MulAdd(c, x2, all(-1.F / 720));
  c = hn::MulAdd(c, x2, all(1.F / 24));
  c = hn::MulAdd(c, x2, all(-1.F / 2));
  c = hn::MulAdd(c, x2, all(1));
  cosine = hn::NegMulAdd(s + s, s, all(1));
  sine = (s + s) * c;
}

/// −ln u, for the u in (0, 1] that random `bits` stand for. With u = m·2^e and m near 1, ln m is a short series
/// in (m − 1)/(m + 1).
HWY_INLINE F exponential(W bits) {
  constexpr int kSqrtHalf = 0x3F3504F3;
  const F u = hn::ConvertTo(kF, hn::BitCast(kI, hn::Or(hn::ShiftRight<1>(bits), word(1)))) * all(0x1p-31F);
  const auto e = hn::ShiftRight<23>(hn::BitCast(kI, u) - hn::Set(kI, kSqrtHalf));
  const F m = hn::BitCast(kF, hn::BitCast(kI, u) - hn::ShiftLeft<23>(e));
  const F s = (m - all(1)) / (m + all(1));
  const F series = hn::MulAdd(hn::MulAdd(s * s, all(-2.F / 5), all(-2.F / 3)), s * s, all(-2));
  return hn::NegMulAdd(hn::ConvertTo(kF, e), all(std::numbers::ln2_v<float>), series * s);
}

/// One round of a multiplicative hash.
HWY_INLINE W stir(W x, uint32_t odd) {
  x = x * word(odd);
  return hn::Xor(x, hn::ShiftRight<15>(x));
}

/// Box and Muller's method on a hash of the counter.
HWY_INLINE void gaussian_vector(uint64_t key, W counter, F amplitude, Sample* out) {
  const W start = stir(counter + word(static_cast<uint32_t>(key)), 0x9E3779B1);
  const W mixed = stir(hn::Xor(start, word(static_cast<uint32_t>(key >> 32))), 0x85EBCA6B);
  const W first = stir(mixed, 0xC2B2AE35);
  const F radius = hn::Sqrt(exponential(first)) * amplitude;
  F cosine;
  F sine;
  unit_circle(hn::Xor(first, start) * word(0x27D4EB2F), cosine, sine);
  hn::StoreInterleaved2(radius * cosine, radius * sine, kF, parts(out));
}

void gaussian(uint64_t key, uint32_t counter, float amplitude, Sample* out, int size) {
  int i = 0;
  W counters = hn::Iota(kW, 0) + word(counter);
  for (; i + lanes() <= size; i += lanes(), counters += word(lanes())) {
    gaussian_vector(key, counters, all(amplitude), out + i);
  }
  Sample rest[kMaxLanes];
  gaussian_vector(key, counters, all(amplitude), rest);
  std::copy_n(rest, size - i, out + i);
}

/// Adds by_real + j·by_imag. Keeping the two apart until here leaves no shuffle in the loop over taps.
HWY_INLINE void add_product(F by_real, F by_imag, Sample* out) {
  const F sum = hn::MulAdd(hn::Reverse2(kF, by_imag), hn::OddEven(all(1), all(-1)), by_real);
  hn::StoreU(hn::LoadU(kF, parts(out)) + sum, kF, parts(out));
}

HWY_INLINE void accumulate(const Sample* in, F real, F imag, F& by_real, F& by_imag) {
  const F x = hn::LoadU(kF, parts(in));
  by_real = hn::MulAdd(x, real, by_real);
  by_imag = hn::MulAdd(x, imag, by_imag);
}

void add_filtered(const Sample* in, const int* lags, const Sample* taps, int count, Sample* out, int size) {
  const int step = lanes() / 2;
  int i = 0;
  for (; i + 4 * step <= size; i += 4 * step) {
    F r0 = all(0), r1 = r0, r2 = r0, r3 = r0, i0 = r0, i1 = r0, i2 = r0, i3 = r0;
    for (int k = 0; k < count; ++k) {
      const Sample* x = in + i - lags[k];
      const F real = all(taps[k].real());
      const F imag = all(taps[k].imag());
      accumulate(x, real, imag, r0, i0);
      accumulate(x + step, real, imag, r1, i1);
      accumulate(x + 2 * step, real, imag, r2, i2);
      accumulate(x + 3 * step, real, imag, r3, i3);
    }
    add_product(r0, i0, out + i);
    add_product(r1, i1, out + i + step);
    add_product(r2, i2, out + i + 2 * step);
    add_product(r3, i3, out + i + 3 * step);
  }
  for (; i + step <= size; i += step) {
    F by_real = all(0);
    F by_imag = all(0);
    for (int k = 0; k < count; ++k) {
      accumulate(in + i - lags[k], all(taps[k].real()), all(taps[k].imag()), by_real, by_imag);
    }
    add_product(by_real, by_imag, out + i);
  }
  for (; i < size; ++i) {
    for (int k = 0; k < count; ++k) out[i] += taps[k] * in[i - lags[k]];
  }
}

void add_samples(const Sample* in, Sample* out, int size) {
  int i = 0;
  for (; i + lanes() / 2 <= size; i += lanes() / 2) {
    hn::StoreU(hn::LoadU(kF, parts(in + i)) + hn::LoadU(kF, parts(out + i)), kF, parts(out + i));
  }
  for (; i < size; ++i) out[i] += in[i];
}

HWY_INLINE void rotate_vector(const Sample* in, W phase, Sample* out) {
  F real, imag, cosine, sine;
  hn::LoadInterleaved2(kF, parts(in), real, imag);
  unit_circle(phase, cosine, sine);
  hn::StoreInterleaved2(hn::NegMulAdd(imag, sine, real * cosine), hn::MulAdd(real, sine, imag * cosine), kF,
                        parts(out));
}

void rotate(const Sample* in, Phase phase, Phase step, Sample* out, int size) {
  int i = 0;
  W phases = hn::Iota(kW, 0) * word(step) + word(phase);
  for (; i + lanes() <= size; i += lanes(), phases += word(step * lanes())) {
    rotate_vector(in + i, phases, out + i);
  }
  Sample rest[kMaxLanes];
  std::copy_n(in + i, size - i, rest);
  rotate_vector(rest, phases, rest);
  std::copy_n(rest, size - i, out + i);
}

Sample sum_sinusoids(const Phase* phases, const Phase* steps, int count, uint32_t n) {
  F real = all(0);
  F imag = all(0);
  for (int k = 0; k < count; k += lanes()) {
    F cosine;
    F sine;
    unit_circle(hn::LoadU(kW, phases + k) + hn::LoadU(kW, steps + k) * word(n), cosine, sine);
    real += cosine;
    imag += sine;
  }
  return {hn::GetLane(hn::SumOfLanes(kF, real)), hn::GetLane(hn::SumOfLanes(kF, imag))};
}

HWY_INLINE int clip_vector(const Sample* in, float gain, Sample* out) {
  const F x = hn::LoadU(kF, parts(in)) * all(gain);
  const F held = hn::Clamp(hn::IfThenElseZero(hn::Eq(x, x), x), all(-1), all(1));
  hn::StoreU(held, kF, parts(out));
  const F kept = hn::VecFromMask(kF, hn::Eq(x, held));
  const auto both_kept = hn::MaskFromVec(hn::And(kept, hn::Reverse2(kF, kept)));
  return (lanes() - static_cast<int>(hn::CountTrue(kF, both_kept))) / 2;
}

int scale_and_clip(const Sample* in, float gain, Sample* out, int size) {
  int clipped = 0;
  int i = 0;
  for (; i + lanes() / 2 <= size; i += lanes() / 2) clipped += clip_vector(in + i, gain, out + i);
  Sample rest[kMaxLanes];
  std::copy_n(in + i, size - i, rest);
  clipped += clip_vector(rest, gain, rest);
  std::copy_n(rest, size - i, out + i);
  return clipped;
}

}  // namespace ebb::radio::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ebb::radio {

HWY_EXPORT(gaussian);
HWY_EXPORT(add_filtered);
HWY_EXPORT(add_samples);
HWY_EXPORT(rotate);
HWY_EXPORT(sum_sinusoids);
HWY_EXPORT(scale_and_clip);

void gaussian(uint64_t key, uint32_t counter, float amplitude, std::span<Sample> out) {
  HWY_DYNAMIC_DISPATCH(gaussian)(key, counter, amplitude, out.data(), length(out));
}

void add_filtered(const Sample* in, std::span<const int> lags, const Sample* taps, std::span<Sample> out) {
  HWY_DYNAMIC_DISPATCH(add_filtered)(in, lags.data(), taps, length(lags), out.data(), length(out));
}

void add_samples(const Sample* in, std::span<Sample> out) {
  HWY_DYNAMIC_DISPATCH(add_samples)(in, out.data(), length(out));
}

void rotate(const Sample* in, Phase phase, Phase step, std::span<Sample> out) {
  HWY_DYNAMIC_DISPATCH(rotate)(in, phase, step, out.data(), length(out));
}

Sample sum_sinusoids(std::span<const Phase> phases, const Phase* steps, uint32_t n) {
  return HWY_DYNAMIC_DISPATCH(sum_sinusoids)(phases.data(), steps, length(phases), n);
}

int scale_and_clip(const Sample* in, float gain, std::span<Sample> out) {
  return HWY_DYNAMIC_DISPATCH(scale_and_clip)(in, gain, out.data(), length(out));
}

}  // namespace ebb::radio
#endif
