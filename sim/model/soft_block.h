#pragma once

#include <cstdint>
#include <span>

#include "lte/block.h"
#include "lte/random.h"
#include "radio/channel.h"

namespace ebb::sim::model {

constexpr bool is_same(const lte::BlockFormat& a, const lte::BlockFormat& b) {
  return a.bits == b.bits && a.modulation == b.modulation && a.rv == b.rv;
}

/// One transmission of a transport block, as it is received.
struct BlockArrival {
  lte::BlockFormat format{};
  std::span<const uint8_t> bytes{};
  int elements = 0;
  float snr_db = 0;  ///< Effective.
};

/// What stands in for a HARQ soft buffer: the information gathered on a block, and the coded bits that it took.
class SoftBlock {
 public:
  void reset() { *this = {}; }
  /// Adds a transmission, and draws whether the block now decodes. If so, the buffer is left empty.
  bool decode(radio::Direction direction, const BlockArrival& arrival, lte::Random& random);

 private:
  int block_bits_ = 0;
  uint64_t fingerprint_ = 0;
  int coded_bits_ = 0;
  double information_bits_ = 0;
  bool has_systematic_ = false;
};

}  // namespace ebb::sim::model
