#pragma once

// The extension `ack_windows: remapped`. A window of two that is padded to three or four can tell only of the
// ACKs that it starts with, and of four not even of (ACK, NACK). Remapping spends the runs that it cannot reach
// on those states.

#include <span>

#include "lte/channel_selection.h"

namespace ebb::lte {

inline constexpr int kRemappedWindow = 2;

/// (NACK, ACK) goes as three ACKs, and (ACK, NACK) as a lone one. (DTX, ACK) stays lost, since the channel of a
/// run of three may follow from the DCI that was missed.
constexpr int remapped_run(std::span<const AckState> states) {
  if (states[0] == AckState::ack) return states[1] == AckState::ack ? 2 : 1;
  return states[0] == AckState::nack && states[1] == AckState::ack ? 3 : 0;
}

/// Bit i is set where the run proves that HARQ-ACK(i) is ACK.
constexpr unsigned remapped_acks(int run) { return run == 3 ? 0b10 : (1U << run) - 1; }

}  // namespace ebb::lte
