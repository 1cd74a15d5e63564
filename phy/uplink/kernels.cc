#include "phy/uplink/kernels.h"

#include <algorithm>
#include <cassert>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/uplink/kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "phy/dsp/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {
namespace {

constexpr size_t kMaxLanes = 16;
using Tag = hn::CappedTag<float, kMaxLanes>;
using Floats = hn::Vec<Tag>;

constexpr size_t kStep = kComplexLanes<Tag>;

const float* parts(const Complex* values) { return reinterpret_cast<const float*>(values); }

/// Zeros all but the first `count` numbers.
HWY_INLINE Floats first_numbers(Floats v, size_t count) {
  return hn::IfThenElseZero(hn::FirstN(Tag(), 2 * std::min(count, kStep)), v);
}

template <size_t kAntennas>
float equalise_with(const Branch* antennas, float time, Complex turn, std::span<Complex> out) {
  const Tag d;
  const Floats one = hn::Set(d, 1);
  std::array<Branch, kAntennas> branches;
  std::copy_n(antennas, kAntennas, branches.begin());
  Floats errors = hn::Zero(d);
  Floats error = hn::Zero(d);
  size_t i = 0;
  for (; i < out.size(); i += kStep) {
    errors += error;
    Floats in_phase = hn::Zero(d);
    Floats quadrature = hn::Zero(d);
    Floats gain = hn::Set(d, 0.5F);
#pragma GCC unroll 2
    for (const Branch& branch : branches) {
      const Floats h = hn::MulAdd(hn::Set(d, time), load(d, branch.drift + i), load(d, branch.mean + i));
      const Floats weighted = h * hn::Set(d, branch.weight);
      const Floats y = load(d, branch.received + i);
      in_phase = hn::MulAdd(hn::DupEven(weighted), y, in_phase);
      quadrature = hn::MulAdd(hn::DupOdd(weighted), y, quadrature);
      gain = hn::MulAdd(weighted, h, gain);
    }
    error = one / (gain + swapped(gain));
    store(times(hn::MulAdd(swapped(quadrature), splat(d, {1, -1}), in_phase), turn) * error, d, &out[i]);
  }
  errors += first_numbers(error, out.size() + kStep - i);
  return sum_of(errors).real() / static_cast<float>(out.size());
}

float equalise(std::span<const Branch> branches, float time, Complex turn, std::span<Complex> out) {
  assert(branches.size() == 1 || branches.size() == 2);
  return (branches.size() == 1 ? equalise_with<1> : equalise_with<2>)(branches.data(), time, turn, out);
}

// Four lags at a time share a load, and keep eight sums in flight.
void add_autocorrelation(std::span<const Complex> a, int spacing, std::span<Complex> lags) {
  constexpr size_t kGroup = 4;
  const Tag d;
  for (size_t first = 0; first < lags.size(); first += kGroup) {
    Floats straight[kGroup] = {Zero(d), Zero(d), Zero(d), Zero(d)};
    Floats crossed[kGroup] = {Zero(d), Zero(d), Zero(d), Zero(d)};
    for (size_t i = 0; i < a.size(); i += kStep) {
      const Floats early = load(d, &a[i]);
#pragma GCC unroll 4
      for (size_t lag = 0; lag < kGroup; ++lag) {
        const Floats late = load(d, &a[i] + (first + lag + 1) * spacing);
        straight[lag] = hn::MulAdd(late, early, straight[lag]);
        crossed[lag] = hn::MulAdd(late, swapped(early), crossed[lag]);
      }
    }
#pragma GCC unroll 4
    for (size_t lag = 0; lag < kGroup; ++lag) lags[first + lag] += correlation_of(straight[lag], crossed[lag]);
  }
}

void multiply_and_mirror(std::span<const Complex> a, const Complex* b, Complex* out) {
  const hn::CappedTag<float, 8> d;
  const hn::Repartition<uint64_t, decltype(d)> numbers;
  constexpr size_t kCount = kComplexLanes<decltype(d)>;
  for (size_t i = 0; i < a.size(); i += kCount) {
    const auto x = product(load(d, &a[i]), load(d, b + i));
    store(x, d, out + i);
    store(BitCast(d, Reverse(numbers, BitCast(numbers, x))), d, out + 2 * a.size() - i - kCount);
  }
}

Likeness compare(std::span<const Complex> a, const Complex* b) {
  const Tag d;
  Floats energy = Zero(d);
  Floats straight = Zero(d);
  Floats crossed = Zero(d);
  for (size_t i = 0; i < a.size(); i += kStep) {
    const Floats x = first_numbers(load(d, &a[i]), a.size() - i);
    const Floats y = first_numbers(load(d, b + i), a.size() - i);
    energy += hn::MulAdd(x, x, y * y);
    straight = hn::MulAdd(x, y, straight);
    crossed = hn::MulAdd(x, swapped(y), crossed);
  }
  const Complex energies = sum_of(energy);
  return {energies.real() + energies.imag(), correlation_of(straight, crossed)};
}

void combine_rows(const Complex* rows, std::span<const Complex> weights, Complex* out) {
  const Tag d;
  for (size_t i = 0; i < kRowStride; i += kStep) {
    Floats in_phase = hn::Zero(d);
    Floats quadrature = hn::Zero(d);
    for (size_t l = 0; l < weights.size(); ++l) {
      const Floats row = load(d, rows + l * kRowStride + i);
      in_phase = hn::MulAdd(hn::Set(d, weights[l].real()), row, in_phase);
      quadrature = hn::MulAdd(hn::Set(d, weights[l].imag()), row, quadrature);
    }
    store(in_phase - times_j(quadrature), d, out + i);
  }
}

void project(const ShortRow& a, std::span<const ShortRow> basis, Complex* coordinates) {
  const Tag d;
  for (const ShortRow& row : basis) {
    Floats sum = Zero(d);
    for (size_t i = 0; i < a.size(); i += kStep) sum += product(conjugate(load(d, &row[i])), load(d, &a[i]));
    *coordinates++ = sum_of(sum);
  }
}

void reflect(std::span<ShortRow> basis, const Complex* normal, float weight) {
  const Tag d;
  for (size_t i = 0; i < ShortRow().size(); i += kStep) {
    Floats sum = Zero(d);
    for (size_t k = 0; k < basis.size(); ++k) sum += times(load(d, &basis[k][i]), normal[k]);
    sum *= Set(d, weight);
    for (size_t k = 0; k < basis.size(); ++k)
      store(load(d, &basis[k][i]) - times(sum, std::conj(normal[k])), d, &basis[k][i]);
  }
}

// Four outputs at a time share the loads of the taps, and keep eight sums in flight.
void decimate(const Complex* in, int step, std::span<const float> real_taps, const float* imaginary_taps,
              std::span<Complex> out) {
  constexpr size_t kGroup = 4;
  const Tag d;
  assert(out.size() % kGroup == 0);
  for (size_t n = 0; n < out.size(); n += kGroup) {
    Floats in_phase[kGroup] = {Zero(d), Zero(d), Zero(d), Zero(d)};
    Floats quadrature[kGroup] = {Zero(d), Zero(d), Zero(d), Zero(d)};
    for (size_t i = 0; i < real_taps.size(); i += hn::Lanes(d)) {
      const Floats real = hn::LoadU(d, real_taps.data() + i);
      const Floats imaginary = hn::LoadU(d, imaginary_taps + i);
#pragma GCC unroll 4
      for (size_t k = 0; k < kGroup; ++k) {
        const Floats x = hn::LoadU(d, parts(in + (n + k) * step) + i);
        in_phase[k] = hn::MulAdd(real, x, in_phase[k]);
        quadrature[k] = hn::MulAdd(imaginary, x, quadrature[k]);
      }
    }
#pragma GCC unroll 4
    for (size_t k = 0; k < kGroup; ++k)
      out[n + k] = sum_of(hn::MulAdd(swapped(quadrature[k]), splat(d, {-1, 1}), in_phase[k]));
  }
}

void accumulate_power(std::span<const Complex> in, float* out) {
  const hn::CappedTag<float, kMaxLanes / 2> d;
  for (size_t i = 0; i < in.size(); i += hn::Lanes(d)) {
    const auto low = hn::LoadU(d, parts(in.data() + i));
    const auto high = hn::LoadU(d, parts(in.data() + i) + hn::Lanes(d));
    const auto real = hn::ConcatEven(d, high, low);
    const auto imaginary = hn::ConcatOdd(d, high, low);
    hn::StoreU(hn::MulAdd(real, real, hn::MulAdd(imaginary, imaginary, hn::LoadU(d, out + i))), d, out + i);
  }
}

float maximum(std::span<const float> values) {
  const Tag d;
  Floats highest = hn::Zero(d);
  for (size_t i = 0; i < values.size(); i += hn::Lanes(d)) highest = hn::Max(highest, hn::LoadU(d, &values[i]));
  return hn::GetLane(hn::MaxOfLanes(d, highest));
}

float mean_below(std::span<const float> values, float limit) {
  const Tag d;
  Floats sum = hn::Zero(d);
  size_t count = 0;
  for (size_t i = 0; i < values.size(); i += hn::Lanes(d)) {
    const Floats value = hn::LoadU(d, &values[i]);
    const auto keep = hn::Le(value, hn::Set(d, limit));
    sum = hn::Add(sum, hn::IfThenElseZero(keep, value));
    count += hn::CountTrue(d, keep);
  }
  return hn::GetLane(hn::SumOfLanes(d, sum)) / static_cast<float>(count);
}

}  // namespace
}  // namespace ebb::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ebb::phy {

