#pragma once

#include <memory>
#include <optional>

#include "phy/coding/code_block.h"
#include "phy/coding/crc.h"

namespace ebb::phy {

struct TurboTask {
  int size = 0;  ///< K
  /// K over the bits received. The more parity is punctured, the further the decoder must look along the
  /// trellis.
  float code_rate = 1;
  int max_iterations = 0;
  /// The block's own CRC: decoding stops at the first half iteration that meets it, or when it gets nowhere.
  /// With none, all are run.
  std::optional<Crc> crc{};
};

struct TurboResult {
  bool passed = false;
  int half_iterations = 0;  ///< 0 for a block that arrived without errors.
};

struct TurboWorkspace;

/// A max-log-MAP decoder in 16 bits, with scaled extrinsics. It cuts a block into as many windows as a vector
/// has lanes, and decodes them side by side.
class TurboDecoder {
 public:
  TurboDecoder();
  ~TurboDecoder();

  /// Writes the packed block if it passed or the task has no CRC. A block with an undecided bit does not pass,
  /// so neither does silence, though a block of zeros has a good CRC.
  TurboResult decode(const TurboTask& task, const SoftCodeword& codeword, PackedStream& block);

 private:
  std::unique_ptr<TurboWorkspace> workspace_;
};

}  // namespace ebb::phy
