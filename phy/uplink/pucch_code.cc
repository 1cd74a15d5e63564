#include "phy/uplink/pucch_code.h"

#include <bit>
#include <numbers>

#include "phy/coding/convolutional.h"
#include "phy/dsp/scrambler.h"
#include "phy/uplink/statistics.h"

namespace ebb::phy {

using lte::WideFormat3;

PucchCode::PucchCode(const lte::Cell& cell, lte::Tti tti, const lte::Pucch& pucch)
    : code_(is_format3(pucch.format) ? BlockCode::format3 : BlockCode::rm20),
      wide_(pucch_parts(pucch) > 1 ? pucch.wide : WideFormat3::off),
      csi_bits_(is_format3(pucch.format) ? 0 : pucch.csi_bits),
      ack_bits_(coded_ack_bits(cell, pucch)) {
  gold_sequence(static_cast<uint32_t>((tti.subframe() + 1) * (2 * cell.pci + 1) << 16 | pucch.rnti),
                scrambling_);
}

lte::Bits PucchCode::message(const lte::Uci& uci) const {
  lte::Bits message(static_cast<uint64_t>(uci.cqi.word()), csi_bits_);
  message.append(static_cast<uint64_t>(uci.ack.word()), ack_bits_);
  return message;
}

lte::Uci PucchCode::uci(const lte::Bits& message) const {
  return {.ack = {static_cast<uint64_t>(message.word()), ack_bits_},
          .cqi = {message.field(0, csi_bits_), csi_bits_}};
}

// A codeword's two block codes take its symbols in turn, so swapping pairs of symbols gives each code both
// PRBs.
int PucchCode::place_of(int i) const {
  const bool swapped = wide_ == WideFormat3::interleaved && i / 4 % 2 == 1;
  return swapped ? (i + part_bits()) % (2 * part_bits()) : i;
}

lte::Bits PucchCode::codeword(const lte::Bits& message) const {
  lte::Bits coded;
  if (wide_ == WideFormat3::single_code) {
    std::array<uint8_t, std::tuple_size_v<SoftBits> / 8> bytes{};
    convolutional_encode(message, bytes);
    for (const uint8_t byte : bytes) coded.append(byte, 8);
    return coded;
  }
  for (int part = 0; part < parts(); ++part) {
    lte::Bits share;
    for (int i = part; i < message.size(); i += parts()) share.push_back(message[i]);
    if (code_ == BlockCode::format3) share = to_coder_order(share);
    coded.append(static_cast<uint64_t>(block_encode(code_, share).word()), part_bits());
  }
  return coded;
}

PucchCode::Symbols PucchCode::encode(const lte::Bits& message) const {
  constexpr std::array kLevels = {std::numbers::sqrt2_v<float> / 2, -std::numbers::sqrt2_v<float> / 2};
  const lte::Bits coded = codeword(message);
  Symbols symbols{};
  for (int i = 0; i < coded.size(); i += 2) {
    const int place = place_of(i);
    const uint32_t pair = coded.field(i, 2);
    symbols[place / 2] = {kLevels[pair >> 1 ^ scrambler(place)], kLevels[(pair & 1) ^ scrambler(place + 1)]};
  }
  return symbols;
}

PucchCode::Flips PucchCode::flips(uint64_t free) const {
  Flips flips{};
  for (int n = 0; free != 0; ++n, free &= free - 1) {
    lte::Bits alone = lte::Bits::zeros(message_bits());
    alone.set(std::countr_zero(free), true);
    const lte::Bits coded = codeword(alone);
    auto word = coded.word();
    for (int i = coded.size() - 1; i >= 0; --i, word >>= 1)
      flips[place_of(i)] |= static_cast<uint8_t>((word & 1) << n);
  }
  return flips;
}

lte::Bits PucchCode::decode(const Symbols& symbols, uint64_t known_zeros) const {
  SoftBits soft{};
  for (int i = 0; i < parts() * part_bits(); ++i) {
    const int place = place_of(i);
    const float level = place % 2 == 0 ? symbols[place / 2].real() : symbols[place / 2].imag();
    soft[i] = scrambler(place) ? -level : level;
  }
  if (wide_ == WideFormat3::single_code) {
    return without(convolutional_decode(to_llrs(soft), message_bits()).block, known_zeros);
  }

  lte::Bits message = lte::Bits::zeros(message_bits());
  for (int part = 0; part < parts(); ++part) {
    int size = 0;
    uint64_t zeros = 0;
    for (int i = part; i < message.size(); i += parts()) zeros |= (known_zeros >> i & 1) << size++;
    const auto own = std::span<const float>(soft).subspan(part * part_bits(), part_bits());
    const lte::Bits share =
        code_ == BlockCode::format3
            ? to_codebook_order(block_decode(code_, own, size, to_coder_order(zeros, size)).message)
            : block_decode(code_, own, size).message;
    for (int i = 0; i < size; ++i) message.set(i * parts() + part, share[i]);
  }
  return message;
}

}  // namespace ebb::phy