HWY_EXPORT(equalise);
HWY_EXPORT(add_autocorrelation);
HWY_EXPORT(multiply_and_mirror);
HWY_EXPORT(compare);
HWY_EXPORT(combine_rows);
HWY_EXPORT(project);
HWY_EXPORT(reflect);
HWY_EXPORT(decimate);
HWY_EXPORT(accumulate_power);
HWY_EXPORT(maximum);
HWY_EXPORT(mean_below);

float equalise(std::span<const Branch> branches, float time, Complex turn, std::span<Complex> out) {
  return HWY_DYNAMIC_DISPATCH(equalise)(branches, time, turn, out);
}

void add_autocorrelation(std::span<const Complex> a, int spacing, std::span<Complex> lags) {
  HWY_DYNAMIC_DISPATCH(add_autocorrelation)(a, spacing, lags);
}

void multiply_and_mirror(std::span<const Complex> a, const Complex* b, Complex* out) {
  HWY_DYNAMIC_DISPATCH(multiply_and_mirror)(a, b, out);
}

Likeness compare(std::span<const Complex> a, const Complex* b) { return HWY_DYNAMIC_DISPATCH(compare)(a, b); }

void combine_rows(const Complex* rows, std::span<const Complex> weights, Complex* out) {
  HWY_DYNAMIC_DISPATCH(combine_rows)(rows, weights, out);
}

void project(const ShortRow& a, std::span<const ShortRow> basis, Complex* coordinates) {
  HWY_DYNAMIC_DISPATCH(project)(a, basis, coordinates);
}

void reflect(std::span<ShortRow> basis, const Complex* normal, float weight) {
  HWY_DYNAMIC_DISPATCH(reflect)(basis, normal, weight);
}

void decimate(const Complex* in, int step, std::span<const float> real_taps, const float* imaginary_taps,
              std::span<Complex> out) {
  HWY_DYNAMIC_DISPATCH(decimate)(in, step, real_taps, imaginary_taps, out);
}

void accumulate_power(std::span<const Complex> in, float* out) {
  HWY_DYNAMIC_DISPATCH(accumulate_power)(in, out);
}

float maximum(std::span<const float> values) { return HWY_DYNAMIC_DISPATCH(maximum)(values); }

float mean_below(std::span<const float> values, float limit) {
  return HWY_DYNAMIC_DISPATCH(mean_below)(values, limit);
}

}  // namespace ebb::phy
#endif
