#include "phy/dsp/vector_math.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/dsp/vector_math.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "phy/dsp/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {
namespace {

using Wide = hn::CappedTag<float, 16>;
constexpr size_t kWidth = kComplexLanes<Wide>;

/// Calls body(d, i) on whole vectors, then on ever narrower ones for the numbers that are left.
template <class D = Wide, class Body>
HWY_INLINE void for_each_vector(size_t length, Body body, size_t i = 0) {
  if constexpr (std::is_same_v<D, Wide>) {
    for (; i + kWidth <= length; i += kWidth) body(D(), i);
  } else if (i + kComplexLanes<D> <= length) {
    body(D(), std::exchange(i, i + kComplexLanes<D>));
  }
  if constexpr (kComplexLanes<D> != 1) for_each_vector<hn::Half<D>>(length, body, i);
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
  for_each_vector(
      a.size(), [=](auto d, size_t i) HWY_ATTR { store(product(load(d, &a[i]), load(d, b + i)), d, out + i); });
}

void multiply_conjugate(std::span<const Complex> a, const Complex* b, Complex* out) {
  for_each_vector(a.size(), [=](auto d, size_t i) HWY_ATTR {
    store(product(conjugate(load(d, b + i)), load(d, &a[i])), d, out + i);
  });
}

void accumulate(std::span<const Complex> a, Complex gain, Complex* out) {
  for_each_vector(a.size(), [=](auto d, size_t i) HWY_ATTR {
    store(load(d, out + i) + times(load(d, &a[i]), gain), d, out + i);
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
  constexpr size_t kBlock = 32;
  std::array<Complex, kBlock> table;
  std::array<std::complex<double>, kBlock> exact;
  exact[0] = 1;
  std::complex<double> block_step = std::polar(1.0, 2 * M_PI * step);
  for (size_t known = 1; known < kBlock; known *= 2, block_step *= block_step) {
    for (size_t i = 0; i < known; ++i) exact[known + i] = exact[i] * block_step;
  }
  std::copy(exact.begin(), exact.end(), table.begin());
  std::complex<double> base = std::polar(1.0, 2 * M_PI * start);
  for (size_t first = 0; first < a.size(); first += kBlock, base *= block_step) {
    const Complex turn(base);
    for_each_vector(std::min(kBlock, a.size() - first), [&](auto d, size_t i) HWY_ATTR {
      store(product(times(load(d, &a[first + i]), turn), load(d, &table[i])), d, out + first + i);
    });
  }
}

Complex correlate(std::span<const Complex> a, const Complex* b) {
  const Wide d;
  auto straight = hn::Zero(d);
  auto crossed = hn::Zero(d);
  size_t i = 0;
  for (; i + kWidth <= a.size(); i += kWidth) {
    const auto x = load(d, &a[i]);
    const auto y = load(d, b + i);
    straight = hn::MulAdd(x, y, straight);
    crossed = hn::MulAdd(x, swapped(y), crossed);
  }
  Complex sum = correlation_of(straight, crossed);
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
