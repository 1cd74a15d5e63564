#pragma once

// How a PUCCH resource lies in its PRB pair and what it sends (TS 36.211 §5.4, §5.5.2.2, TS 36.212 §5.2.3), for
// both ends.

#include <array>
#include <cstdint>

#include "phy/coding/reed_muller.h"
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

/// Whether the cell has this resource, and the format can hold these bits.
bool is_valid(const lte::Cell& cell, const lte::Pucch& pucch);

PucchSlot pucch_slot(const lte::Cell& cell, const ReferenceSignals& references, lte::Tti tti,
                     const lte::Pucch& pucch, int slot);

/// How many HARQ-ACK bits go as one symbol: d(0) of formats 1a and 1b, or d(10) of 2a and 2b.
int symbol_ack_bits(const lte::Cell& cell, const lte::Pucch& pucch);
/// That symbol, which is 1 for no bits (Tables 5.4.1-1 and 5.4.2-1).
Complex ack_symbol(const lte::Bits& ack);

/// The coded, scrambled QPSK symbols of formats 2 and 3.
class PucchCode {
 public:
  static constexpr int kMaxSymbols = 24;
  using Symbols = std::array<Complex, kMaxSymbols>;

  PucchCode(const lte::Cell& cell, lte::Tti tti, const lte::Pucch& pucch);

  int message_bits() const { return csi_bits_ + ack_bits_; }
  int slot_symbols() const { return code_ == BlockCode::format3 ? 12 : 5; }

  /// What the coder takes of `uci`, in its order, and the way back.
  lte::Bits message(const lte::Uci& uci) const;
  lte::Uci uci(const lte::Bits& message) const;

  Symbols encode(const lte::Bits& message) const;
  /// The likeliest message, from symbols that are weighted by their channel. `known_zeros` is in coder order.
  lte::Bits decode(const Symbols& symbols, uint32_t known_zeros) const;

 private:
  BlockCode code_;
  int csi_bits_;
  int ack_bits_;
  std::array<uint8_t, 2 * kMaxSymbols / 8> scrambling_{};
};

}  // namespace ebb::phy
