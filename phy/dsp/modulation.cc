#include "phy/dsp/modulation.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/dsp/modulation.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// Each axis of a constellation is a Gray-coded amplitude of n = Q_m / 2 bits, with its points at the odd
// integers:
//   amplitude(b0, b1, ...) = (1 − 2 b0) × (2^(n − 1) − amplitude(b1, ...)).
// The axes take alternate bits. Both kernels treat a vector as so many amplitudes, real and imaginary alike.

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Complex = std::complex<float>;
using Floats = hn::ScalableTag<float>;
using Words = hn::RebindToUnsigned<Floats>;
using Bytes = hn::Repartition<uint8_t, Floats>;
constexpr int kLanes = hn::MaxLanes(Floats());

/// The mean power of the constellation on the odd integers.
constexpr float integer_power(int bits) { return static_cast<float>(2 * ((1 << bits) - 1)) / 3; }

/// Eight symbols fill whole bytes.
constexpr int kGroup = 8;

/// How to bring the first bit of each amplitude of a group to the top of its lane.
struct BitSelectors {
  alignas(64) std::array<uint8_t, 8 * kGroup> bytes{};
  alignas(64) std::array<uint32_t, 2 * kGroup> shifts{};

  constexpr explicit BitSelectors(int bits) {
    for (int lane = 0; lane < 2 * kGroup; ++lane) {
      const int first = lane / 2 * bits + lane % 2;
      bytes[4 * lane + 3] = static_cast<uint8_t>(first / 8);
      bytes[4 * lane + 2] = static_cast<uint8_t>(first / 8 + 1);
      shifts[lane] = first % 8;
    }
  }
};

/// Reads 16 bytes, of which it uses kBits.
template <int kBits>
HWY_INLINE void modulate_group(const uint8_t* bits, float unit, Complex* symbols) {
  static constexpr BitSelectors kSelect(kBits);
  const Floats d;
  const auto source = LoadDup128(Bytes(), bits);
#pragma GCC unroll 4
  for (int lane = 0; lane < 2 * kGroup; lane += kLanes) {
    const auto word = BitCast(Words(), TableLookupBytes(source, Load(Bytes(), &kSelect.bytes[4 * lane])))
                      << Load(Words(), &kSelect.shifts[lane]);
    auto amplitude = Zero(d);
#pragma GCC unroll 4
    for (int level = 0; level < kBits / 2; ++level) {
      const auto sign = BitCast(d, ShiftLeftSame(word, kBits - 2 - 2 * level));
      amplitude = CopySignToAbs(Set(d, unit * static_cast<float>(1 << level)) - amplitude, sign);
    }
    StoreU(amplitude, d, reinterpret_cast<float*>(symbols) + lane);
  }
}

template <int kBits>
void modulate_as(std::span<const uint8_t> bits, float gain, std::span<Complex> symbols) {
  const float unit = gain / std::sqrt(integer_power(kBits));
  const uint8_t* in = bits.data();
  const uint8_t* const end = in + bits.size();
  Complex* out = symbols.data();
  int left = static_cast<int>(symbols.size());
  for (; left >= kGroup && end - in >= 16; left -= kGroup, in += kBits, out += kGroup) {
    modulate_group<kBits>(in, unit, out);
  }
  std::array<uint8_t, 32> rest{};
  std::copy_n(in, packed_bytes(left * kBits), rest.data());
  for (in = rest.data(); left >= kGroup; left -= kGroup, in += kBits, out += kGroup) {
    modulate_group<kBits>(in, unit, out);
  }
  if (left > 0) {
    std::array<Complex, kGroup> last;
    modulate_group<kBits>(in, unit, last.data());
    std::copy_n(last.data(), left, out);
  }
}

/// How to gather the LLRs, one in the low byte of each lane of each level's vector, into their order.
struct LlrSelectors {
  alignas(64) std::array<std::array<uint8_t, 16>, 4> within_block{};  ///< By level.
  alignas(64) std::array<int32_t, kLanes> across_blocks{};

  constexpr explicit LlrSelectors(int bits) {
    const int levels = bits / 2;
    for (int level = 0; level < levels; ++level) {
      within_block[level].fill(0x80);
      for (int lane = 0; lane < 4; ++lane) {
        within_block[level][lane / 2 * bits + 2 * level + lane % 2] = static_cast<uint8_t>(4 * lane);
      }
    }
    for (int i = 0; i < kLanes / 4 * levels; ++i) across_blocks[i] = i / levels * 4 + i % levels;
  }
};

