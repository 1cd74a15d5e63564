#pragma once

#include "upper/core/packet.h"
#include "upper/core/packet_port.h"
#include "upper/core/ring.h"

namespace ebb::core {

/// A port that is two queues. Whoever plays the network works their far ends, from the core's thread or one
/// other.
class MemoryPort : public PacketPort {
 public:
  explicit MemoryPort(int packets = 1024) : uplink_(packets), downlink_(packets) {}

  bool send(std::span<const uint8_t> packet) override { return uplink_.put(packet); }
  std::span<const uint8_t> receive() override { return downlink_.take(); }

  /// A packet from the network. False if there is no room for it.
  bool inject(std::span<const uint8_t> packet) { return downlink_.put(packet); }
  bool can_inject() const { return downlink_.has_room(); }
  /// The next packet of a UE, valid until the next `collect`. Empty if there is none.
  std::span<const uint8_t> collect() { return uplink_.take(); }

 private:
  class Queue {
   public:
    explicit Queue(int packets) : ring_(packets) {}

    bool has_room() const { return ring_.room() > 0; }
    bool put(std::span<const uint8_t> bytes) {
      Packet* packet = ring_.next();
      if (packet == nullptr || bytes.empty() || bytes.size() > kMaxPacketBytes) return false;
      packet->assign(bytes);
      ring_.push();
      return true;
    }
    std::span<const uint8_t> take() {
      if (lent_ != nullptr) ring_.pop();
      lent_ = ring_.front();
      return lent_ != nullptr ? lent_->bytes() : std::span<const uint8_t>{};
    }

   private:
    Ring<Packet> ring_;
    const Packet* lent_ = nullptr;
  };

  Queue uplink_;
  Queue downlink_;
};

}  // namespace ebb::core
