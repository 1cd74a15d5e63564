#pragma once

// How the turbo decoder lays a block out, and the memory that it works in.

#include <array>
#include <cstdint>

#include "phy/coding/code_block.h"

namespace ebb::phy {

inline constexpr int kTurboStates = 8;

/// A block cut into equal windows, one to a lane, so that row i holds bit i of each. Where a vector has more
/// lanes than there are windows, they repeat.
struct TurboLayout {
  static constexpr int kMinLanes = 8;
  static constexpr int kMaxLanes = 32;
  static constexpr int kMaxRows = kMaxCodeBlockBits / kMinLanes;

  /// How a row passes to the other constituent decoder: lane j of row `target` is its lane
  /// (patterns[pattern + j] + rotation) mod windows.
  struct Move {
    uint16_t target = 0;
    uint16_t pattern = 0;
    uint32_t rotation = 0;  ///< In both halves, since 32 bits are the least that a load can broadcast.
  };

  /// Does nothing if the size and the windows are the last ones.
  void arrange(int block_size, int window_count);

  int size = 0;
  int windows = 0;
  int rows = 0;
  std::array<std::array<Move, kMaxRows>, 2> moves{};  ///< By constituent decoder and row.
  alignas(64) std::array<int16_t, 3 * QppRows::kPeriod * kMaxLanes> patterns{};
};

struct TurboWorkspace {
  /// The decoder works through the rows in chunks, whose forward metrics stay in the first-level cache.
  static constexpr int kMaxChunkRows = 40;
  static constexpr int kMaxChunks = TurboLayout::kMaxRows / kMaxChunkRows + 1;

  using Rows = Padded<int16_t, kMaxCodeBlockBits, 16 * TurboLayout::kMaxLanes>;
  struct alignas(64) StoredMetrics : std::array<int16_t, kTurboStates * TurboLayout::kMaxLanes> {};

  struct Constituent {
    Rows input;  ///< The systematic LLRs plus what the other decoder found.
    Rows parity;
    std::array<int16_t, kTurboStates> tail;  ///< The backward metrics at the block's end.
    // What one iteration leaves for the next to start its warm-ups from.
    StoredMetrics forward_seed;
    std::array<StoredMetrics, kMaxChunks> backward_seeds;
    StoredMetrics window_end;
  };

  TurboLayout layout;
  Rows systematic;
  Rows posterior;
  std::array<Constituent, 2> constituents;
  std::array<StoredMetrics, kMaxChunks> chunk_ends;
  alignas(64) std::array<int16_t, kMaxChunkRows*(kTurboStates - 1) * TurboLayout::kMaxLanes> forward;
};

}  // namespace ebb::phy
