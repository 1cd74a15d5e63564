#pragma once

// How many resource elements carry data, for code rates.

#include "lte/uplink.h"

namespace ebb::lte {

/// On one layer, less the control region, CRS, PSS, SSS and PBCH (TS 36.211 §6.4).
int pdsch_elements(const Cell& cell, Tti tti, int cfi, bool dwpts, PrbSet prbs);
int pdsch_elements(const Cell& cell, Tti tti, int cfi, const Pdsch& pdsch);

/// N_symb^PUSCH
constexpr int pusch_symbols(const Cell& cell, bool shortened) { return cell.symbols() - (shortened ? 3 : 2); }
/// Control information included.
constexpr int pusch_elements(const Cell& cell, int prbs, bool shortened) {
  return prbs * kSubcarriersPerPrb * pusch_symbols(cell, shortened);
}

/// A UE may skip a first transmission above this code rate (TS 36.213 §7.1.7).
inline constexpr float kMaxCodeRate = 0.93F;

/// A transport block with all its CRCs (TS 36.212 §5.1.2).
constexpr int bits_with_crcs(int block_bits) {
  const int bits = block_bits + 24;
  return bits <= 6144 ? bits : bits + 24 * ((bits + 6119) / 6120);
}
constexpr float code_rate(const BlockFormat& block, int elements) {
  return static_cast<float>(bits_with_crcs(block.bits)) /
         static_cast<float>(elements * bits_per_symbol(block.modulation));
}

}  // namespace ebb::lte
