#pragma once

// BCCH-DL-SCH messages (TS 36.331 §5.2).

#include <optional>
#include <span>

#include "lte/cell.h"
#include "upper/rrc/broadcast.h"

namespace ebb::rrc {

inline constexpr int kMaxSiBytes = 128;

/// SIB1 for index 0, then the cell's SI messages: SIB2 is in the first, and SIB3 in the second if there is one.
/// Any more are empty, and SIB1 does not list them. Returns the size; none if a value has no encoding, or `out`
/// is too short.
std::optional<int> write_system_information(const lte::Cell& cell, const Broadcast& broadcast, int index,
                                            std::span<uint8_t> out);

/// What a UE gathers from system information.
struct Acquired {
  lte::Cell cell{};  ///< The fields that SIB1 and SIB2 do not hold stay as they were given.
  Broadcast broadcast{};
  int band = 0;
  bool has_sib1 = false;
  bool has_sib2 = false;
  bool has_sib3 = false;
};
/// Adds what one message says. False, with nothing added, if it is malformed.
bool read_system_information(std::span<const uint8_t> message, Acquired& acquired);

}  // namespace ebb::rrc
