#pragma once

// Modulation and transport block sizes (TS 36.213 §7.1.7, §8.6).

#include <optional>

#include "lte/block.h"
#include "lte/cell.h"

namespace ebb::lte {

inline constexpr int kMaxTbsIndex = 33;

/// Table 7.1.7.2.1-1, for 1 to 100 PRBs.
int transport_block_bits(int tbs_index, int prbs);
/// Table 7.1.7.2.3-1: format 1C, by its 5-bit index.
int compact_block_bits(int tbs_index);

struct Mcs {
  Modulation modulation = Modulation::qpsk;
  std::optional<int> tbs_index{};  ///< None where the MCS is for retransmissions, which keep their size.
};

/// The highest MCS that names a size.
constexpr int max_dl_mcs(bool qam256) { return qam256 ? 27 : 28; }
inline constexpr int kMaxUlMcs = 28;

/// Tables 7.1.7.1-1 and 7.1.7.1-1A.
Mcs dl_mcs(int mcs, bool qam256);
/// The column of the size table for `prbs` PRBs: fewer in DwPTS.
int tbs_prbs(const Cell& cell, int prbs, bool dwpts);
/// A downlink block to one UE; of no bits where the MCS names no size.
BlockFormat dl_block(const Cell& cell, int mcs, bool qam256, int prbs, bool dwpts);
/// Format 1A for the SI-, P- and RA-RNTI: `mcs` is the size index, 0 to 26, and `column` is N_PRB^1A, 2 or 3.
inline int broadcast_block_bits(int mcs, int column) { return transport_block_bits(mcs, column); }

/// Table 8.6.1-1, for MCS 0 to 28. Without 64QAM the highest ones use 16QAM.
BlockFormat ul_block(int mcs, bool qam64, int prbs);
/// MCS 29 to 31 ask for an uplink block again with RV 1 to 3.
constexpr int ul_retransmission_mcs(int rv) { return kMaxUlMcs + rv; }

/// The RV of a block's n-th transmission, counted from 0: 0, 2, 3, 1 (TS 36.321 §5.4.2.2).
constexpr int rv_of_transmission(int n) { return (3 * (n % 4) + 1) / 2 % 4; }
/// The one that follows `rv` in that cycle.
constexpr int next_rv(int rv) { return rv == 0 ? 2 : rv == 2 ? 3 : rv == 3 ? 1 : 0; }

}  // namespace ebb::lte
