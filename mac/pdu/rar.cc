#include "mac/pdu/rar.h"

#include <algorithm>
#include <array>
#include <cassert>

#include "lte/bits.h"

namespace ebb::mac::pdu {
namespace {

constexpr int kRarExtension = 0x80;  // E: another subheader follows.
constexpr int kHasPreamble = 0x40;   // T: the subheader names a preamble, not a back-off.
constexpr int kResponseBytes = 6;

lte::Bits pack(const Rar& rar) {
  lte::Bits bits(0, 1);
  bits.append(rar.timing_advance, 11);
  bits.append(rar.grant, 20);
  bits.append(rar.temporary_rnti, 16);
  return bits;
}

void unpack(std::span<const uint8_t> bytes, Rar& rar) {
  lte::Bits bits;
  for (const uint8_t byte : bytes) bits.append(byte, 8);
  rar.timing_advance = static_cast<int>(bits.field(1, 11));
  rar.grant = bits.field(12, 20);
  rar.temporary_rnti = static_cast<lte::Rnti>(bits.field(32, 16));
}

}  // namespace

int backoff_ms(int index) {
  // Reserved indices count as the last.
  static constexpr std::array kBackoffs = {0, 10, 20, 30, 40, 60, 80, 120, 160, 240, 320, 480, 960};
  return kBackoffs[std::min<size_t>(index, kBackoffs.size() - 1)];
}

void write_rar(const RarPdu& pdu, std::span<uint8_t> block) {
  assert(pdu.size() > 0 && pdu.size() <= static_cast<int>(block.size()));
  auto out = block.begin();
  if (pdu.backoff_index) *out++ = static_cast<uint8_t>(kRarExtension | *pdu.backoff_index);
  for (const Rar& rar : pdu.responses)
    *out++ = static_cast<uint8_t>(kRarExtension | kHasPreamble | rar.preamble);
  out[-1] &= kRarExtension - 1;
  for (const Rar& rar : pdu.responses) {
    const lte::Bits bits = pack(rar);
    for (int i = 0; i < kResponseBytes; ++i) *out++ = static_cast<uint8_t>(bits.field(8 * i, 8));
  }
  std::fill(out, block.end(), 0);
}

std::optional<RarPdu> read_rar(std::span<const uint8_t> block) {
  RarPdu pdu;
  size_t position = 0;
  for (bool more = true; more; ++position) {
    if (position == block.size()) return std::nullopt;
    const int subheader = block[position];
    more = (subheader & kRarExtension) != 0;
    if ((subheader & kHasPreamble) != 0) {
      if (pdu.responses.full()) return std::nullopt;
      pdu.responses.push_back({.preamble = subheader & 0x3F});
    } else {
      // The back-off indicator comes first or not at all.
      if (position != 0) return std::nullopt;
      pdu.backoff_index = subheader & 0x0F;
    }
  }
  if (pdu.size() > static_cast<int>(block.size())) return std::nullopt;
  for (Rar& rar : pdu.responses) {
    unpack(block.subspan(position, kResponseBytes), rar);
    position += kResponseBytes;
  }
  return pdu;
}

}  // namespace ebb::mac::pdu
