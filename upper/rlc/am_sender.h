#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "upper/rlc/config.h"
#include "upper/rlc/send_buffer.h"
#include "upper/rlc/timer.h"

namespace ebb::rlc {

/// The transmitting side of acknowledged mode: its window, retransmissions and polls (TS 36.322 §5.1.3.1,
/// §5.2).
class AmSender {
 public:
  explicit AmSender(int bytes) : buffer_(bytes), sent_(kAmWindow) {}
  void reset(const AmConfig& config);

  bool push(std::span<const uint8_t> sdu) { return buffer_.push(sdu); }
  void tick(int64_t now_ms);
  void read_status(StatusReader status);

  /// With a MAC subheader for each PDU.
  int queued_bytes() const;
  bool has_retransmission() const { return retransmission_bytes_ > 0; }
  /// Writes a retransmission if there is one, else new data. Returns the size; 0 if nothing fits.
  int pull(std::span<uint8_t> pdu);

  bool all_acknowledged() const { return sent_.empty() && !buffer_.has_unsent(); }
  bool failed() const { return failed_; }

 private:
  struct Range {
    int from;
    int to;
  };
  struct Sent {
    SendBuffer::Cut cut{};
    int retransmissions = -1;  ///< RETX_COUNT, which starts at 0 with the first.
    bool acknowledged = false;
    int64_t named_by = 0;    ///< The last report that had a NACK for it.
    bool gathering = false;  ///< That report's NACKs are taken up.
    int ranges = 0;
    std::array<Range, 4> pending{};  ///< Any more are merged into the last.

    /// At most what its pending ranges take, with their subheaders.
    int pending_bytes() const;
  };

  bool is_stalled() const { return sent_.room() == 0; }
  bool can_send_new() const { return buffer_.has_unsent() && !is_stalled(); }
  void consider(Sent& sent, Range range);
  void acknowledge(Sent& sent);
  int pull_retransmission(std::span<uint8_t> pdu);
  int pull_new(std::span<uint8_t> pdu);
  int write(Header header, const SendBuffer::Cut& cut, std::span<uint8_t> pdu);

  SendBuffer buffer_;
  Ring<Sent> sent_;  ///< From VT(A) to VT(S).
  AmConfig config_;
  int64_t now_ms_ = 0;
  int64_t reports_ = 0;
  int retransmission_bytes_ = 0;
  int64_t pdus_without_poll_ = 0;
  int64_t bytes_without_poll_ = 0;
  bool poll_due_ = false;
  int64_t poll_sn_ = 0;
  Timer poll_timer_;
  bool failed_ = false;
};

}  // namespace ebb::rlc
