#pragma once

// What both directions' link adaptation share.

#include "lte/block.h"

namespace ebb::mac {

/// About how many bits a resource element carries at this SNR, up to `most`. For sharing out PRBs, not for the
/// MCS.
float spectral_efficiency(float snr_db, float most);

/// At this SNR only the code rate limits a block.
inline constexpr float kAnySnrDb = 100;

/// Whether a first transmission is expected to decode on `elements` resource elements, with room for
/// `extra_bits`.
bool is_decodable(const lte::BlockFormat& block, int elements, float snr_db, int extra_bits = 0);

/// Corrects an SNR estimate until first transmissions fail as often as they are meant to.
class OuterLoop {
 public:
  /// `at_limit` says that the estimate, and not the queue or the highest MCS, bounded the block. Only then does
  /// a success show that the estimate may be too low.
  void update(bool success, bool at_limit, float target_bler);
  float offset_db() const { return offset_db_; }

 private:
  float offset_db_ = 0;
  float step_db_ = 1.5F;
};

struct McsChoice {
  int mcs = 0;
  bool at_limit = false;
};

/// The highest MCS up to `highest` that `decodes`, or the lowest below it whose block still holds
/// `wanted_bits`. `block_of` gives an MCS's block, which may not pass `most_bits`.
template <class BlockOf, class Decodes>
McsChoice choose_mcs(int highest, int wanted_bits, int most_bits, BlockOf block_of, Decodes decodes) {
  const auto last_where = [](int high, auto holds) {
    int low = 0;
    while (low < high) {
      const int middle = (low + high + 1) / 2;
      if (holds(middle)) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return low;
  };
  const int useful = last_where(highest, [&](int mcs) {
    return block_of(mcs).bits <= most_bits && block_of(mcs - 1).bits < wanted_bits;
  });
  const int mcs =
      decodes(block_of(useful)) ? useful : last_where(useful, [&](int m) { return decodes(block_of(m)); });
  return {mcs, mcs < useful};
}

}  // namespace ebb::mac
