#include "phy/coding/convolutional.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <cstdlib>
#include <cstring>
#include <limits>

#include "phy/coding/sub_block.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/coding/convolutional.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#ifndef EBB_CONVOLUTIONAL_TABLES
#define EBB_CONVOLUTIONAL_TABLES
namespace ebb::phy {
namespace {

using Word = lte::Bits::Word;
constexpr int kMaxBits = lte::Bits::kCapacity;
constexpr int kMemory = 6;
constexpr int kStates = 1 << kMemory;
constexpr std::array<unsigned, 3> kGenerators{0133, 0171, 0165};

/// For each block size, the bits in the order of the sub-block interleaver, each as its place in
/// lte::Bits::word().
constexpr auto kPlaces = [] {
  std::array<std::array<uint8_t, kMaxBits>, kMaxBits + 1> places{};
  for (int size = 1; size <= kMaxBits; ++size) {
    uint8_t* next = places[size].data();
    for (int j = 0; j < kSubBlockColumns; ++j) {
      for (int i = kColumnOrder[j ^ 16] - sub_block_dummies(size); i < size; i += kSubBlockColumns) {
        if (i >= 0) *next++ = static_cast<uint8_t>(size - 1 - i);
      }
    }
  }
  return places;
}();

/// A state is the last six bits, the newest highest. This is each generator's output, as ±1, on the branch from
/// state 2j to state j. Every generator taps both ends of the register, so it gives the butterfly's other
/// three.
alignas(64) constexpr auto kBranchSigns = [] {
  std::array<std::array<int16_t, kStates / 2>, 3> signs{};
  for (int stream = 0; stream < 3; ++stream) {
    for (int j = 0; j < kStates / 2; ++j)
      signs[stream][j] = __builtin_parity(2 * j & kGenerators[stream]) != 0 ? -1 : 1;
  }
  return signs;
}();

/// The streams d(0) to d(2), laid out as the block's word. Bits above its size are of no meaning.
inline std::array<Word, 3> encode_streams(const lte::Bits& block) {
  const Word word = block.word();
  const Word wrapped = word << (block.size() - kMemory);
  std::array<Word, 3> streams{word, word, word};
#pragma GCC unroll 6
  for (int delay = 1; delay <= kMemory; ++delay) {
    const Word delayed = word >> delay | wrapped << (kMemory - delay);
#pragma GCC unroll 3
    for (int stream = 0; stream < 3; ++stream) {
      if ((kGenerators[stream] >> (kMemory - delay) & 1) != 0) streams[stream] ^= delayed;
    }
  }
  return streams;
}

/// The three soft bits of each bit of a block, by its place in the word. The Viterbi decoder's 16-bit metrics
/// hold for magnitudes up to kMaxSoft.
using SoftBlock = std::array<std::array<int16_t, 3>, kMaxBits>;
constexpr int kMaxSoft = 255;

using StateValues = std::array<int16_t, kStates>;

/// The survivors of one pass through a block.
struct Lap {
  StateValues metrics;
  int offset;  ///< Taken off all the metrics to keep them in range.
  StateValues origins;
  /// By the bit's place: bit s is set where state s was reached from the odd one of its two predecessors.
  std::array<uint64_t, kMaxBits> decisions;
};

}  // namespace
}  // namespace ebb::phy
#endif

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

