#pragma once

// The size of the control region and of what it holds. All of it follows SIB1's configuration, whatever the
// pattern in force.

#include "lte/downlink.h"

namespace ebb::lte {

inline constexpr int kRegsPerCce = 9;
inline constexpr int kBitsPerCce = 72;

/// The OFDM symbols that a CFI stands for (TS 36.212 §5.3.4).
constexpr int control_symbols(const Cell& cell, int cfi) { return cell.prbs <= 10 ? cfi + 1 : cfi; }

/// Over how many symbols the PHICH spreads (TS 36.211 Table 6.9.3-1).
int phich_symbols(const Cell& cell, Tti tti);

struct CfiRange {
  int min = 1;
  int max = 3;
};
/// TS 36.211 Table 6.7-1, with room for the PHICH.
CfiRange allowed_cfis(const Cell& cell, Tti tti);

/// N_PHICH^group (TS 36.211 §6.9).
int phich_groups_per_unit(const Cell& cell);
/// m_i (TS 36.211 Table 6.9-1): 1 in FDD, and 0 where SIB1 says uplink.
int phich_factor(Pattern sib1, Tti tti);
/// The groups of this subframe, m_i·N_PHICH^group.
int phich_groups(const Cell& cell, Tti tti);
/// The resource element groups that they take.
int phich_regs(const Cell& cell, Tti tti);

/// N_REG: the resource element groups that PCFICH and PHICH leave to the PDCCH (TS 36.211 §6.8.1).
int pdcch_regs(const Cell& cell, Tti tti, int cfi);
/// N_CCE
int cce_count(const Cell& cell, Tti tti, int cfi);

/// Where the PUSCH of `pusch_tti` is acknowledged (TS 36.213 §9.1.2). `dmrs_field` is that of the block's
/// latest DCI, or 0 if it has none.
/// `cell` is the one that has the PHICH, and `timing` the PUSCH's uplink reference.
PhichResource phich_resource(const Cell& cell, Pattern timing, Tti pusch_tti, int first_prb, int dmrs_field);
inline PhichResource phich_resource(const Cell& cell, Tti pusch_tti, int first_prb, int dmrs_field) {
  return phich_resource(cell, cell.pattern(), pusch_tti, first_prb, dmrs_field);
}

}  // namespace ebb::lte
