#pragma once

#include "lte/harq_timing.h"
#include "lte/prb_set.h"
#include "lte/uplink.h"

namespace ebb::lte {

/// N_c: where the c-th stretch of CCEs starts (TS 36.213 §10.1.3.1).
constexpr int cce_block_start(int cell_prbs, int c) {
  return std::max(0, cell_prbs * (kSubcarriersPerPrb * c - 4) / 36);
}

/// The place of a CCE of the `index`-th of `size` subframes, when their stretches are interleaved.
int interleaved_cce(int cell_prbs, int size, int index, int first_cce);

/// The n_PUCCH^(1) that follows from a PDCCH in `tti` that is acknowledged in `ack_tti` (TS 36.213 §10.1.2.1,
/// §10.1.3.1). A subframe that legacy UEs also acknowledge there has their resource, so that the two kinds of
/// UE never meet; any other is counted over K^A from an offset of its own.
int implicit_resource(const Cell& cell, Tti tti, Tti ack_tti, int first_cce);

/// How many resources of formats 1, 1a and 1b a PRB holds, and how many of format 3.
constexpr int format1_resources_per_prb(const Cell& cell) {
  return (cell.cyclic_prefix == CyclicPrefix::normal ? 3 : 2) * kSubcarriersPerPrb / cell.pucch.delta_shift;
}
inline constexpr int kFormat3ResourcesPerPrb = 5;

/// m: the PRB pair of a resource, counted inward from the band's edges (TS 36.211 §5.4.3).
int pucch_index(const Cell& cell, PucchFormat format, int resource);

/// The PRB of pair `index` in slot 0 or 1 of the subframe.
constexpr int pucch_prb(const Cell& cell, int index, int slot) {
  return (index + slot) % 2 == 0 ? index / 2 : cell.prbs - 1 - index / 2;
}

/// Both PRBs of a pair, which must be below the carrier's PRB count.
constexpr PrbSet pucch_prbs(const Cell& cell, int index) {
  PrbSet prbs;
  for (const int slot : {0, 1}) prbs.insert(pucch_prb(cell, index, slot));
  return prbs;
}

}  // namespace ebb::lte