void encode(const lte::Bits& block, std::span<uint8_t> coded) {
  const hn::Full128<uint8_t> d;
  const int size = block.size();
  const std::array<Word, 3> streams = encode_streams(block);

  // Interleave 16 bits at a time: each lane fetches the byte with its bit, and tests it.
  std::array<std::array<uint16_t, kMaxBits / 16>, 3> pieces;
  const auto powers = BitCast(d, Set(hn::Full128<uint64_t>(), 0x8040'2010'0804'0201));
  for (int k = 0; k < size; k += 16) {
    const auto places = TableLookupBytes(LoadU(d, &kPlaces[size][k]), Set(d, 15) - Iota(d, 0));
    const auto bits = TableLookupBytes(powers, places & Set(d, 7));
    for (int stream = 0; stream < 3; ++stream) {
      const auto bytes = LoadU(d, reinterpret_cast<const uint8_t*>(&streams[stream]));
      std::array<uint8_t, 8> mask;
      StoreMaskBits(d, TestBit(TableLookupBytes(bytes, hn::ShiftRight<3>(places)), bits), mask.data());
      std::memcpy(&pieces[stream][k / 16], mask.data(), 2);
    }
  }

  uint64_t queue = 0;
  int queued = 0;
  size_t written = 0;
  for (int stream = 0;; stream = stream == 2 ? 0 : stream + 1) {
    for (int k = 0; k < size; k += 16) {
      const int width = std::min(16, size - k);
      queue = queue << width | pieces[stream][k / 16] >> (16 - width);
      queued += width;
      if (queued < 32) continue;
      queued -= 32;
      const uint32_t bytes = __builtin_bswap32(static_cast<uint32_t>(queue >> queued));
      if (coded.size() - written <= 4) {
        std::copy_n(reinterpret_cast<const uint8_t*>(&bytes), coded.size() - written, coded.begin() + written);
        return;
      }
      std::memcpy(&coded[written], &bytes, 4);
      written += 4;
    }
  }
}

/// The Viterbi algorithm, once through the block.
void run_lap(const SoftBlock& soft, int size, const StateValues& start, Lap& lap) {
  const hn::ScalableTag<int16_t> d;
  using V = hn::Vec<decltype(d)>;
  constexpr int kLanes = hn::MaxLanes(d);
  constexpr int kHalf = kStates / 2 / kLanes;

  V metrics[2 * kHalf];
  V origins[2 * kHalf];
#pragma GCC unroll 8
  for (int v = 0; v < 2 * kHalf; ++v) {
    metrics[v] = LoadU(d, &start[v * kLanes]);
    origins[v] = Iota(d, v * kLanes);
  }
  lap.offset = 0;
  for (int place = size - 1; place >= 0; --place) {
    V next[2 * kHalf];
    V next_origins[2 * kHalf];
#pragma GCC unroll 4
    for (int v = 0; v < kHalf; ++v) {
      V branch = Zero(d);
#pragma GCC unroll 3
      for (int stream = 0; stream < 3; ++stream) {
        branch += Set(d, soft[place][stream]) * Load(d, &kBranchSigns[stream][v * kLanes]);
      }
      const V even = ConcatEven(d, metrics[2 * v + 1], metrics[2 * v]);
      const V odd = ConcatOdd(d, metrics[2 * v + 1], metrics[2 * v]);
      const V even_origin = ConcatEven(d, origins[2 * v + 1], origins[2 * v]);
      const V odd_origin = ConcatOdd(d, origins[2 * v + 1], origins[2 * v]);
#pragma GCC unroll 2
      for (int to = v; to < 2 * kHalf; to += kHalf, branch = Neg(branch)) {
        const auto from_odd = odd - branch > even + branch;
        next[to] = Max(even + branch, odd - branch);
        next_origins[to] = IfThenElse(from_odd, odd_origin, even_origin);
        StoreMaskBits(d, from_odd, reinterpret_cast<uint8_t*>(&lap.decisions[place]) + to * kLanes / 8);
      }
    }
#pragma GCC unroll 8
    for (int v = 0; v < 2 * kHalf; ++v) {
      metrics[v] = next[v];
      origins[v] = next_origins[v];
    }
    if (place % 16 == 0) {
      const int16_t drift = GetLane(metrics[0]);
      lap.offset += drift;
#pragma GCC unroll 8
      for (V& metric : metrics) metric -= Set(d, drift);
    }
  }
#pragma GCC unroll 8
  for (int v = 0; v < 2 * kHalf; ++v) {
    StoreU(metrics[v], d, &lap.metrics[v * kLanes]);
    StoreU(origins[v], d, &lap.origins[v * kLanes]);
  }
}

/// The bits of the survivor that ends in `state`.
Word trace_back(const Lap& lap, int size, uint64_t state) {
  std::array<uint64_t, 2> halves{};
  for (int place = 0; place < size; ++place) {
    halves[place / 64] |= (state >> (kMemory - 1) & 1) << place % 64;
    state = state << 1 | (lap.decisions[place] >> state % kStates & 1);
  }
  return Word{halves[1]} << 64 | halves[0];
}

/// Looks for the best path that ends where it started. What a lap adds to a state's metric bounds the best such
/// path through that state, so each lap rules states out of the next. When none is left, the result is the
/// likeliest codeword; a clean signal takes one lap.
Word viterbi(const SoftBlock& soft, int size) {
  constexpr int kMaxLaps = 4;
  constexpr int16_t kRuledOut = -8192;
  constexpr int kNone = std::numeric_limits<int>::min();
  StateValues start{};
  std::array<int, kStates> bounds;
  bounds.fill(std::numeric_limits<int>::max());
  Lap lap;
  int best = kNone;
  Word word = 0;
  for (int count = 0; count < kMaxLaps; ++count) {
    run_lap(soft, size, start, lap);
    int winner = kNone;
    for (int state = 0; state < kStates; ++state) {
      bounds[state] = std::min(bounds[state], lap.offset + lap.metrics[state] - start[state]);
    }
    for (int state = 0; state < kStates; ++state) {
      if (lap.origins[state] == state && bounds[state] > best) best = bounds[winner = state];
    }
    if (winner != kNone) word = trace_back(lap, size, winner);
    int open = 0;
    for (int state = 0; state < kStates; ++state) {
      open += bounds[state] > best ? 1 : 0;
      const int16_t metric = lap.metrics[state];
      start[state] = bounds[state] > best ? metric : kRuledOut;
    }
    if (open == 0) break;
  }
  if (best != kNone) return word;
  return trace_back(lap, size, std::max_element(lap.metrics.begin(), lap.metrics.end()) - lap.metrics.begin());
}

/// Adds the repetitions of each of the `period` coded bits into `sums`, and returns the sum of all magnitudes.
int fold(std::span<const Llr> llrs, int first, int period, int32_t* sums) {
  const hn::ScalableTag<int32_t> d;
  const hn::Rebind<Llr, decltype(d)> narrow;
  constexpr int kLanes = hn::MaxLanes(d);
  auto magnitudes = Zero(d);
  int magnitude = 0;
  for (int at = first % period; !llrs.empty(); at = 0) {
    const int count = std::min(period - at, static_cast<int>(llrs.size()));
    int i = 0;
    for (; i + kLanes <= count; i += kLanes) {
      const auto values = PromoteTo(d, LoadU(narrow, &llrs[i]));
      magnitudes += Abs(values);
      StoreU(LoadU(d, sums + at + i) + values, d, sums + at + i);
    }
    for (; i < count; ++i) {
      magnitude += std::abs(llrs[i]);
      sums[at + i] += llrs[i];
    }
    llrs = llrs.subspan(count);
  }
  return magnitude + GetLane(SumOfLanes(d, magnitudes));
}

ConvolutionalDecision decode(std::span<const Llr> llrs, int size, int first) {
  std::array<int32_t, 3 * kMaxBits> sums;
  std::fill_n(sums.begin(), 3 * size, 0);
  const int magnitude = fold(llrs, first, 3 * size, sums.data());
  if (magnitude == 0) return {.block = lte::Bits::zeros(size)};

  int all_magnitudes = 0;
  for (int k = 0; k < 3 * size; ++k) all_magnitudes |= std::abs(sums[k]);
  int shift = 0;
  while (all_magnitudes >> shift > kMaxSoft) ++shift;
  SoftBlock soft;
  for (int k = 0; k < size; ++k) {
#pragma GCC unroll 3
    for (int stream = 0; stream < 3; ++stream) {
      soft[kPlaces[size][k]][stream] =
          static_cast<int16_t>((sums[stream * size + k] + (1 << shift >> 1)) >> shift);
    }
  }

  const Word word = viterbi(soft, size);
  ConvolutionalDecision decision;
  decision.block.append(static_cast<uint64_t>(word >> 64), std::max(size - 64, 0));
  decision.block.append(static_cast<uint64_t>(word), std::min(size, 64));

  std::array<uint8_t, 3 * kMaxBits / 8> codeword;
  encode(decision.block, std::span(codeword).first(packed_bytes(3 * size)));
  int correlation = 0;
  for (int k = 0; k < 3 * size; ++k) correlation += sums[k] * (1 - 2 * bit_at(codeword, k));
  decision.agreement = static_cast<float>(correlation) / static_cast<float>(magnitude);
  return decision;
}

}  // namespace
}  // namespace ebb::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ebb::phy {

HWY_EXPORT(encode);
HWY_EXPORT(decode);

void convolutional_encode(const lte::Bits& block, std::span<uint8_t> coded) {
  assert(block.size() > kMemory);
  HWY_DYNAMIC_DISPATCH(encode)(block, coded);
}

ConvolutionalDecision convolutional_decode(std::span<const Llr> llrs, int bits, int first) {
  assert(bits > kMemory && bits <= kMaxBits);
  return HWY_DYNAMIC_DISPATCH(decode)(llrs, bits, first);
}

}  // namespace ebb::phy
#endif
