#pragma once

#include "upper/rlc/entity.h"
#include "upper/rlc/send_buffer.h"

namespace ebb::rlc {

/// Transparent mode, for the CCCH (TS 36.322 §5.1.1): an SDU is a PDU, and waits for a grant that holds it
/// whole.
class Tm final : public Entity {
 public:
  explicit Tm(int send_bytes) : sending_(send_bytes) {}

  void reset();

  bool push(std::span<const uint8_t> sdu) override;
  void tick(int64_t, SduSink) override {}
  /// The size of the first SDU.
  int queued_bytes() const override;
  int pull(std::span<uint8_t> pdu) override;
  void deliver(std::span<const uint8_t> pdu, SduSink sink) override;
  bool all_sent() const override { return !sending_.has_unsent(); }

 private:
  SendBuffer sending_;
};

}  // namespace ebb::rlc
