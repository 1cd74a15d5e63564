#pragma once

// The extension `pattern_ack`: where a UE says whether it has the eIMTA DCI. A bit for it is 1 if it has.

#include "lte/connection.h"

namespace ebb::lte {

/// Off for a UE that follows no pattern.
inline PatternAck pattern_ack_of(const Connection& connection) {
  const auto is_adaptive = [](const ServingCell& cell) { return cell.adaptive; };
  const bool follows = std::any_of(connection.cells.begin(), connection.cells.end(), is_adaptive);
  return follows ? connection.extensions.pattern_ack : PatternAck::off;
}

/// A resource of its own is like that of a scheduling request, which turns into a bit in format 3.
inline bool has_pattern_bit_in_format3(const Connection& connection, bool sr_occasion) {
  const PatternAck way = pattern_ack_of(connection);
  return way == PatternAck::format3 || (way == PatternAck::resource && sr_occasion);
}

inline bool has_pattern_bit_on_pusch(const Connection& connection) {
  return has_pattern_bit_in_format3(connection, true);
}

}  // namespace ebb::lte
