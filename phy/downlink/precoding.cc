#include "phy/downlink/precoding.h"

#include <cmath>
#include <numbers>

#include "phy/dsp/vector_math.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/downlink/precoding.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Kind = Precoding::Kind;
using Wide = hn::CappedTag<float, 16>;
using Real = hn::Vec<Wide>;
constexpr int kLanes = hn::MaxLanes(Wide());

HWY_INLINE const float* floats(const Complex* z) { return reinterpret_cast<const float*>(z); }
HWY_INLINE float* floats(Complex* z) { return reinterpret_cast<float*>(z); }

/// Precodes elements `first` to `end` as memory holds them, a pair to each 128 bits.
template <Kind kKind, class D>
HWY_INLINE void precode_pairs(D d, const Precoding& precoding, int first, int end,
                              PerCodeword<const Complex*> in, PerPort<Complex*> out) {
  const float g = precoding.gain;
  const Complex even = g * precoding.second_port;
  const Complex odd = precoding.alternates ? -even : even;
  HWY_ALIGN const float conjugate[] = {-g, g, g, -g};
  HWY_ALIGN const float straight[] = {even.real(), even.real(), odd.real(), odd.real()};
  HWY_ALIGN const float crossed[] = {-even.imag(), even.imag(), -odd.imag(), odd.imag()};
  for (int i = first; i < end; i += static_cast<int>(hn::Lanes(d)) / 2) {
    auto sum = hn::LoadU(d, floats(in[0] + i));
    auto second = sum;
    if constexpr (kKind == Kind::two_layers) {
      const auto other = hn::LoadU(d, floats(in[1] + i));
      second = hn::Sub(sum, other);
      sum = hn::Add(sum, other);
    }
    if constexpr (kKind == Kind::diversity) {
      second = hn::Mul(hn::Shuffle1032(second), hn::LoadDup128(d, conjugate));  // -x1*, x0*
    } else {
      second = hn::MulAdd(hn::Reverse2(d, second), hn::LoadDup128(d, crossed),
                          hn::Mul(second, hn::LoadDup128(d, straight)));
    }
    hn::StoreU(hn::Mul(sum, hn::Set(d, g)), d, floats(out[0] + i));
    hn::StoreU(second, d, floats(out[1] + i));
  }
}

template <Kind kKind>
HWY_INLINE void precode_as(const Precoding& precoding, int count, const PerCodeword<const Complex*>& in,
                           const PerPort<Complex*>& out) {
  const int whole = count - count % (kLanes / 2);
  precode_pairs<kKind>(Wide(), precoding, 0, whole, in, out);
  precode_pairs<kKind>(hn::Full128<float>(), precoding, whole, count, in, out);
}

/// Complex numbers, one to a lane.
struct Split {
  Real re;
  Real im;
};

HWY_INLINE Split load(const Complex* from, Real scale) {
  Split z;
  hn::LoadInterleaved2(Wide(), floats(from), z.re, z.im);
  return {hn::Mul(z.re, scale), hn::Mul(z.im, scale)};
}
HWY_INLINE Split add(Split a, Split b) { return {hn::Add(a.re, b.re), hn::Add(a.im, b.im)}; }
HWY_INLINE Split subtract(Split a, Split b) { return {hn::Sub(a.re, b.re), hn::Sub(a.im, b.im)}; }
HWY_INLINE Split times(Split a, Split b) {
  return {hn::NegMulAdd(a.im, b.im, hn::Mul(a.re, b.re)), hn::MulAdd(a.im, b.re, hn::Mul(a.re, b.im))};
}
HWY_INLINE Split conjugate(Split a) { return {a.re, hn::Neg(a.im)}; }
/// sum + conj(a)·b
HWY_INLINE Split add_inner(Split sum, Split a, Split b) {
  return {hn::MulAdd(a.re, b.re, hn::MulAdd(a.im, b.im, sum.re)),
          hn::MulAdd(a.re, b.im, hn::NegMulAdd(a.im, b.re, sum.im))};
}
HWY_INLINE Real add_power(Real sum, Split a) { return hn::MulAdd(a.re, a.re, hn::MulAdd(a.im, a.im, sum)); }
/// The other element of each pair.
HWY_INLINE Real partner(Real a) { return hn::Reverse2(Wide(), a); }
HWY_INLINE Split partner(Split a) { return {partner(a.re), partner(a.im)}; }

/// A layer after its matched filter, in noise of power 1: `output` is gain·x plus what other layers leak.
struct Matched {
  Split output;
  Real gain;
};

HWY_INLINE void add_antenna(Matched& layer, Split channel, Split received) {
  layer = {add_inner(layer.output, channel, received), add_power(layer.gain, channel)};
}

/// The MMSE solution for `own`, whose output also holds leak × the other layer's symbol.
HWY_INLINE Matched suppress(Matched own, Split leak, Matched other) {
  const Real one = hn::Set(Wide(), 1);
  const Real weight = hn::Div(one, hn::Add(other.gain, one));
  const Split share = {hn::Mul(leak.re, weight), hn::Mul(leak.im, weight)};
  return {subtract(own.output, times(share, other.output)),
          hn::NegMulAdd(share.re, leak.re, hn::NegMulAdd(share.im, leak.im, own.gain))};
}

HWY_INLINE void store(Matched layer, const Equalized& out, int i) {
  const Wide d;
  const Real snr = hn::Max(layer.gain, hn::Set(d, 1e-6F));
  const Real unbias = hn::Div(hn::Set(d, 1), snr);
  hn::StoreInterleaved2(hn::Mul(layer.output.re, unbias), hn::Mul(layer.output.im, unbias), d,
                        floats(out.symbols + i));
  hn::StoreU(snr, d, out.snr + i);
}

