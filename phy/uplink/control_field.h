#pragma once

#include <span>

#include "lte/bits.h"
#include "phy/dsp/llr.h"
#include "phy/uplink/dual_code.h"
#include "phy/uplink/pusch_layout.h"

namespace ebb::phy {

/// The HARQ-ACK or the RI of one PUSCH (TS 36.212 §5.2.2.6, §5.2.2.6.5). Both directions work on bits as they
/// are before scrambling, where a placeholder has the value that the scrambler turns into what the standard
/// asks for.
class ControlField {
 public:
  struct Decision {
    lte::Bits message{};
    bool detected = false;  ///< The field is there, and not data or another N_bundled's scrambling.
  };

  /// `scrambling` is the PUSCH's packed sequence. `bundled` is N_bundled, or 0.
  ControlField(const ControlRegion& region, int bits, int bits_per_symbol, std::span<const uint8_t> scrambling,
               int bundled = 0)
      : region_(region),
        bits_(bits),
        symbol_bits_(bits_per_symbol),
        scrambling_(scrambling),
        bundled_(bundled) {}

  /// Overwrites its cells of the interleaver, each of which has a symbol's bits in the low end of a byte.
  void write(const lte::Bits& message, std::span<uint8_t> cells) const;
  /// From the descrambled LLRs of the whole PUSCH. Bit i of `known_zeros` is set where o_i cannot be 1.
  Decision read(std::span<const Llr> llrs, uint64_t known_zeros = 0) const;

 private:
  /// Calls visit(position, bits) for each symbol.
  template <class Visit>
  void for_each_symbol(const lte::Bits& message, int bundled, Visit visit) const;
  int repetition_symbol(const lte::Bits& message, int bundled, int i) const;
  /// In nats: how much likelier the LLRs are with this message than with data in its place.
  float evidence(const lte::Bits& message, int bundled, std::span<const Llr> llrs) const;
  lte::Bits decode_repetition(std::span<const Llr> llrs, uint64_t known_zeros, int bundled) const;
  /// Adds up the repetitions of a code as long as `sums`.
  void fold(std::span<const Llr> llrs, int first_symbol, int end_symbol, std::span<float> sums) const;
  lte::Bits decode_blocks(std::span<const Llr> llrs, uint64_t known_zeros) const;

  Decision read_long(std::span<const Llr> llrs, uint64_t known_zeros) const;

  bool is_repetition() const { return bits_ <= 2; }
  /// Release 12 stops at 22 bits. More are coded as from Release 13 on, which is the way of a long CQI report.
  bool is_long() const { return bits_ > kMaxDualCodedBits; }
  /// After how many bits that code repeats.
  int long_period() const;
  /// What the first of two block codes takes, or the only one.
  int first_code_bits() const;
  int first_code_symbols() const;

  ControlRegion region_;
  int bits_;
  int symbol_bits_;
  std::span<const uint8_t> scrambling_;
  int bundled_;
};

/// The CQI report's coded bits, packed, to fill `coded` (§5.2.2.6, §5.2.2.6.4).
void encode_cqi(const lte::Bits& report, std::span<uint8_t> coded);

/// Whether it is `detected` comes from its CRC or, without one, from how well the codeword fits.
ControlField::Decision decode_cqi(std::span<const Llr> llrs, int bits);

}  // namespace ebb::phy
