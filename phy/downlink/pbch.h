#pragma once

// The broadcast channel (TS 36.211 §6.6, TS 36.212 §5.3.1), whose codeword is spread over four frames.

#include <array>
#include <span>

#include "lte/mib.h"
#include "phy/downlink/element_mapper.h"

namespace ebb::phy {

inline constexpr int kPbchSymbols = 4;
inline constexpr int kPbchFrames = 4;
inline constexpr int kMaxPbchElements = 240;

constexpr bool is_pbch_symbol(const lte::Cell& cell, lte::Tti tti, int symbol) {
  const int in_second_slot = symbol - cell.symbols_per_slot();
  return tti.subframe() == 0 && in_second_slot >= 0 && in_second_slot < kPbchSymbols;
}

/// In one frame.
constexpr int pbch_elements(const lte::Cell& cell) {
  return cell.cyclic_prefix == lte::CyclicPrefix::normal ? kMaxPbchElements : 216;
}
std::array<ElementRun, kPbchSymbols> pbch_runs(const lte::Cell& cell);

/// TS 36.212 Table 5.3.1.1-1.
constexpr uint32_t pbch_crc_mask(int ports) { return ports == 1 ? 0 : 0xFFFF; }

/// Packed. All four frames take pbch_elements() bytes, as four QPSK symbols make a byte.
using PbchBits = std::array<uint8_t, kMaxPbchElements>;

/// Writes one port's share of the PBCH of this frame.
void map_pbch(const lte::Cell& cell, int sfn, int port, Grid& grid);

}  // namespace ebb::phy
