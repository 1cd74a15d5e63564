#pragma once

#include <cstdint>
#include <span>

namespace ebb::core {

/// The gateway's side towards the IP network: SGi. Neither call waits, allocates or does I/O.
class PacketPort {
 public:
  virtual ~PacketPort() = default;
  /// Takes a UE's packet. False if there is no room for it.
  virtual bool send(std::span<const uint8_t> packet) = 0;
  /// The next packet from the network, valid until the next `receive`. Empty if there is none.
  virtual std::span<const uint8_t> receive() = 0;
};

}  // namespace ebb::core
