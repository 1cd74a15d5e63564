#pragma once

// PUCCH format 1b with channel selection, for one carrier (TS 36.213 §10.1.3.1).

#include <optional>
#include <span>

#include "lte/bits.h"

namespace ebb::lte {

inline constexpr int kMaxSelectionChannels = 4;

enum class AckState { dtx, nack, ack };

/// Tables 10.1.3-2 to -4, or Tables 10.1.3-5 to -7, which Tables 10.1.3.2-1 to -3 repeat.
enum class SelectionTables { release8, release10 };

struct Selection {
  int channel = 0;  ///< The i of n_PUCCH,i.
  Bits bits{};      ///< b(0), b(1)

  constexpr bool operator==(const Selection&) const = default;
};

/// What a UE sends for HARQ-ACK(0) to HARQ-ACK(M - 1), M being 2 to 4; none for no transmission.
std::optional<Selection> select_channel(SelectionTables tables, std::span<const AckState> states);

/// Bit i is set where a selection proves that HARQ-ACK(i) is ACK. `possible` has the bits of those that may be:
/// the Release 8 table for M = 4 sends several states alike, and this tells some of them apart.
unsigned selected_acks(SelectionTables tables, int size, const Selection& selection, unsigned possible);

}  // namespace ebb::lte
