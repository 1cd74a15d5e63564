#pragma once

#include "upper/rlc/entity.h"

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
  bool all_sent() const override;
};

}  // namespace ebb::rlc
