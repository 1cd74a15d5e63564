#include "phy/uplink/control_field.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "phy/coding/convolutional.h"
#include "phy/coding/crc.h"
#include "phy/coding/reed_muller.h"
#include "phy/uplink/statistics.h"

namespace ebb::phy {
namespace {

constexpr int kCodeLength = 32;
constexpr int kMaxLongPeriod = 3 * (kMaxAckBits + crc_bits(Crc::crc8));
constexpr float kNatsPerBit = std::numbers::ln2_v<float>;

/// w^ACK, with w0 in the lowest place (Table 5.2.2.6-A).
constexpr std::array kBundlingMasks = {0b1111, 0b0101, 0b0011, 0b1001};

/// ln(2·P(0)) of a bit, by its LLR as an unsigned byte. No bit is taken as certain: HARQ-ACK and RI lie at the
/// very end of their symbols, where an echo beyond the prefix hits them harder than the LLRs know.
const std::array<float, 256> kEvidence = []() noexcept {
  constexpr float kLeastError = 0.02F;
  std::array<float, 256> table{};
  for (int llr = -kMaxLlr - 1; llr <= kMaxLlr; ++llr) {
    const float zero = 1 / (1 + std::exp(-static_cast<float>(llr) / kLlrScale));
    table[llr & 255] = std::log(2 * (kLeastError + (1 - 2 * kLeastError) * zero));
  }
  return table;
}();

float bit_evidence(Llr llr, bool bit) { return kEvidence[(bit ? -llr : llr) & 255]; }

/// Whether the best of 2^`free_bits` codewords fits too well to be chance. A field of very few coded bits can
/// never prove much, and is believed at half of what it could.
bool is_convincing(float evidence, int free_bits, int coded_bits) {
  constexpr float kOdds = 1.0F;  // In nats.
  const float needed = kOdds + kNatsPerBit * static_cast<float>(free_bits);
  return evidence > std::min(needed, kNatsPerBit * static_cast<float>(coded_bits) / 2);
}

lte::Bits slice(const lte::Bits& bits, int first, int size) { return {bits.field(first, size), size}; }

}  // namespace

int ControlField::first_code_bits() const { return bits_ > kMaxBlockCodedBits ? (bits_ + 1) / 2 : bits_; }

int ControlField::first_code_symbols() const {
  return bits_ > kMaxBlockCodedBits ? (region_.symbols + 1) / 2 : region_.symbols;
}

int ControlField::long_period() const { return 3 * (bits_ + crc_bits(Crc::crc8)); }

// Tables 5.2.2.6-1 to -4: two coded bits, then placeholders that keep the symbol in a corner (TS 36.211
// §5.3.1).
int ControlField::repetition_symbol(const lte::Bits& message, int bundled, int i) const {
  const auto scrambler = [&](int b) { return bit_at(scrambling_, region_.position(i) * symbol_bits_ + b); };
  const auto coded_bit = [&](int k) {
    const bool bit = bits_ == 1 ? message[0] : k % 3 == 2 ? message[0] != message[1] : message[k % 3];
    if (bundled == 0) return bit;
    return bit != ((kBundlingMasks[(bundled - 1) % 4] >> (k / (bits_ == 1 ? 1 : 3) % 4) & 1) != 0);
  };
  const bool repeats_scrambled = bits_ == 1 && bundled == 0 && scrambler(0) != scrambler(1);
  int symbol = coded_bit(2 * i) << 1 | (coded_bit(2 * i + 1) != repeats_scrambled);
  for (int b = 2; b < symbol_bits_; ++b) symbol = symbol << 1 | !scrambler(b);
  return symbol;
}

template <class Visit>
void ControlField::for_each_symbol(const lte::Bits& message, int bundled, Visit visit) const {
  if (is_repetition()) {
    for (int i = 0; i < region_.symbols; ++i)
      visit(region_.position(i), repetition_symbol(message, bundled, i));
    return;
  }
  if (is_long()) {
    std::array<uint8_t, packed_bytes(kMaxLongPeriod)> coded{};
    encode_cqi(message, coded);
    for (int i = 0, k = 0; i < region_.symbols; ++i) {
      int symbol = 0;
      for (int b = 0; b < symbol_bits_; ++b) symbol = symbol << 1 | bit_at(coded, k++ % long_period());
      visit(region_.position(i), symbol);
    }
    return;
  }
  const lte::Bits ordered = to_coder_order(message);
  const auto repeat = [&](int first_bit, int size, int first_symbol, int end_symbol) {
    const uint64_t word = block_encode(BlockCode::rm32, slice(ordered, first_bit, size)).field(0, kCodeLength);
    const uint64_t twice = word << kCodeLength | word;
    for (int i = first_symbol; i < end_symbol; ++i) {
      const int start = (i - first_symbol) * symbol_bits_ % kCodeLength;
      visit(region_.position(i), static_cast<int>(twice << start >> (64 - symbol_bits_)));
    }
  };
  const int split = first_code_bits();
  repeat(0, split, 0, first_code_symbols());
  if (split < bits_) repeat(split, bits_ - split, first_code_symbols(), region_.symbols);
}

void ControlField::write(const lte::Bits& message, std::span<uint8_t> cells) const {
  if (bits_ == 0) return;
  for_each_symbol(message, bundled_,
                  [&](int position, int symbol) { cells[position] = static_cast<uint8_t>(symbol); });
}

float ControlField::evidence(const lte::Bits& message, int bundled, std::span<const Llr> llrs) const {
  float sum = 0;
  for_each_symbol(message, bundled, [&](int position, int symbol) {
    for (int b = 0; b < symbol_bits_; ++b) {
      sum += bit_evidence(llrs[position * symbol_bits_ + b], (symbol >> (symbol_bits_ - 1 - b) & 1) != 0);
    }
  });
  return sum;
}

lte::Bits ControlField::decode_repetition(std::span<const Llr> llrs, uint64_t known_zeros, int bundled) const {
  lte::Bits best = lte::Bits::zeros(bits_);
  float best_evidence = -INFINITY;
  for (uint32_t ones = 0; ones < 1U << bits_; ++ones) {
    if ((ones & known_zeros) != 0) continue;
    lte::Bits message;
    for (int i = 0; i < bits_; ++i) message.push_back((ones >> i & 1) != 0);
    if (const float found = evidence(message, bundled, llrs); found > best_evidence) {
      best = message;
      best_evidence = found;
    }
  }
  return best;
}

void ControlField::fold(std::span<const Llr> llrs, int first_symbol, int end_symbol,
                        std::span<float> sums) const {
  size_t k = 0;
  for (int i = first_symbol; i < end_symbol; ++i) {
    for (const Llr llr : llrs.subspan(region_.position(i) * symbol_bits_, symbol_bits_))
      sums[k++ % sums.size()] += llr;
  }
}

lte::Bits ControlField::decode_blocks(std::span<const Llr> llrs, uint64_t known_zeros) const {
  const uint32_t zeros = to_coder_order(known_zeros, bits_);
  lte::Bits ordered;
  const auto decode = [&](int size, int first_symbol, int end_symbol) {
    std::array<float, kCodeLength> soft{};
    fold(llrs, first_symbol, end_symbol, soft);
    const uint32_t own_zeros = zeros >> ordered.size() & ((1U << size) - 1);
    ordered.append(block_decode(BlockCode::rm32, soft, size, own_zeros).message.field(0, size), size);
  };
  const int split = first_code_bits();
  decode(split, 0, first_code_symbols());
  if (split < bits_) decode(bits_ - split, first_code_symbols(), region_.symbols);
  return to_codebook_order(ordered);
}

ControlField::Decision ControlField::read_long(std::span<const Llr> llrs, uint64_t known_zeros) const {
  std::array<float, kMaxLongPeriod> sums{};
  fold(llrs, 0, region_.symbols, std::span(sums).first(long_period()));
  const Decision decoded = decode_cqi(std::span<const Llr>(to_llrs(sums).data(), long_period()), bits_);
  const lte::Bits message = without(decoded.message, known_zeros);
  return {message,
          decoded.detected && is_convincing(evidence(message, 0, llrs), bits_, region_.symbols * symbol_bits_)};
}

ControlField::Decision ControlField::read(std::span<const Llr> llrs, uint64_t known_zeros) const {
  if (bits_ == 0) return {};
  if (is_long()) return read_long(llrs, known_zeros);
  const lte::Bits message =
      is_repetition() ? decode_repetition(llrs, known_zeros, bundled_) : decode_blocks(llrs, known_zeros);
  const float found = evidence(message, bundled_, llrs);
  const int free_bits = bits_ - std::popcount(known_zeros & ((1U << bits_) - 1));
  bool detected = is_convincing(found, free_bits, region_.symbols * symbol_bits_);

  // A UE that missed the last assignment scrambles for another N_bundled.
  for (int other = bundled_ + 1; detected && is_repetition() && bundled_ > 0 && other < bundled_ + 4; ++other) {
    detected = evidence(decode_repetition(llrs, 0, other), other, llrs) <= found;
  }
  return {message, detected};
}

void encode_cqi(const lte::Bits& report, std::span<uint8_t> coded) {
  if (report.size() > kMaxBlockCodedBits) {
    convolutional_encode(attach_crc(Crc::crc8, report), coded);
    return;
  }
  const lte::Bits word = block_encode(BlockCode::rm32, report);
  for (int i = 0; i < std::ssize(coded); ++i)
    coded[i] = static_cast<uint8_t>(word.field(8 * i % kCodeLength, 8));
}

ControlField::Decision decode_cqi(std::span<const Llr> llrs, int bits) {
  if (bits > kMaxBlockCodedBits) {
    const ConvolutionalDecision decision = convolutional_decode(llrs, bits + crc_bits(Crc::crc8));
    const CheckedBits checked = detach_crc(Crc::crc8, decision.block);
    return {checked.payload, checked.mask == 0 && decision.agreement > 0};
  }
  const lte::Bits report = block_decode(BlockCode::rm32, llrs, bits).message;
  const lte::Bits word = block_encode(BlockCode::rm32, report);
  float found = 0;
  for (int i = 0; i < std::ssize(llrs); ++i) found += bit_evidence(llrs[i], word[i % kCodeLength]);
  return {report, is_convincing(found, bits, static_cast<int>(llrs.size()))};
}

}  // namespace ebb::phy
