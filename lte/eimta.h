#pragma once

// Adaptive TDD: which patterns a cell may use, and how it tells its UEs (TS 36.213 §13.1).

#include <optional>
#include <span>

#include "lte/bits.h"
#include "lte/bounded.h"
#include "lte/cell.h"

namespace ebb::lte {

/// Whether the reference is 2, 4 or 5 and has no uplink subframe that SIB1's lacks. Thirteen pairs are.
bool is_eimta_pair(int sib1_config, int dl_reference);
/// Whether `pattern` keeps all of SIB1's downlink and all of the reference's uplink and special subframes.
bool is_allowed_pattern(int sib1_config, int dl_reference, Pattern pattern);
/// The patterns that a cell may have in force, from the most uplink to the least. Without eIMTA, its own.
Bounded<Pattern, Pattern::kTddConfigs> allowed_patterns(const Cell& cell);

/// Whether this subframe is uplink under SIB1 and yet may turn downlink.
bool is_flexible(const Cell& cell, Tti tti);
/// Whether it is uplink under every pattern that the cell may use.
bool is_fixed_uplink(const Cell& cell, Tti tti);

/// Whether an adaptive cell sends its DCI in this subframe: subframe 0 of each frame if the period is 10 ms,
/// else subframes 0 and 5 of a period's last frame.
bool is_eimta_occasion(const Cell& cell, Tti tti);
/// The first subframe of the period that holds `tti`.
Tti eimta_period_start(const Cell& cell, Tti tti);
/// The first subframe of the period that a DCI sent in `tti` governs.
Tti eimta_governed_start(const Cell& cell, Tti tti);

/// Format 1C for kEimtaRnti, with one indicator a carrier (TS 36.212 §5.3.3.1.4).
Bits pack_eimta_dci(const Cell& cell, std::span<const Pattern> patterns);
/// The indicator at `index`; none if it names no configuration. The caller checks is_allowed_pattern().
std::optional<Pattern> unpack_eimta_dci(const Bits& bits, int index = 0);

}  // namespace ebb::lte