/// The LLRs of a vector of symbols, in its first bytes.
template <int kBits>
HWY_INLINE hn::Vec<Bytes> demap_vector(hn::Vec<Floats> symbols, hn::Vec<Floats> snr) {
  static constexpr LlrSelectors kSelect(kBits);
  constexpr float kRounder = 1.5F * (1 << 23);  // Adding it leaves the nearest integer in the low bits.
  const Floats d;
  const auto weight = snr * Set(d, 4 * kLlrScale / integer_power(kBits));
  auto amplitude = symbols * Set(d, std::sqrt(integer_power(kBits)));
  auto llrs = Zero(Bytes());
#pragma GCC unroll 4
  for (int level = 0; level < kBits / 2; ++level) {
    // The max-log ratio of a sign is convex, with a piece for each point on its side.
    const int points = 1 << (kBits / 2 - 1 - level);
    const auto magnitude = Abs(amplitude);
    auto ratio = magnitude;
#pragma GCC unroll 8
    for (int k = 2; k <= points; ++k) {
      ratio =
          Max(ratio, MulSub(magnitude, Set(d, static_cast<float>(k)), Set(d, static_cast<float>(k * (k - 1)))));
    }
    ratio = points == 1 ? amplitude : CopySignToAbs(ratio, amplitude);
    const auto rounded = Min(Max(MulAdd(ratio, weight, Set(d, kRounder)), Set(d, kRounder - kMaxLlr)),
                             Set(d, kRounder + kMaxLlr));
    llrs |=
        TableLookupBytesOr0(BitCast(Bytes(), rounded), LoadDup128(Bytes(), kSelect.within_block[level].data()));
    amplitude = Set(d, static_cast<float>(points)) - magnitude;
  }
  return BitCast(Bytes(), TableLookupLanes(BitCast(Words(), llrs),
                                           SetTableIndices(Words(), kSelect.across_blocks.data())));
}

/// Each of the first kLanes / 2 values twice.
HWY_INLINE hn::Vec<Floats> load_doubled(const float* values) {
  const Floats d;
  return TableLookupLanes(LoadU(d, values), IndicesFromVec(d, hn::ShiftRight<1>(Iota(Words(), 0))));
}

/// `snr` has one value for all symbols, or one for each.
template <int kBits>
void demap_as(std::span<const Complex> symbols, std::span<const float> snr, std::span<Llr> llrs) {
  constexpr int kStep = kLanes / 2;
  const Floats d;
  const int size = static_cast<int>(symbols.size());
  const bool shared = snr.size() == 1;
  const auto shared_snr = Set(d, shared ? snr[0] : 0);
  const auto* in = reinterpret_cast<const float*>(symbols.data());
  auto* out = reinterpret_cast<uint8_t*>(llrs.data());
  int i = 0;
  // A store covers a whole vector, and the next overwrites its surplus.
  for (; (size - i) * kBits >= 4 * kLanes && size - i >= kLanes; i += kStep) {
    StoreU(demap_vector<kBits>(LoadU(d, in + 2 * i), shared ? shared_snr : load_doubled(&snr[i])), Bytes(),
           out + i * kBits);
  }
  for (; i < size; i += kStep) {
    const int count = std::min(kStep, size - i);
    std::array<float, kLanes> last{};
    std::array<float, kLanes> last_snr{};
    std::array<uint8_t, 4 * kLanes> last_llrs;
    std::copy_n(in + 2 * i, 2 * count, last.data());
    if (!shared) std::copy_n(&snr[i], count, last_snr.data());
    StoreU(demap_vector<kBits>(LoadU(d, last.data()), shared ? shared_snr : load_doubled(last_snr.data())),
           Bytes(), last_llrs.data());
    std::copy_n(last_llrs.data(), count * kBits, out + i * kBits);
  }
}

void modulate_any(int bits_per_symbol, std::span<const uint8_t> bits, float gain, std::span<Complex> symbols) {
  constexpr std::array kKernels{modulate_as<2>, modulate_as<4>, modulate_as<6>, modulate_as<8>};
  kKernels[bits_per_symbol / 2 - 1](bits, gain, symbols);
}

void demap_any(int bits_per_symbol, std::span<const Complex> symbols, std::span<const float> snr,
               std::span<Llr> llrs) {
  constexpr std::array kKernels{demap_as<2>, demap_as<4>, demap_as<6>, demap_as<8>};
  kKernels[bits_per_symbol / 2 - 1](symbols, snr, llrs);
}

}  // namespace
}  // namespace ebb::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ebb::phy {

HWY_EXPORT(modulate_any);
HWY_EXPORT(demap_any);

void modulate(lte::Modulation modulation, std::span<const uint8_t> bits, float gain,
              std::span<std::complex<float>> symbols) {
  assert(gain >= 0 && 8 * bits.size() >= symbols.size() * lte::bits_per_symbol(modulation));
  HWY_DYNAMIC_DISPATCH(modulate_any)(lte::bits_per_symbol(modulation), bits, gain, symbols);
}

void demap(lte::Modulation modulation, std::span<const std::complex<float>> symbols, float snr,
           std::span<Llr> llrs) {
  demap(modulation, symbols, std::span(&snr, 1), llrs);
}

void demap(lte::Modulation modulation, std::span<const std::complex<float>> symbols, std::span<const float> snr,
           std::span<Llr> llrs) {
  assert(snr.size() == 1 || snr.size() >= symbols.size());
  assert(llrs.size() >= symbols.size() * lte::bits_per_symbol(modulation));
  HWY_DYNAMIC_DISPATCH(demap_any)(lte::bits_per_symbol(modulation), symbols, snr, llrs);
}

}  // namespace ebb::phy
#endif
