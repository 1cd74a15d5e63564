#include "phy/dsp/vector_math.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/dsp/vector_math.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
// Vectors hold complex numbers as memory does: real and imaginary parts in turn.
using Wide = hn::CappedTag<float, 16>;
constexpr size_t kWidth = hn::MaxLanes(Wide()) / 2;

template <class D>
HWY_INLINE auto load(D d, const Complex* from) {
  return hn::LoadU(d, reinterpret_cast<const float*>(from));
}

template <class D>
HWY_INLINE void store(hn::Vec<D> value, D d, Complex* to) {
  hn::StoreU(value, d, reinterpret_cast<float*>(to));
}

template <class D>
HWY_INLINE auto splat(D d, Complex z) {
  return hn::OddEven(hn::Set(d, z.imag()), hn::Set(d, z.real()));
}

/// j·a
template <class D>
HWY_INLINE auto times_j(D d, hn::Vec<D> a) {
  return hn::Xor(hn::Reverse2(d, a), splat(d, {-0.0F, 0.0F}));
}

template <class D>
HWY_INLINE auto product(D d, hn::Vec<D> a, hn::Vec<D> b) {
  return hn::MulAdd(hn::DupOdd(b), times_j(d, a), hn::Mul(hn::DupEven(b), a));
}

/// Calls body(d, i) on whole vectors, then on the single numbers that are left.
template <class Body>
HWY_INLINE void for_each_vector(size_t length, Body body) {
  size_t i = 0;
  for (; i + kWidth <= length; i += kWidth) body(Wide(), i);
  for (; i < length; ++i) body(hn::CappedTag<float, 2>(), i);
}

template <size_t kRows>
HWY_INLINE void sum_rows(int length, const Complex* const* row_list, const float* weight_list, Complex* out) {
  std::array<const Complex*, kRows> rows;
  std::array<float, kRows> weights;
  std::copy_n(row_list, kRows, rows.begin());
  std::copy_n(weight_list, kRows, weights.begin());
  for_each_vector(length, [=](auto d, size_t i) HWY_ATTR {
    auto sum = hn::Zero(d);
    HWY_UNROLL(4)
    for (size_t r = 0; r < kRows; ++r) sum = hn::MulAdd(load(d, rows[r] + i), hn::Set(d, weights[r]), sum);
    store(sum, d, out + i);
  });
}

}  // namespace

void scale(std::span<const Complex> a, float gain, Complex* out) {
  for_each_vector(a.size(), [=](auto d, size_t i)
                                HWY_ATTR { store(hn::Mul(load(d, &a[i]), hn::Set(d, gain)), d, out + i); });
}

void multiply(std::span<const Complex> a, const Complex* b, Complex* out) {
  for_each_vector(a.size(), [=](auto d, size_t i)
                                HWY_ATTR { store(product(d, load(d, &a[i]), load(d, b + i)), d, out + i); });
}

void multiply_conjugate(std::span<const Complex> a, const Complex* b, Complex* out) {
  for_each_vector(a.size(), [=](auto d, size_t i) HWY_ATTR {
    const auto x = load(d, &a[i]);
    const auto y = load(d, b + i);
    store(hn::NegMulAdd(hn::DupOdd(y), times_j(d, x), hn::Mul(hn::DupEven(y), x)), d, out + i);
  });
}

void accumulate(std::span<const Complex> a, Complex gain, Complex* out) {
  for_each_vector(a.size(), [=](auto d, size_t i) HWY_ATTR {
    store(hn::Add(load(d, out + i), product(d, load(d, &a[i]), splat(d, gain))), d, out + i);
  });
}

void accumulate_power(std::span<const Complex> a, float gain, float* out) {
  const Wide d;
  size_t i = 0;
  for (; i + 2 * kWidth <= a.size(); i += 2 * kWidth) {
    hn::Vec<Wide> real;
    hn::Vec<Wide> imaginary;
    hn::LoadInterleaved2(d, reinterpret_cast<const float*>(&a[i]), real, imaginary);
    const auto powers = hn::MulAdd(real, real, hn::Mul(imaginary, imaginary));
    hn::StoreU(hn::MulAdd(powers, hn::Set(d, gain), hn::LoadU(d, out + i)), d, out + i);
  }
  for (; i < a.size(); ++i) out[i] += gain * power(a[i]);
}

