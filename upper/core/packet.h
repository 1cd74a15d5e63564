#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "upper/core/core.h"

namespace ebb::core {

/// Room for one IP packet.
struct Packet {
  std::array<uint8_t, kMaxPacketBytes> room{};
  size_t size = 0;

  std::span<const uint8_t> bytes() const { return {room.data(), size}; }
  /// `packet` fits.
  void assign(std::span<const uint8_t> packet) {
    size = packet.size();
    std::ranges::copy(packet, room.begin());
  }
};

}  // namespace ebb::core
