#pragma once

// When system information and paging go out.

#include <optional>

#include "lte/cell.h"

namespace ebb::lte {

/// SIB1 is in subframe 5 of even frames (TS 36.331 §5.2.1.2).
constexpr bool is_sib1_occasion(Tti tti) { return tti.in_cycle() % 20 == 5; }

/// A subframe's place in the window of an SI message (TS 36.331 §5.2.3).
struct SiWindow {
  int message = 0;   ///< Counted from 0.
  int position = 0;  ///< 0 in the window's first subframe.
};
std::optional<SiWindow> si_window(const Cell& cell, Tti tti);
/// Whether the subframe is in a window, has a PDSCH under SIB1's configuration, and is not SIB1's own.
bool may_carry_si_message(const Cell& cell, Tti tti);

/// The RV of SIB1 or of an SI message in this subframe (TS 36.321 §5.3.1). Format 1C implies it.
int si_rv(const Cell& cell, Tti tti);

/// Whether a UE listens for paging in this subframe (TS 36.304 §7). `ue_id` is its IMSI modulo 1024.
constexpr bool is_paging_occasion(const Cell& cell, int ue_id, Tti tti) {
  const int cycle = cell.paging.cycle_frames;
  return tti.sfn() % cycle == ue_id % cycle && tti.subframe() == (cell.is_tdd() ? 0 : 9);
}

}  // namespace ebb::lte
