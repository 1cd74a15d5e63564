#pragma once

#include <optional>
#include <vector>

#include "upper/core/packet.h"
#include "upper/core/packet_port.h"
#include "upper/core/status.h"

namespace ebb::core {

/// The user plane: each subscriber's address, and its packets between the port and its connection.
class Gateway {
 public:
  /// Packets that wait for one UE, and for all of them.
  static constexpr int kMaxHeld = 32;
  static constexpr int kMaxHeldInAll = 256;

  /// It counts in `status`. Throws std::invalid_argument if the pool is too small.
  Gateway(const Settings& settings, PacketPort& port, Status& status);

  /// The same at every attach.
  Address address(int subscriber) const { return bearers_[subscriber].address; }
  /// From now until `withdraw`, packets for the address are delivered or held.
  void lease(int subscriber);
  void withdraw(int subscriber);
  /// Where its packets go, held ones first. With none they are held.
  void route(int subscriber, std::optional<Connection> connection);

  bool holds_packets(int subscriber) const { return !bearers_[subscriber].held.empty(); }
  void drop_held(int subscriber);

  void send(int subscriber, std::span<const uint8_t> packet);
  /// Lets `poll` take another subframe's worth from the port, so that a flood cannot keep it busy.
  void start_subframe();
  std::optional<DownlinkPacket> poll();

 private:
  struct Bearer {
    Address address = 0;
    bool is_leased = false;
    std::optional<Connection> connection{};
    lte::Bounded<int, kMaxHeld> held{};  ///< Places in `store_`, oldest first.
  };

  Bearer* leased_bearer(Address address);
  void hold(Bearer& bearer, std::span<const uint8_t> packet);
  std::optional<DownlinkPacket> poll_held();

  PacketPort& port_;
  Status& status_;
  std::vector<Bearer> bearers_;
  std::vector<Bearer*> by_address_;
  std::vector<Packet> store_;
  lte::Bounded<int, kMaxHeldInAll> free_places_;
  bool may_release_held_ = false;
  int budget_ = 0;
};

}  // namespace ebb::core
