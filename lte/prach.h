#pragma once

// The random access channel (TS 36.211 §5.7), with the unrestricted set of cyclic shifts.

#include <optional>

#include "lte/uplink.h"

namespace ebb::lte {

inline constexpr int kPrachPrbs = 6;
/// PRACH opportunities repeat after two frames.
inline constexpr int kPrachCycle = 2 * kSubframesPerFrame;

/// Table 5.7.1-1, and the sequence's length N_ZC.
struct PreambleFormat {
  int number = 0;
  int prefix_ts = 0;
  int sequence_ts = 0;
  int subframes = 1;  ///< How many it reaches into.
  int length = 839;
};
/// The cell's configuration index must be allowed.
PreambleFormat preamble_format(const Cell& cell);

/// Whether the cell's duplex mode, UL/DL configuration and UpPTS have this index (Tables 5.7.1-2 to -4).
bool is_prach_index_allowed(const Cell& cell, int config_index);

/// The opportunities that start in this subframe, by frequency index. Those of format 4 are in UpPTS.
Bounded<PrachOccasion, kMaxPrachs> prach_occasions(const Cell& cell, Tti tti);
/// The PRBs that preambles may occupy in this subframe, those that started earlier included.
PrbSet prach_prbs(const Cell& cell, Tti tti);

/// TS 36.321 §5.1.4. `tti` is where the preamble starts.
constexpr Rnti ra_rnti(Tti tti, int frequency_index) {
  return static_cast<Rnti>(1 + tti.subframe() + 10 * frequency_index);
}
/// The first subframe of the response window of a preamble that starts in `tti` (TS 36.321 §5.1.4).
Tti response_window_start(const Cell& cell, Tti tti);

/// N_CS (Tables 5.7.2-2 and -3); none where the format lacks the cell's zero correlation zone.
std::optional<int> prach_shift_step(const Cell& cell);
/// The physical root u of a logical index, which wraps (Tables 5.7.2-4 and -5).
int prach_root(int format, int logical_index);

struct PreambleSequence {
  int root = 0;   ///< u
  int shift = 0;  ///< C_v
};
/// Which sequence preamble 0 to 63 of the cell is (§5.7.2).
PreambleSequence preamble_sequence(const Cell& cell, int preamble);

}  // namespace ebb::lte
