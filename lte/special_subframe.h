#pragma once

#include <array>

#include "lte/cell.h"

namespace ebb::lte {

/// How many special subframe configurations there are.
constexpr int special_subframe_configs(CyclicPrefix prefix) { return prefix == CyclicPrefix::normal ? 10 : 8; }

/// TS 36.211 Table 4.2-1, in symbols.
constexpr int dwpts_symbols(const Cell& cell) {
  constexpr std::array kNormal = {3, 9, 10, 11, 12, 3, 9, 10, 11, 6};
  constexpr std::array kExtended = {3, 8, 9, 10, 3, 8, 9, 5};
  const int config = cell.tdd.special_subframe;
  return cell.cyclic_prefix == CyclicPrefix::normal ? kNormal[config] : kExtended[config];
}

constexpr int uppts_symbols(const Cell& cell) {
  return cell.tdd.special_subframe < (cell.cyclic_prefix == CyclicPrefix::normal ? 5 : 4) ? 1 : 2;
}

/// SRS and PRACH swap band edges from one UpPTS to the next (TS 36.211 §5.5.3.2, §5.7.1). In an even one, PRACH
/// has the lower edge.
constexpr bool is_even_uppts(const Cell& cell, Tti tti) {
  const bool twice_a_frame = cell.pattern().is_special(Tti(6));
  return (twice_a_frame ? tti.subframe() / 5 : tti.sfn() % 2) == 0;
}

/// How many symbols the eNB sends in this subframe under `pattern`.
constexpr int downlink_symbols(const Cell& cell, Pattern pattern, Tti tti) {
  if (!pattern.has_downlink(tti)) return 0;
  return pattern.is_special(tti) ? dwpts_symbols(cell) : cell.symbols();
}

/// The shortest DwPTS holds control channels only (TS 36.213 §7.1).
constexpr bool carries_pdsch(const Cell& cell, Pattern pattern, Tti tti) {
  return downlink_symbols(cell, pattern, tti) > 3;
}

}  // namespace ebb::lte
