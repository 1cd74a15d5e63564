#pragma once

#include <optional>

#include "lte/bits.h"
#include "lte/cell.h"

namespace ebb::lte {

inline constexpr int kMibBits = 24;

/// MasterInformationBlock (TS 36.331 §6.2.2).
struct Mib {
  int prbs = 100;
  PhichConfig phich{};
  int sfn = 0;  ///< Only its upper eight bits are sent, so an unpacked one is a multiple of 4.
};

Bits pack_mib(const Mib& mib);
/// None for a bandwidth that does not exist.
std::optional<Mib> unpack_mib(const Bits& bits);

}  // namespace ebb::lte
