#pragma once

// The cyclic redundancy checks of TS 36.212 §5.1.1. A parity's first bit, p0, is its most significant.

#include <cstdint>
#include <span>

#include "lte/bits.h"

namespace ebb::phy {

enum class Crc { crc24a, crc24b, crc16, crc8 };

constexpr int crc_bits(Crc kind) { return kind == Crc::crc8 ? 8 : kind == Crc::crc16 ? 16 : 24; }

uint32_t crc(Crc kind, std::span<const uint8_t> bytes);
uint32_t crc(Crc kind, const lte::Bits& bits);

/// The payload, then its parity plus `mask`: an RNTI, or the PBCH's antenna mask.
lte::Bits attach_crc(Crc kind, const lte::Bits& payload, uint32_t mask = 0);

struct CheckedBits {
  lte::Bits payload{};
  uint32_t mask = 0;  ///< The mask under which the parity is right.
};

/// Undoes attach_crc().
CheckedBits detach_crc(Crc kind, const lte::Bits& block);

}  // namespace ebb::phy
