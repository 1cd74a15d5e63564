#include "phy/uplink/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/uplink/kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kMaxLanes = 16;
using Tag = hn::CappedTag<float, kMaxLanes>;
using Floats = hn::Vec<Tag>;

const float* parts(const Complex* values) { return reinterpret_cast<const float*>(values); }
float* parts(Complex* values) { return reinterpret_cast<float*>(values); }

/// Multiplies each complex value by j.
HWY_INLINE Floats times_j(Floats v) {
  const Floats swapped = hn::Reverse2(Tag(), v);
  return hn::OddEven(swapped, hn::Neg(swapped));
}

/// The sum of a vector's complex values.
HWY_INLINE Complex complex_sum(Floats v) {
  const Tag d;
  const hn::Full128<float> quad;
  HWY_ALIGN float lanes[kMaxLanes];
  hn::Store(v, d, lanes);
  auto sum = hn::Load(quad, lanes);
  for (size_t i = 4; i < hn::Lanes(d); i += 4) sum = hn::Add(sum, hn::Load(quad, lanes + i));
  hn::Store(sum, quad, lanes);
  return {lanes[0] + lanes[2], lanes[1] + lanes[3]};
}

float equalise(std::span<const Branch> branches, float time, Complex turn, std::span<Complex> out) {
  const Tag d;
  const size_t size = 2 * out.size();
  const Floats one = hn::Set(d, 1);
  Floats errors = hn::Zero(d);
  for (size_t i = 0; i < size; i += hn::Lanes(d)) {
    Floats in_phase = hn::Zero(d);
    Floats quadrature = hn::Zero(d);
    Floats gain = hn::Zero(d);
    for (const Branch& branch : branches) {
      const Floats h = hn::MulAdd(hn::Set(d, time), hn::LoadU(d, parts(branch.drift) + i),
                                  hn::LoadU(d, parts(branch.mean) + i));
      const Floats weighted = hn::Mul(h, hn::Set(d, branch.weight));
      const Floats y = hn::LoadU(d, parts(branch.received) + i);
      in_phase = hn::MulAdd(hn::DupEven(weighted), y, in_phase);
      quadrature = hn::MulAdd(hn::DupOdd(weighted), y, quadrature);
      gain = hn::MulAdd(weighted, h, gain);
    }
    const Floats error = hn::Div(one, hn::Add(hn::Add(gain, hn::Reverse2(d, gain)), one));
    const Floats z = hn::Mul(hn::Sub(in_phase, times_j(quadrature)), error);
    hn::StoreU(hn::MulAdd(hn::Set(d, turn.real()), z, hn::Mul(hn::Set(d, turn.imag()), times_j(z))), d,
               parts(out.data()) + i);
    errors = hn::Add(errors, hn::IfThenElseZero(hn::FirstN(d, size - i), error));
  }
  return hn::GetLane(hn::SumOfLanes(d, errors)) / static_cast<float>(size);
}

void combine_rows(const Complex* rows, std::span<const Complex> weights, Complex* out) {
  const Tag d;
  for (size_t i = 0; i < 2 * kRowStride; i += hn::Lanes(d)) {
    Floats in_phase = hn::Zero(d);
    Floats quadrature = hn::Zero(d);
    for (size_t l = 0; l < weights.size(); ++l) {
      const Floats row = hn::LoadU(d, parts(rows + l * kRowStride) + i);
      in_phase = hn::MulAdd(hn::Set(d, weights[l].real()), row, in_phase);
      quadrature = hn::MulAdd(hn::Set(d, weights[l].imag()), row, quadrature);
    }
    hn::StoreU(hn::Sub(in_phase, times_j(quadrature)), d, parts(out) + i);
  }
}

// Two outputs at a time share the loads of the taps, and keep four sums in flight.
void decimate(const Complex* in, int step, std::span<const float> real_taps, const float* imaginary_taps,
              std::span<Complex> out) {
  const Tag d;
  for (size_t n = 0; n < out.size(); n += 2) {
    const size_t next = HWY_MIN(n + 1, out.size() - 1);
    const float* first = parts(in + n * step);
    const float* second = parts(in + next * step);
    Floats first_real = hn::Zero(d);
    Floats first_imaginary = hn::Zero(d);
    Floats second_real = hn::Zero(d);
    Floats second_imaginary = hn::Zero(d);
    for (size_t i = 0; i < real_taps.size(); i += hn::Lanes(d)) {
      const Floats real = hn::LoadU(d, real_taps.data() + i);
      const Floats imaginary = hn::LoadU(d, imaginary_taps + i);
      const Floats a = hn::LoadU(d, first + i);
      const Floats b = hn::LoadU(d, second + i);
      first_real = hn::MulAdd(real, a, first_real);
      first_imaginary = hn::MulAdd(imaginary, a, first_imaginary);
      second_real = hn::MulAdd(real, b, second_real);
      second_imaginary = hn::MulAdd(imaginary, b, second_imaginary);
    }
    out[n] = complex_sum(hn::Add(first_real, times_j(first_imaginary)));
    out[next] = complex_sum(hn::Add(second_real, times_j(second_imaginary)));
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
HWY_EXPORT(combine_rows);
HWY_EXPORT(decimate);
HWY_EXPORT(accumulate_power);
HWY_EXPORT(maximum);
HWY_EXPORT(mean_below);

float equalise(std::span<const Branch> branches, float time, Complex turn, std::span<Complex> out) {
  return HWY_DYNAMIC_DISPATCH(equalise)(branches, time, turn, out);
}

void combine_rows(const Complex* rows, std::span<const Complex> weights, Complex* out) {
  HWY_DYNAMIC_DISPATCH(combine_rows)(rows, weights, out);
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
