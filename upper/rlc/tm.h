#pragma once

#include "upper/rlc/entity.h"

namespace ebb::rlc {

/// Transparent mode, for the CCCH (TS 36.322 §5.1.1): an SDU is a PDU, and waits for a grant that holds it
/// whole.
class Tm final : public Entity {
 public:
  explicit Tm(int send_bytes);

  void reset();

  bool push(std::span<const uint8_t> sdu) override;
  void tick(int64_t now_ms, SduSink sink) override;
  int queued_bytes() const override;
  int pull(std::span<uint8_t> pdu) override;
  void deliver(std::span<const uint8_t> pdu, SduSink sink) override;
  bool all_sent() const override;
};

}  // namespace ebb::rlc
