#include "upper/core/milenage.h"

#include <algorithm>

namespace ebb::core {
namespace {

using security::Block;

Block exclusive_or(Block a, std::span<const uint8_t, 16> b) {
  for (size_t i = 0; i < a.size(); ++i) a[i] ^= b[i];
  return a;
}

Block rotated(Block block, int bits) {
  std::rotate(block.begin(), block.begin() + bits / 8, block.end());
  return block;
}

Milenage::Tag half(const Block& block, int which) {
  Milenage::Tag tag{};
  std::copy_n(block.begin() + 8 * which, 8, tag.begin());
  return tag;
}

}  // namespace

security::Key128 Milenage::opc_of(const security::Key128& k, const security::Key128& op) {
  aes_.set_key(k);
  return security::Key128(exclusive_or(aes_.encrypt(exclusive_or({}, op.reveal())), op.reveal()));
}

// TS 35.206 §4.1.
void Milenage::start(const security::Key128& k, const security::Key128& opc, const Block& rand) {
  aes_.set_key(k);
  opc_ = opc;
  temp_ = aes_.encrypt(exclusive_or(rand, opc.reveal()));
}

Block Milenage::out1(uint64_t sqn, uint16_t amf) {
  Block in1{};
  for (int i = 0; i < 16; ++i) in1[i] = static_cast<uint8_t>((sqn << 16 | amf) >> (56 - i % 8 * 8));
  const Block input = exclusive_or(temp_, rotated(exclusive_or(in1, opc_.reveal()), 64));
  return exclusive_or(aes_.encrypt(input), opc_.reveal());
}

Block Milenage::out(int n) {
  Block input = rotated(exclusive_or(temp_, opc_.reveal()), 32 * (n - 2));
  input.back() ^= static_cast<uint8_t>(1 << (n - 2));
  return exclusive_or(aes_.encrypt(input), opc_.reveal());
}

Milenage::Tag Milenage::mac_a(uint64_t sqn, uint16_t amf) { return half(out1(sqn, amf), 0); }
Milenage::Tag Milenage::mac_s(uint64_t sqn, uint16_t amf) { return half(out1(sqn, amf), 1); }
Milenage::Tag Milenage::res() { return half(out(2), 1); }
security::Key128 Milenage::ck() { return security::Key128(out(3)); }
security::Key128 Milenage::ik() { return security::Key128(out(4)); }
uint64_t Milenage::ak() { return sqn_of(std::span<const uint8_t, 16>(out(2)).first<6>()); }
uint64_t Milenage::resynchronisation_ak() { return sqn_of(std::span<const uint8_t, 16>(out(5)).first<6>()); }

std::array<uint8_t, 6> sqn_bytes(uint64_t sqn) {
  std::array<uint8_t, 6> bytes{};
  for (int i = 0; i < 6; ++i) bytes[i] = static_cast<uint8_t>(sqn >> (40 - 8 * i));
  return bytes;
}

uint64_t sqn_of(std::span<const uint8_t, 6> bytes) {
  uint64_t sqn = 0;
  for (const uint8_t byte : bytes) sqn = sqn << 8 | byte;
  return sqn;
}

}  // namespace ebb::core
