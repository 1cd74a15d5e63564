#pragma once

#include <bitset>
#include <cstdint>
#include <span>

#include "upper/rlc/reorder_buffer.h"
#include "upper/rlc/timer.h"

namespace ebb::rlc {

/// The receiving side of acknowledged mode, and its status reports (TS 36.322 §5.1.3.2, §5.2.3).
class AmReceiver {
 public:
  explicit AmReceiver(int bytes) : buffer_(bytes) {}
  void reset(const AmConfig& config);

  void tick(int64_t now_ms);
  void receive(const DataPdu& pdu, const Outlet& outlet);

  /// The size of the STATUS PDU that is due; 0 if none is.
  int status_bytes() const { return prohibit_.running() ? 0 : status_bytes_; }
  /// Writes as much of it as fits, and returns its size.
  int write_status(std::span<uint8_t> pdu);

 private:
  /// Moves VR(MS) to the first incomplete PDU from `sn` on, and tells whether it passed one with a poll.
  bool settle_from(int64_t sn);
  void start_reordering();
  void trigger_status();
  int nack_bits(int64_t sn) const;

  ReorderBuffer buffer_;
  AmConfig config_;
  int64_t now_ms_ = 0;
  int64_t settled_ = 0;         ///< VR(MS): HARQ has had its time with those before.
  int64_t reordering_end_ = 0;  ///< VR(X).
  Timer reordering_;
  Timer prohibit_;
  std::bitset<kAmWindow> polled_;  ///< Polls that wait for VR(MS).
  int status_bytes_ = 0;
};

}  // namespace ebb::rlc
