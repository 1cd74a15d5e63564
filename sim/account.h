#pragma once

#include <cstdint>

namespace ebb::sim {

/// What became of one direction's transport blocks. At any time,
/// blocks = delivered + dropped + false_acks + abandoned + in_flight.
struct Account {
  int64_t blocks = 0;
  int64_t delivered = 0;
  int64_t dropped = 0;     ///< Given up after the last transmission.
  int64_t false_acks = 0;  ///< Given up sooner, since the eNB heard an ACK that was not sent.
  int64_t abandoned = 0;   ///< With a connection that ended or never came about.
  int64_t in_flight = 0;

  int64_t delivered_bits = 0;
  int64_t retransmissions = 0;
  int64_t first_successes = 0;
  int64_t first_failures = 0;
  int64_t corrupt = 0;     ///< Passed their CRC, and differ from what was sent.
  int64_t duplicates = 0;  ///< Deliveries of a block after its first.

  /// The share of first transmissions that failed.
  double bler() const {
    const int64_t attempts = first_successes + first_failures;
    return attempts == 0 ? 0 : static_cast<double>(first_failures) / static_cast<double>(attempts);
  }
};

}  // namespace ebb::sim
