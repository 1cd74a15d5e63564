#pragma once

#include "upper/rlc/entity.h"
#include "upper/rlc/reorder_buffer.h"
#include "upper/rlc/send_buffer.h"
#include "upper/rlc/timer.h"

namespace ebb::rlc {

/// Unacknowledged mode, in both directions (TS 36.322 §5.1.2).
class Um final : public Entity {
 public:
  explicit Um(const Memory& memory, const UmConfig& config = {});

  /// Forgets everything, for a new bearer.
  void reset(const UmConfig& config = {});

  bool push(std::span<const uint8_t> sdu) override;
  void tick(int64_t now_ms, SduSink sink) override;
  int queued_bytes() const override;
  int pull(std::span<uint8_t> pdu) override;
  void deliver(std::span<const uint8_t> pdu, SduSink sink) override;
  bool all_sent() const override { return !sending_.has_unsent(); }

 private:
  /// Keeps t-Reordering running while a PDU is missing.
  void watch_gaps();

  SendBuffer sending_;
  ReorderBuffer receiving_;
  UmConfig config_;
  int64_t now_ms_ = 0;
  int64_t next_sn_ = 0;         ///< VT(US).
  int64_t reordering_end_ = 0;  ///< VR(UX).
  Timer reordering_;
};

}  // namespace ebb::rlc