void weighted_sum(int length, std::span<const Complex* const> rows, const float* weights, Complex* out) {
  assert(!rows.empty() && rows.size() <= 4);
  switch (rows.size()) {
    case 1:
      return sum_rows<1>(length, rows.data(), weights, out);
    case 2:
      return sum_rows<2>(length, rows.data(), weights, out);
    case 3:
      return sum_rows<3>(length, rows.data(), weights, out);
    default:
      return sum_rows<4>(length, rows.data(), weights, out);
  }
}

void rotate(std::span<const Complex> a, double start, double step, Complex* out) {
  // A short table of phasors is turned as a whole from block to block. Both steps are taken in double
  // precision, so no error builds up.
  constexpr size_t kBlock = 64;
  std::array<Complex, kBlock> table;
  const std::complex<double> sample_step = std::polar(1.0, 2 * M_PI * step);
  std::complex<double> block_step = 1;
  for (Complex& entry : table) {
    entry = Complex(block_step);
    block_step *= sample_step;
  }
  std::complex<double> base = std::polar(1.0, 2 * M_PI * start);
  for (size_t first = 0; first < a.size(); first += kBlock, base *= block_step) {
    const Complex turn(base);
    for_each_vector(std::min(kBlock, a.size() - first), [&](auto d, size_t i) HWY_ATTR {
      const auto phasors = product(d, load(d, &table[i]), splat(d, turn));
      store(product(d, load(d, &a[first + i]), phasors), d, out + first + i);
    });
  }
}

Complex correlate(std::span<const Complex> a, const Complex* b) {
  const Wide d;
  auto real = hn::Zero(d);
  auto imaginary = hn::Zero(d);
  size_t i = 0;
  for (; i + kWidth <= a.size(); i += kWidth) {
    const auto x = load(d, &a[i]);
    const auto y = load(d, b + i);
    real = hn::MulAdd(x, y, real);
    imaginary = hn::MulAdd(x, times_j(d, y), imaginary);
  }
  Complex sum(hn::GetLane(hn::SumOfLanes(d, real)), hn::GetLane(hn::SumOfLanes(d, imaginary)));
  for (; i < a.size(); ++i) sum += a[i] * std::conj(b[i]);
  return sum;
}

}  // namespace ebb::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ebb::phy {

HWY_EXPORT(scale);
HWY_EXPORT(multiply);
HWY_EXPORT(multiply_conjugate);
HWY_EXPORT(accumulate);
HWY_EXPORT(accumulate_power);
HWY_EXPORT(weighted_sum);
HWY_EXPORT(rotate);
HWY_EXPORT(correlate);

void scale(std::span<const Complex> a, float gain, Complex* out) { HWY_DYNAMIC_DISPATCH(scale)(a, gain, out); }

void multiply(std::span<const Complex> a, const Complex* b, Complex* out) {
  HWY_DYNAMIC_DISPATCH(multiply)(a, b, out);
}

void multiply_conjugate(std::span<const Complex> a, const Complex* b, Complex* out) {
  HWY_DYNAMIC_DISPATCH(multiply_conjugate)(a, b, out);
}

void accumulate(std::span<const Complex> a, Complex gain, Complex* out) {
  HWY_DYNAMIC_DISPATCH(accumulate)(a, gain, out);
}

void accumulate_power(std::span<const Complex> a, float gain, float* out) {
  HWY_DYNAMIC_DISPATCH(accumulate_power)(a, gain, out);
}

void weighted_sum(int length, std::span<const Complex* const> rows, const float* weights, Complex* out) {
  HWY_DYNAMIC_DISPATCH(weighted_sum)(length, rows, weights, out);
}

void rotate(std::span<const Complex> a, double start, double step, Complex* out) {
  HWY_DYNAMIC_DISPATCH(rotate)(a, start, step, out);
}

Complex correlate(std::span<const Complex> a, const Complex* b) {
  return HWY_DYNAMIC_DISPATCH(correlate)(a, b);
}

float energy(std::span<const Complex> a) { return correlate(a, a.data()).real(); }

}  // namespace ebb::phy
#endif
