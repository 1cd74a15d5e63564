#pragma once

#include "upper/rlc/am_receiver.h"
#include "upper/rlc/am_sender.h"
#include "upper/rlc/entity.h"

namespace ebb::rlc {

/// Acknowledged mode (TS 36.322 §5.1.3, §5.2).
class Am final : public Entity {
 public:
  explicit Am(const Memory& memory, const AmConfig& config = {});

  /// Forgets everything, for a new bearer.
  void reset(const AmConfig& config = {});
  /// A PDU has reached maxRetxThreshold, which is a radio link failure. It stays so until a reset.
  bool failed() const { return sender_.failed(); }

  bool push(std::span<const uint8_t> sdu) override;
  void tick(int64_t now_ms, SduSink sink) override;
  int queued_bytes() const override;
  int pull(std::span<uint8_t> pdu) override;
  void deliver(std::span<const uint8_t> pdu, SduSink sink) override;
  bool all_sent() const override { return sender_.all_acknowledged(); }

 private:
  AmSender sender_;
  AmReceiver receiver_;
};

}  // namespace ebb::rlc
