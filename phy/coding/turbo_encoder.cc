#include "phy/coding/turbo_encoder.h"

#include <algorithm>
#include <cassert>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/coding/turbo_encoder.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "phy/coding/shuffle-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {
namespace {

using Plan = TurboEncoder::Plan;
using Row = hn::Full128<uint8_t>;
constexpr int kWindowBytes = Plan::kMaxRows / 8;
/// Eight rows to a vector, as they are packed in the windows' bytes.
constexpr int kPackedRowsBytes = kWindowBytes * Plan::kLanes;

void make_plan(int size, Plan& plan) {
  const Row d;
  plan.size = size;
  plan.windows = size % Plan::kLanes == 0 ? Plan::kLanes : Plan::kLanes / 2;
  QppRows rows(qpp_at_least(size), plan.windows);
  std::array<std::array<uint8_t, Plan::kLanes>, QppRows::kPeriod> patterns;
  for (int i = 0; i < QppRows::kPeriod; ++i) {
    for (int j = 0; j < Plan::kLanes; ++j) patterns[i][j] = static_cast<uint8_t>(rows.lane(i, j));
  }
  const auto last_lane = Set(d, static_cast<uint8_t>(plan.windows - 1));
  for (unsigned i = 0, count = size / plan.windows; i < count; ++i, rows.next()) {
    const unsigned source = rows.source_row();
    plan.sources[i] = static_cast<uint16_t>(source % 8 * kPackedRowsBytes + source / 8 * Plan::kLanes);
    const auto lanes =
        LoadU(d, patterns[i % QppRows::kPeriod].data()) + Set(d, static_cast<uint8_t>(rows.rotation()));
    Store(lanes & last_lane, d, plan.lanes[i].data());
  }
  // The kernel fills whole bytes, so it reads a few rows more, which must exist.
  for (int i = size / plan.windows; i % 8 != 0; ++i) plan.sources[i] = 0;
}

/// Applies the internal interleaver, with one byte shuffle for each row of 16 bits.
void interleave(const Plan& plan, const PackedStream& block, PackedStream& interleaved) {
  constexpr int kStride = 64;
  const int rows = plan.size / plan.windows;
  const int bytes = packed_bytes(rows);
  Padded<uint8_t, Plan::kLanes * kStride> windows;
  alignas(64) std::array<uint8_t, kPackedRowsBytes> packed;
  for (int j = 0; j < plan.windows; ++j) copy_bits(block.data(), j * rows, &windows[j * kStride], 0, rows);
  for (int i = 0; i < bytes; i += kTile)
    transpose_tile(&windows[i], kStride, &packed[i * Plan::kLanes], Plan::kLanes);

  const hn::ScalableTag<uint8_t> wide;
  alignas(64) std::array<uint8_t, 8 * kPackedRowsBytes> unpacked;
  for (int i = 0; i < bytes * Plan::kLanes; i += static_cast<int>(Lanes(wide))) {
    const auto eight_rows = Load(wide, &packed[i]);
#pragma GCC unroll 8
    for (int bit = 0; bit < 8; ++bit) {
      const auto set = TestBit(eight_rows, Set(wide, static_cast<uint8_t>(0x80 >> bit)));
      Store(VecFromMask(wide, set), wide, &unpacked[bit * kPackedRowsBytes + i]);
    }
  }

  const Row d;
  for (int byte = 0; byte < bytes; ++byte) {
    // Averaging with 0 or 255 shifts that bit in from the top.
    auto eight_rows = Zero(d);
#pragma GCC unroll 8
    for (int bit = 7; bit >= 0; --bit) {
      const int i = 8 * byte + bit;
      eight_rows = AverageRound(
          eight_rows, TableLookupBytes(Load(d, &unpacked[plan.sources[i]]), Load(d, plan.lanes[i].data())));
    }
    Store(eight_rows, d, &packed[byte * Plan::kLanes]);
  }

  for (int i = 0; i < bytes; i += kTile)
    transpose_tile(&packed[i * Plan::kLanes], Plan::kLanes, &windows[i], kStride);
  for (int j = 0; j < plan.windows; ++j)
    copy_bits(&windows[j * kStride], 0, interleaved.data(), j * rows, rows);
}

/// Runs both constituent encoders over at least `bytes` bytes, one in each half of a vector.
///
/// Their impulse response is a one, plus a pattern that repeats every seven bits. So the parity of 56 bits is
/// the bits themselves, plus their carry-less product with eight periods, plus the ringing of all earlier bits,
/// which is the same in every later group of 56.
void encode_parities(const uint8_t* first, const uint8_t* second, int bytes, TurboCodeword& codeword) {
  constexpr uint64_t kPeriods = 0b1110010 * 0x0204'0810'2040'8100ULL;
  alignas(16) static constexpr std::array<uint8_t, 16> kSwapBytes{7,  6,  5,  4,  3,  2,  1, 0,
                                                                  15, 14, 13, 12, 11, 10, 9, 8};
  const Row d;
  const hn::Half<Row> half;
  const hn::Full128<uint64_t> words;
  const auto swap = Load(d, kSwapBytes.data());
  const auto periods = Set(words, kPeriods);
  auto ringing = Zero(words);
  for (int i = 0; i < bytes; i += 7) {
    const auto both = TableLookupBytes(Combine(d, LoadU(half, second + i), LoadU(half, first + i)), swap);
    const auto bits = AndNot(Set(words, 0xFF), BitCast(words, both));
    const auto first_product = CLMulLower(bits, periods);
    const auto second_product = CLMulUpper(bits, periods);
    const auto early = InterleaveUpper(words, first_product, second_product);
    const auto late =
        hn::ShiftLeft<56>(early) | hn::ShiftRight<8>(InterleaveLower(words, first_product, second_product));
    const auto parity = TableLookupBytes(BitCast(d, bits ^ early ^ ringing), swap);
    ringing ^= early ^ late;
    StoreU(LowerHalf(half, parity), half, &codeword[1][i]);
    StoreU(UpperHalf(half, parity), half, &codeword[2][i]);
  }
}

/// The six tail bits x, z, x, z, x, z of a constituent encoder. The index is the first three bits of its
/// ringing, which tell its state.
constexpr auto kTails = [] {
  std::array<uint8_t, 8> tails{};
  for (int state = 0; state < 8; ++state) {
    // The register's newest bit is its highest.
    int ringing = 0;
    int tail = 0;
    for (int step = 0, idle = state, ending = state; step < 3; ++step, ending >>= 1) {
      const int feedback = __builtin_parity(idle & 0b011);
      ringing = ringing << 1 | (feedback ^ __builtin_parity(idle & 0b101));
      idle = feedback << 2 | idle >> 1;
      tail = tail << 2 | __builtin_parity(ending & 0b011) << 1 | __builtin_parity(ending & 0b101);
    }
    tails[ringing] = static_cast<uint8_t>(tail);
  }
  return tails;
}();

void encode_block(int size, Plan& plan, TurboCodeword& codeword) {
  if (plan.size != size) make_plan(size, plan);
  PackedStream interleaved;
  interleave(plan, codeword[0], interleaved);
  const int end = size / 8;
  codeword[0][end] = interleaved[end] = 0;
  encode_parities(codeword[0].data(), interleaved.data(), end + 1, codeword);

  // The twelve tail bits are dealt to the streams in turn (§5.1.3.2.2).
  const int tail = kTails[codeword[1][end] >> 5] << 6 | kTails[codeword[2][end] >> 5];
  for (int stream = 0; stream < 3; ++stream) {
    int dealt = 0;
    for (int i = 0; i < kTailBits; ++i) dealt |= (tail >> (11 - 3 * i - stream) & 1) << (7 - i);
    codeword[stream][end] = static_cast<uint8_t>(dealt);
  }
}

}  // namespace
}  // namespace ebb::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ebb::phy {

HWY_EXPORT(encode_block);

void TurboEncoder::encode(int size, TurboCodeword& codeword) {
  assert(qpp_at_least(size).size == size);
  HWY_DYNAMIC_DISPATCH(encode_block)(size, plan_, codeword);
}

}  // namespace ebb::phy
#endif
