#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "upper/core/network.h"

namespace ebb::core::testing {

inline constexpr Address kFirstUe = 0x0a2d0002;
inline constexpr Address kServer = 0xc0000201;

/// A network that ciphers, with two subscribers and their phones.
class WithNetwork : public ::testing::Test {
 protected:
  Status status() const { return net.core.status(); }
  int64_t refusals(Refusal refusal) const { return status().refusals[static_cast<int>(refusal)]; }

  /// As the log would have them.
  std::vector<std::string> events() {
    std::vector<std::string> lines;
    while (const std::optional<Event> event = net.core.poll_event()) lines.push_back(describe(*event));
    return lines;
  }

  /// Whether a packet gets through each way.
  bool carries_packets(Network::Call& call) {
    const Bytes up = udp_packet(call.phone->address, kServer);
    const Bytes down = udp_packet(kServer, call.phone->address);
    net.core.uplink_packet(call.id, up);
    if (join({net.port.collect()}) != up) return false;
    call.packets.clear();
    net.port.inject(down);
    net.wait(1, 1);
    return call.packets == std::vector<Bytes>{down};
  }

  void expect_nothing_left() const {
    EXPECT_EQ(status().attached, 0);
    EXPECT_EQ(status().connections, 0);
    EXPECT_EQ(status().addresses_leased, 0);
    EXPECT_EQ(status().packets_held, 0);
  }

  /// The message type of each EMM or ESM message that it took.
  static Bytes types_heard(const NasPhone& phone) {
    Bytes types;
    for (const Bytes& message : phone.heard) types.push_back(message[message[0] == 7 ? 1 : 2]);
    return types;
  }

  Network net;
  NasPhone phone{test_subscriber(0)};
  NasPhone other{test_subscriber(1)};
};

}  // namespace ebb::core::testing