template <Kind kKind>
HWY_INLINE void equalize_as(const Precoding& precoding, const Observation& seen, PerCodeword<Equalized> out) {
  const Wide d;
  const Real zero = hn::Zero(d);
  const Real whiten = hn::Set(d, 1 / std::sqrt(seen.noise));
  const Real amplitude = hn::Mul(whiten, hn::Set(d, precoding.gain));
  const Complex even = precoding.second_port;
  const Complex odd = precoding.alternates ? -even : even;
  const Split second_port = {hn::OddEven(hn::Set(d, odd.real()), hn::Set(d, even.real())),
                             hn::OddEven(hn::Set(d, odd.imag()), hn::Set(d, even.imag()))};

  for (int i = 0; i < seen.count; i += kLanes) {
    Matched first = {{zero, zero}, zero};
    Matched second = first;
    Split leak = first.output;
    for (int antenna = 0; antenna < seen.antennas; ++antenna) {
      const Split y = load(seen.received[antenna] + i, whiten);
      Split a = load(seen.channel[antenna][0] + i, amplitude);
      if constexpr (kKind != Kind::single_port) {
        Split b = load(seen.channel[antenna][1] + i, amplitude);
        if constexpr (kKind != Kind::diversity) {
          const Split turned = times(b, second_port);
          b = subtract(a, turned);
          a = add(a, turned);
        }
        if constexpr (kKind != Kind::one_layer) {
          add_antenna(second, b, y);
          leak = add_inner(leak, a, b);
        }
      }
      add_antenna(first, a, y);
    }

    if constexpr (kKind == Kind::diversity) {
      // So far the layers are the ports. Each symbol came by port 0 on its own element and by port 1 on its
      // partner's. Where the channel differs between the two, the partner's conjugate leaks in.
      const Real sign = hn::OddEven(hn::Set(d, -1), hn::Set(d, 1));
      const Split by_port1 = conjugate(partner(second.output));
      const Matched own = {
          {hn::MulAdd(sign, by_port1.re, first.output.re), hn::MulAdd(sign, by_port1.im, first.output.im)},
          hn::Add(first.gain, partner(second.gain))};
      const Split step = subtract(partner(leak), leak);
      store(suppress(own, {hn::Mul(sign, step.re), hn::Mul(sign, step.im)},
                     {conjugate(partner(own.output)), partner(own.gain)}),
            out[0], i);
    } else if constexpr (kKind == Kind::two_layers) {
      store(suppress(first, leak, second), out[0], i);
      store(suppress(second, conjugate(leak), first), out[1], i);
    } else {
      store(first, out[0], i);
    }
  }
}

}  // namespace

void precode(const Precoding& precoding, int count, const PerCodeword<const Complex*>& codewords,
             const PerPort<Complex*>& ports) {
  switch (precoding.kind) {
    case Kind::single_port:
      return scale(std::span(codewords[0], count), precoding.gain, ports[0]);
    case Kind::diversity:
      return precode_as<Kind::diversity>(precoding, count, codewords, ports);
    case Kind::one_layer:
      return precode_as<Kind::one_layer>(precoding, count, codewords, ports);
    case Kind::two_layers:
      return precode_as<Kind::two_layers>(precoding, count, codewords, ports);
  }
}

void equalize(const Precoding& precoding, const Observation& observation, const PerCodeword<Equalized>& out) {
  switch (precoding.kind) {
    case Kind::single_port:
      return equalize_as<Kind::single_port>(precoding, observation, out);
    case Kind::diversity:
      return equalize_as<Kind::diversity>(precoding, observation, out);
    case Kind::one_layer:
      return equalize_as<Kind::one_layer>(precoding, observation, out);
    case Kind::two_layers:
      return equalize_as<Kind::two_layers>(precoding, observation, out);
  }
}

}  // namespace ebb::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ebb::phy {

HWY_EXPORT(precode);
HWY_EXPORT(equalize);

void precode(const Precoding& precoding, int count, const PerCodeword<const Complex*>& codewords,
             const PerPort<Complex*>& ports) {
  HWY_DYNAMIC_DISPATCH(precode)(precoding, count, codewords, ports);
}

void equalize(const Precoding& precoding, const Observation& observation, const PerCodeword<Equalized>& out) {
  HWY_DYNAMIC_DISPATCH(equalize)(precoding, observation, out);
}

Precoding control_precoding(const lte::Cell& cell) {
  if (cell.ports == 1) return {};
  return {.kind = Precoding::Kind::diversity, .gain = std::numbers::sqrt2_v<float> / 2};
}

Precoding pdsch_precoding(const lte::Cell& cell, lte::Scheme scheme, int codewords, int codebook_index,
                          float p_a_db) {
  using Kind = Precoding::Kind;
  // Table 6.3.4.2.3-1.
  constexpr std::array<Complex, 4> kOneLayer = {{{1, 0}, {-1, 0}, {0, 1}, {0, -1}}};
  const float gain = std::pow(10.0F, p_a_db / 20);
  const float shared_gain = gain / std::numbers::sqrt2_v<float>;

  if (cell.ports == 1) return {.gain = gain};
  if (scheme == lte::Scheme::large_delay_cdd && codewords == 2) {
    return {.kind = Kind::two_layers, .gain = shared_gain, .alternates = true};
  }
  if (scheme != lte::Scheme::closed_loop) return {.kind = Kind::diversity, .gain = gain};
  if (codewords == 1)
    return {.kind = Kind::one_layer, .gain = gain, .second_port = kOneLayer[codebook_index % 4]};
  return {
      .kind = Kind::two_layers, .gain = shared_gain, .second_port = codebook_index == 2 ? Complex(0, 1) : 1};
}

}  // namespace ebb::phy
#endif
