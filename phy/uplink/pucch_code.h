#pragma once

#include <array>
#include <cstdint>

#include "phy/coding/reed_muller.h"
#include "phy/uplink/pucch_channel.h"

namespace ebb::phy {

/// The coded, scrambled QPSK symbols of formats 2 and 3 (TS 36.212 §5.2.3, TS 36.211 §5.4.2, §5.4.2A), and of
/// format 3 over two PRBs, whose parts are scrambled alike.
class PucchCode {
 public:
  static constexpr int kPartSymbols = 24;
  /// By part, then slot.
  using Symbols = std::array<Complex, kMaxPucchParts * kPartSymbols>;

  PucchCode(const lte::Cell& cell, lte::Tti tti, const lte::Pucch& pucch);

  int message_bits() const { return csi_bits_ + ack_bits_; }
  int slot_symbols() const { return code_ == BlockCode::format3 ? 12 : 5; }

  /// What is coded of `uci`, and the way back.
  lte::Bits message(const lte::Uci& uci) const;
  lte::Uci uci(const lte::Bits& message) const;

  Symbols encode(const lte::Bits& message) const;
  /// By symbol and then axis: bit n is set where the n-th of the message's `free` bits, of at most eight, flips
  /// the sign. Bit i of `free` stands for the message's bit i.
  using Flips = std::array<uint8_t, 2 * std::tuple_size_v<Symbols>>;
  Flips flips(uint64_t free) const;
  /// The likeliest message, from symbols that are weighted by their channel. Bit i of `known_zeros` is set
  /// where the message's bit i cannot be 1.
  lte::Bits decode(const Symbols& symbols, uint64_t known_zeros) const;

 private:
  /// Two for each symbol, positive for a 0.
  using SoftBits = std::array<float, 2 * std::tuple_size_v<Symbols>>;

  int parts() const { return wide_ == lte::WideFormat3::off ? 1 : 2; }
  int part_bits() const { return 4 * slot_symbols(); }
  /// Where bit i of the codeword, or of the two one after the other, is sent.
  int place_of(int i) const;
  bool scrambler(int place) const { return bit_at(scrambling_, place % (2 * kPartSymbols)); }
  lte::Bits codeword(const lte::Bits& message) const;

  BlockCode code_;
  lte::WideFormat3 wide_;
  int csi_bits_;
  int ack_bits_;
  std::array<uint8_t, 2 * kPartSymbols / 8> scrambling_{};
};

}  // namespace ebb::phy
