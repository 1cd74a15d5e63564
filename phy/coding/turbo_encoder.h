#pragma once

#include <array>
#include <cstdint>

#include "phy/coding/code_block.h"

namespace ebb::phy {

/// The turbo encoder of TS 36.212 §5.1.3.2, on packed bits.
class TurboEncoder {
 public:
  /// Completes a codeword whose first stream starts with the `size` bits of a code block.
  void encode(int size, TurboCodeword& codeword);

  /// The interleaver of one block size, as QppRows gives it, in the form that the kernel reads.
  struct Plan {
    static constexpr int kLanes = 16;
    static constexpr int kMaxRows = kMaxCodeBlockBits / kLanes;

    int size = 0;
    int windows = 0;
    std::array<uint16_t, kMaxRows> sources{};  ///< By output row: where the kernel keeps its input row.
    alignas(64) std::array<std::array<uint8_t, kLanes>, kMaxRows> lanes{};
  };

 private:
  Plan plan_;  ///< Of the last size, which the blocks of a transport block share.
};

}  // namespace ebb::phy
