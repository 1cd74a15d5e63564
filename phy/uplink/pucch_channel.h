#pragma once

// How a PUCCH resource lies in its PRB pair (TS 36.211 §5.4, §5.5.2.2), for both ends.

#include <array>

#include "phy/uplink/dual_code.h"
#include "phy/uplink/reference_signals.h"

namespace ebb::phy {

/// A factor for each symbol of a slot.
using SlotCover = std::array<Complex, kMaxSlotSymbols>;

/// One resource in one slot.
struct PucchSlot {
  int symbols = 0;
  int pilots = 0;     ///< A bit for each symbol that holds DMRS.
  int shift = 0;      ///< The cyclic shift on top of the cell's.
  SlotCover cover{};  ///< The orthogonal sequences of data and DMRS, with the other factors that are known.

  constexpr bool is_pilot(int symbol) const { return (pilots >> symbol & 1) != 0; }
};

constexpr bool is_format1(lte::PucchFormat format) { return format <= lte::PucchFormat::f1b; }
constexpr bool is_format3(lte::PucchFormat format) { return format == lte::PucchFormat::f3; }
constexpr bool is_format2(lte::PucchFormat format) { return !is_format1(format) && !is_format3(format); }

/// Format 3 over two PRBs has two parts, each of which lies in its PRB pair as an ordinary format 3 does.
inline constexpr int kMaxPucchParts = 2;
constexpr int pucch_parts(const lte::Pucch& pucch) {
  return is_format3(pucch.format) && pucch.wide != lte::WideFormat3::off && pucch.ack_bits > kMaxDualCodedBits
             ? 2
             : 1;
}
constexpr lte::Pucch pucch_part(lte::Pucch pucch, int part) {
  pucch.resource += part * lte::kWideFormat3Step;
  return pucch;
}

/// Whether the cell has this resource, and the format can hold these bits.
bool is_valid(const lte::Cell& cell, const lte::Pucch& pucch);

PucchSlot pucch_slot(const lte::Cell& cell, const ReferenceSignals& references, lte::Tti tti,
                     const lte::Pucch& pucch, int slot);

/// How many HARQ-ACK bits go through the channel code.
int coded_ack_bits(const lte::Cell& cell, const lte::Pucch& pucch);
/// How many go as one symbol: d(0) of formats 1a and 1b, or d(10) of 2a and 2b.
int symbol_ack_bits(const lte::Cell& cell, const lte::Pucch& pucch);
/// That symbol, which is 1 for no bits (Tables 5.4.1-1 and 5.4.2-1).
Complex ack_symbol(const lte::Bits& ack);

}  // namespace ebb::phy
