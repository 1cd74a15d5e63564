#include "phy/coding/turbo_decoder.h"

#include <algorithm>
#include <cassert>
#include <utility>

#include "phy/coding/clean_block.h"
#include "phy/coding/turbo_workspace.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/coding/turbo_decoder.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "phy/coding/shuffle-inl.h"
#include "phy/coding/trellis-inl.h"

#ifndef EBB_TURBO_SCHEDULE
#define EBB_TURBO_SCHEDULE
namespace ebb::phy {
namespace {

/// Metrics are added without saturation. They drift by at most one branch a row, and differ by at most three.
constexpr int kMaxInput = 511;
constexpr int kMaxBranch = kMaxInput + kMaxLlr + 1;
constexpr int kImpossible = -3 * kMaxBranch;
static_assert((TurboWorkspace::kMaxChunkRows + 2 * 3) * kMaxBranch <= INT16_MAX);

/// Neither a window nor a chunk knows the metrics at its edge. It finds them by warming up on its neighbour's
/// rows, from where the last iteration stood there. The fewer parity bits there are, the more rows that takes.
struct Tuning {
  int min_window;
  int forward_warm_up;
  int backward_warm_up;  ///< kWholeChunks runs through the window without a break.
  float last_scale;      ///< See extrinsic_scale().
  float least_growth;    ///< See has_stalled().
};
constexpr int kWholeChunks = TurboWorkspace::kMaxChunkRows;

Tuning tuning_for(float code_rate) {
  if (code_rate < 0.55F) return {32, 16, 12, 0.9F, 1.03F};
  if (code_rate < 0.72F) return {48, 32, 20, 0.9F, 1.02F};
  if (code_rate < 0.85F) return {64, 32, kWholeChunks, 0.85F, 1.01F};
  return {96, 96, kWholeChunks, 0.75F, 1.005F};
}

/// Max-log-MAP overrates its extrinsics, most of all in the first iterations. In units of 2^-15.
int16_t extrinsic_scale(const Tuning& tuning, int half_iteration) {
  return static_cast<int16_t>(32768 *
                              std::min(0.62F + 0.025F * static_cast<float>(half_iteration), tuning.last_scale));
}

bool has_good_crc(const TurboTask& task, const PackedStream& block) {
  return crc(*task.crc, std::span(block.data(), task.size / 8)) == 0;
}

/// The backward metrics at the end of the block, from one encoder's six tail bits (TS 36.212 §5.1.3.2.2).
std::array<int16_t, kTurboStates> tail_metrics(const SoftCodeword& codeword, int size, int constituent) {
  const auto llr = [&](int i) { return codeword[i % 3][size + 2 * constituent + i / 3]; };
  std::array<int16_t, kTurboStates> metrics{};
  for (int state = 0; state < kTurboStates; ++state) {
    int sum = 0;
    for (int step = 0; step < 3; ++step) {
      sum -= __builtin_parity(state >> step & 0b011) * llr(2 * step) +
             __builtin_parity(state >> step & 0b101) * llr(2 * step + 1);
    }
    metrics[state] = static_cast<int16_t>(sum);
  }
  return metrics;
}

}  // namespace
}  // namespace ebb::phy
#endif

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {
namespace {

/// The decoding of one block, on vectors of kLanes lanes.
template <int kLanes>
class Decoding {
 public:
  Decoding(TurboWorkspace& work, const Tuning& tuning)
      : work_(work),
        tuning_(tuning),
        windows_(work.layout.windows),
        rows_(work.layout.rows),
        chunks_(std::max(2, (rows_ + kChunkRows - 1) / kChunkRows)),
        forward_warm_up_(std::min(tuning.forward_warm_up, rows_)) {}

  TurboResult run(const TurboTask& task, const SoftCodeword& codeword, PackedStream& block) {
    load_rows(codeword[0], work_.systematic);
    for (int half = 0; half < 2 * task.max_iterations; ++half) {
      if (half < 2) start_constituent(codeword, half);
      if (half % 2 == 0) {
        half_iteration<0>(half == 0 ? work_.systematic : work_.constituents[0].input,
                          extrinsic_scale(tuning_, half));
      } else {
        half_iteration<1>(work_.constituents[1].input, extrinsic_scale(tuning_, half));
      }
      if (task.crc && all_decided()) {
        pack_decisions(block);
        if (has_good_crc(task, block)) return {true, half + 1};
      }
      if (task.crc && has_stalled(half + 1)) return {false, half + 1};
    }
    if (!task.crc) pack_decisions(block);
    return {false, 2 * task.max_iterations};
  }

 private:
  using D = hn::FixedTag<int16_t, kLanes>;
  using V = hn::Vec<D>;
  using M = Metrics<D>;
  using Rows = TurboWorkspace::Rows;
  using Constituent = TurboWorkspace::Constituent;
  static constexpr D d{};
  static constexpr int kChunkRows = TurboWorkspace::kMaxChunkRows;

  static HWY_INLINE V row(const Rows& rows, int i) { return Load(d, &rows[i * kLanes]); }
  int chunk_start(int chunk) const { return chunk * rows_ / chunks_; }
  HWY_INLINE V window_of_lane() const { return Iota(d, 0) & Set(d, static_cast<int16_t>(windows_ - 1)); }

  /// Lane j of the result is lane lanes[j] mod kLanes. Highway 1.0 has no such operation on 16 bits.
  static HWY_INLINE V permute(V v, V lanes) {
#if HWY_TARGET <= HWY_AVX3
    if constexpr (kLanes == 32) return V{_mm512_permutexvar_epi16(lanes.raw, v.raw)};
    if constexpr (kLanes == 16) return V{_mm256_permutexvar_epi16(lanes.raw, v.raw)};
#endif
    const V bytes = (lanes & Set(d, 7)) * Set(d, 0x0202) + Set(d, 0x0100);
    if constexpr (kLanes == 8) {
      return TableLookupBytes(v, bytes);
    } else {
      const V crossed = BroadcastSignBit(hn::ShiftLeft<12>(lanes ^ Iota(d, 0)));
      return IfVecThenElse(crossed, TableLookupBytes(SwapAdjacentBlocks(v), bytes), TableLookupBytes(v, bytes));
    }
  }

  void load_rows(const SoftStream& stream, Rows& rows) const {
    constexpr int kWidth = std::max(kLanes, kTile);
    const hn::FixedTag<Llr, kWidth> bytes;
    std::array<const Llr*, kWidth> starts;
    for (int j = 0; j < kWidth; ++j) starts[j] = &stream[(j & (windows_ - 1)) * rows_];
    for (int first = 0; first < rows_; first += kTile) {
      hn::Vec<decltype(bytes)> tile[kTile];
      load_transposed(bytes, starts.data(), first, tile);
#pragma GCC unroll 16
      for (int i = 0; i < kTile; ++i) {
        if constexpr (kLanes == kWidth) {
          Store(PromoteTo(d, tile[i]), d, &rows[(first + i) * kLanes]);
        } else {
          Store(PromoteTo(d, LowerHalf(tile[i])), d, &rows[(first + i) * kLanes]);
        }
      }
    }
  }

  void start_constituent(const SoftCodeword& codeword, int index) {
    Constituent& own = work_.constituents[index];
    load_rows(codeword[1 + index], own.parity);
    own.tail = tail_metrics(codeword, work_.layout.size, index);
    const M unknown{Zero(d), Zero(d), Zero(d), Zero(d), Zero(d), Zero(d), Zero(d), Zero(d)};
    unknown.store(own.forward_seed.data());
    for (int chunk = 1; chunk < chunks_; ++chunk) unknown.store(own.backward_seeds[chunk].data());
    unknown.store(own.window_end.data());
    pass_to_neighbours(own.window_end.data(), -1, own.tail);
  }

  /// Moves metrics from each window to the next (`step` 1) or the one before (−1). The window at the block's
  /// edge gets `edge`.
  void pass_to_neighbours(int16_t* metrics, int16_t step, const std::array<int16_t, kTurboStates>& edge) const {
    const auto at_edge = window_of_lane() == Set(d, static_cast<int16_t>(step > 0 ? 0 : windows_ - 1));
    for (int state = 0; state < kTurboStates; ++state, metrics += kLanes) {
      Store(IfThenElse(at_edge, Set(d, edge[state]), permute(Load(d, metrics), Iota(d, 0) - Set(d, step))), d,
            metrics);
    }
  }

  /// The forward metrics at the start of each window.
  void warm_up_forward(const Rows& input, const Constituent& own, int16_t* result) const {
    M alpha = M::load(own.forward_seed.data());
    for (int i = rows_ - forward_warm_up_; i < rows_;) {
      alpha = alpha.normalized();
      for (const int end = std::min(i + kChunkRows, rows_); i < end; ++i) {
        alpha = alpha.forward(row(input, i), row(own.parity, i));
      }
    }
    alpha.store(result);
    constexpr int16_t k = kImpossible;
    pass_to_neighbours(result, 1, {0, k, k, k, k, k, k, k});
  }

  /// The backward metrics at the end of each chunk.
  void warm_up_backward(const Rows& input, const Constituent& own) {
    M beta = M::load(own.window_end.data());
    for (int chunk = chunks_ - 1; chunk > 0; --chunk) {
      const int first = chunk_start(chunk);
      int end = chunk_start(chunk + 1);
      if (first + tuning_.backward_warm_up < end) {
        end = first + tuning_.backward_warm_up;
        beta = M::load(own.backward_seeds[chunk].data());
      }
      beta = beta.normalized();
      for (int i = end - 1; i >= first; --i) beta = beta.backward(row(input, i), row(own.parity, i));
      beta.store(work_.chunk_ends[chunk - 1].data());
    }
  }

  /// Runs constituent decoder kIndex. It leaves the other's input, and the posterior LLRs in the block's own
  /// order.
  template <int kIndex>
  HWY_NOINLINE void half_iteration(const Rows& input, int16_t scale) {
    Constituent& own = work_.constituents[kIndex];
    int16_t* const forward = work_.forward.data();
    TurboWorkspace::StoredMetrics next_start;
    warm_up_forward(input, own, next_start.data());
    warm_up_backward(input, own);

    for (int chunk = 0; chunk < chunks_; ++chunk) {
      const int first = chunk_start(chunk);
      const int end = chunk_start(chunk + 1);
      // Stores bound this loop, so it pays to normalize each row and save one.
      M alpha = M::load(next_start.data()).normalized();
      for (int i = first; i < end; ++i) {
        alpha.store_normalized(forward + (i - first) * M::kNormalizedSize);
        alpha = alpha.forward(row(input, i), row(own.parity, i)).normalized();
      }
      alpha.store(next_start.data());
      const int seed_row = rows_ - forward_warm_up_;
      if (first <= seed_row && seed_row < end) {
        M::load_normalized(forward + (seed_row - first) * M::kNormalizedSize).store(own.forward_seed.data());
      }

      // The last chunk ends where the next window's first began, which is known by now.
      int16_t* beta = own.backward_seeds[chunk].data();
      M::load((chunk + 1 < chunks_ ? work_.chunk_ends[chunk] : own.window_end).data()).normalized().store(beta);
      const int middle = std::min(first + tuning_.backward_warm_up, end);
      decide<kIndex>(input, scale, first, middle, end, beta, beta);
      decide<kIndex>(input, scale, first, first, middle, beta,
                     (chunk == 0 ? own.window_end : work_.chunk_ends[chunk]).data());
      if (chunk == 0) pass_to_neighbours(own.window_end.data(), -1, own.tail);
    }
  }

  /// Goes back through rows `first` to `end` − 1 of a chunk, and joins the backward metrics with the forward
  /// ones.
  template <int kIndex>
  HWY_NOINLINE void decide(const Rows& input, int16_t scale, int chunk_first, int first, int end,
                           const int16_t* beta_after, int16_t* beta_before) {
    const hn::Repartition<uint32_t, D> pairs;
    TurboWorkspace& work = work_;
    const V factor = Set(d, scale);
    M beta = M::load(beta_after);
    for (int i = end - 1; i >= first; --i) {
      const V x = row(input, i);
      const V z = row(work.constituents[kIndex].parity, i);
      const M alpha = M::load_normalized(work.forward.data() + (i - chunk_first) * M::kNormalizedSize);
      const M zero = beta.back_by_zero(x, z);
      const M one = beta.back_by_one(z);
      const V posterior = zero.best_with(alpha) - one.best_with(alpha);
      beta = zero.or_else(one);

      const TurboLayout::Move& move = work.layout.moves[kIndex][i];
      const int target = move.target;
      const V pattern = LoadU(d, &work.layout.patterns[move.pattern]);
      const V extrinsic = MulFixedPoint15(posterior - x, factor);
      V passed;
      if constexpr (kIndex == 0) {
        passed = permute(extrinsic + row(work.systematic, i), pattern + BitCast(d, Set(pairs, move.rotation)));
        Store(posterior, d, &work.posterior[i * kLanes]);
      } else {
        passed = permute(extrinsic, pattern) + row(work.systematic, target);
        Store(permute(posterior, pattern), d, &work.posterior[target * kLanes]);
      }
      Store(Clamp(passed, Set(d, -kMaxInput), Set(d, kMaxInput)), d,
            &work.constituents[1 - kIndex].input[target * kLanes]);
    }
    beta.store(beta_before);
  }

  /// Until a long block converges it nearly always has a tie, which also spares most of the CRCs.
  bool all_decided() const {
    for (int i = 0; i < rows_; ++i) {
      if (!AllFalse(d, row(work_.posterior, i) == Zero(d))) return false;
    }
    return true;
  }

  /// A long block that will converge gains confidence in each of its first iterations. One that does not would
  /// take the longest, and a deep fade fails every block of a subframe at once. Short blocks are too erratic to
  /// judge.
  bool has_stalled(int half_iterations) {
    constexpr int kMinSize = 4096;
    constexpr float kSaturating = kMaxInput / 2.F;
    if (work_.layout.size < kMinSize || half_iterations % 2 != 0 || half_iterations > 6) return false;
    const hn::RepartitionToWide<D> wide;
    auto sum = Zero(wide);
    for (int i = 0; i < rows_; ++i) {
      const V magnitudes = Abs(row(work_.posterior, i));
      sum += BitCast(wide, InterleaveLower(d, magnitudes, Zero(d))) +
             BitCast(wide, InterleaveUpper(d, magnitudes, Zero(d)));
    }
    const float confidence =
        static_cast<float>(GetLane(SumOfLanes(wide, sum))) / static_cast<float>(rows_ * kLanes);
    return confidence <= tuning_.least_growth * std::exchange(confidence_, confidence) &&
           confidence < kSaturating;
  }

  void pack_decisions(PackedStream& block) const {
    constexpr int kStride = kMaxCodeBlockBits / 8 / TurboLayout::kMinLanes;
    const hn::Rebind<uint8_t, D> narrow;
    const int bytes = packed_bytes(rows_);
    Padded<uint8_t, kStride * kLanes> packed;
    for (int byte = 0; byte < bytes; ++byte) {
      V eight_rows = Zero(d);
#pragma GCC unroll 8
      for (int bit = 0; bit < 8; ++bit)
        eight_rows += eight_rows - BroadcastSignBit(row(work_.posterior, 8 * byte + bit));
      Store(DemoteTo(narrow, eight_rows), narrow, &packed[byte * kLanes]);
    }
    Padded<uint8_t, kStride * std::max(kLanes, kTile)> windows;
    for (int j = 0; j < windows_; j += kTile) {
      for (int byte = 0; byte < bytes; byte += kTile) {
        transpose_tile(&packed[byte * kLanes + j], kLanes, &windows[j * kStride + byte], kStride);
      }
    }
    for (int j = 0; j < windows_; ++j) copy_bits(&windows[j * kStride], 0, block.data(), j * rows_, rows_);
  }

  TurboWorkspace& work_;
  Tuning tuning_;
  int windows_;
  int rows_;
  int chunks_;
  int forward_warm_up_;
  float confidence_ = 0;  ///< The mean posterior magnitude after the last iteration.
};

/// Decodes on the narrowest vectors, of kLanes lanes or fewer, that hold the layout's windows.
template <int kLanes>
TurboResult decode_within(TurboWorkspace& work, const Tuning& tuning, const TurboTask& task,
                          const SoftCodeword& codeword, PackedStream& block) {
  if constexpr (kLanes > TurboLayout::kMinLanes) {
    if (work.layout.windows < kLanes) return decode_within<kLanes / 2>(work, tuning, task, codeword, block);
  }
  return Decoding<kLanes>(work, tuning).run(task, codeword, block);
}

TurboResult decode_block(TurboWorkspace& work, const TurboTask& task, const SoftCodeword& codeword,
                         PackedStream& block) {
  constexpr int kLanes = hn::MaxLanes(hn::ScalableTag<int16_t>());
  const Tuning tuning = tuning_for(task.code_rate);
  int windows = kLanes;
  while (windows > 1 && (task.size % windows != 0 || task.size / windows < tuning.min_window)) windows /= 2;
  work.layout.arrange(task.size, windows);
  return decode_within<kLanes>(work, tuning, task, codeword, block);
}

}  // namespace
}  // namespace ebb::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ebb::phy {

HWY_EXPORT(decode_block);

TurboDecoder::TurboDecoder() : workspace_(std::make_unique<TurboWorkspace>()) {}
TurboDecoder::~TurboDecoder() = default;

TurboResult TurboDecoder::decode(const TurboTask& task, const SoftCodeword& codeword, PackedStream& block) {
  assert(qpp_at_least(task.size).size == task.size && task.max_iterations > 0);
  if (task.crc && read_clean_block(task.size, codeword, block) && has_good_crc(task, block)) return {true, 0};
  return HWY_DYNAMIC_DISPATCH(decode_block)(*workspace_, task, codeword, block);
}

}  // namespace ebb::phy
#endif
