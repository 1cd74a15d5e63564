#include "phy/coding/crc.h"

#include <hwy/highway.h>

#include <algorithm>
#include <array>

// Carry-less multiplication is 128 bits wide on every target, so this file needs no dispatch.

namespace ebb::phy {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Halves = hn::Full128<uint64_t>;
using Polynomial = hn::Vec<Halves>;
using Pair = std::array<uint64_t, 2>;

/// The constants of one generator, scaled to degree 32 so that one routine serves all.
struct Generator {
  uint64_t polynomial;
  uint64_t reciprocal = 0;  ///< ⌊D^64 / polynomial⌋
  Pair by_64_bytes{};  ///< Each pair moves the two halves of a vector that far along, modulo the polynomial.
  Pair by_16_bytes{};
  Pair by_4_bytes{};
  uint64_t d64 = 0;

  constexpr Generator(Crc kind, uint64_t terms) : polynomial(terms << (32 - crc_bits(kind))) {
    by_64_bytes = {power(512), power(576)};
    by_16_bytes = {power(128), power(192)};
    by_4_bytes = {power(32), power(96)};
    d64 = power(64);
    for (int n = 31; n < 64; ++n) reciprocal = reciprocal << 1 | power(n) >> 31;
  }

  /// D^n modulo the polynomial.
  constexpr uint64_t power(int n) const {
    uint64_t rest = 1;
    for (int i = 0; i < n; ++i) rest = rest << 1 ^ (rest >> 31 != 0 ? polynomial : 0);
    return rest;
  }
};

constexpr std::array kGenerators{Generator(Crc::crc24a, 0x186'4CFB), Generator(Crc::crc24b, 0x180'0063),
                                 Generator(Crc::crc16, 0x1'1021), Generator(Crc::crc8, 0x19B)};

Polynomial load_polynomial(const uint8_t* bytes) {
  const hn::Full128<uint8_t> d;
  return BitCast(Halves(), TableLookupBytes(LoadU(d, bytes), Set(d, 15) - Iota(d, 0)));
}

Polynomial advance(Polynomial value, const Pair& distance) {
  const Polynomial factors = LoadU(Halves(), distance.data());
  return CLMulLower(value, factors) ^ CLMulUpper(value, factors);
}

/// The parity of a message of 128 bits, by Barrett's reduction.
uint32_t parity(Crc kind, Polynomial message) {
  const Generator& generator = kGenerators[static_cast<int>(kind)];
  const Halves d;
  Polynomial rest = advance(message, generator.by_4_bytes);
  rest ^= CLMulUpper(rest, Set(d, generator.d64));
  const Polynomial quotient =
      hn::ShiftRight<32>(CLMulLower(hn::ShiftRight<32>(rest), Set(d, generator.reciprocal)));
  rest ^= CLMulLower(quotient, Set(d, generator.polynomial));
  return static_cast<uint32_t>(GetLane(rest)) >> (32 - crc_bits(kind));
}

}  // namespace

uint32_t crc(Crc kind, std::span<const uint8_t> bytes) {
  const Generator& generator = kGenerators[static_cast<int>(kind)];
  // Leading zeros change nothing, so the odd bytes go first.
  std::array<uint8_t, 16> head{};
  size_t i = bytes.size() % 16;
  std::copy_n(bytes.begin(), i, head.end() - i);
  Polynomial sum = load_polynomial(head.data());
  if (bytes.size() - i >= 64) {
    // Four sums side by side hide the multiplier's latency.
    Polynomial sums[4] = {Zero(Halves()), Zero(Halves()), Zero(Halves()), sum};
    for (; i + 64 <= bytes.size(); i += 64) {
#pragma GCC unroll 4
      for (size_t j = 0; j < 4; ++j)
        sums[j] = advance(sums[j], generator.by_64_bytes) ^ load_polynomial(&bytes[i + 16 * j]);
    }
    sum = sums[0];
#pragma GCC unroll 4
    for (int j = 1; j < 4; ++j) sum = advance(sum, generator.by_16_bytes) ^ sums[j];
  }
  for (; i < bytes.size(); i += 16) sum = advance(sum, generator.by_16_bytes) ^ load_polynomial(&bytes[i]);
  return parity(kind, sum);
}

uint32_t crc(Crc kind, const lte::Bits& bits) {
  const Halves d;
  return parity(kind, InterleaveLower(d, Set(d, static_cast<uint64_t>(bits.word())),
                                      Set(d, static_cast<uint64_t>(bits.word() >> 64))));
}

lte::Bits attach_crc(Crc kind, const lte::Bits& payload, uint32_t mask) {
  lte::Bits block = payload;
  block.append(crc(kind, payload) ^ mask, crc_bits(kind));
  return block;
}

CheckedBits detach_crc(Crc kind, const lte::Bits& block) {
  const int size = block.size() - crc_bits(kind);
  CheckedBits checked;
  for (int first = 0; first < size; first += 32) {
    const int width = std::min(32, size - first);
    checked.payload.append(block.field(first, width), width);
  }
  checked.mask = crc(kind, checked.payload) ^ block.field(size, crc_bits(kind));
  return checked;
}

}  // namespace ebb::phy
