#include "upper/core/tun_port.h"

#include <linux/capability.h>
#include <net/if.h>
#include <netinet/in.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "upper/core/fixture.h"

namespace ebb::core::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

constexpr Address kGateway = 0x0a2d0001;
constexpr uint16_t kUdpPort = 5000;

/// Runs `test` in a child that has a network of its own, with nothing in it.
void in_own_network(void (*test)()) {
  constexpr int kSkipped = 77;
  std::fflush(stdout);
  const pid_t child = fork();
  if (child == 0) {
    if (unshare(CLONE_NEWNET) != 0 && unshare(CLONE_NEWUSER | CLONE_NEWNET) != 0) _exit(kSkipped);
    if (access("/dev/net/tun", R_OK | W_OK) != 0) _exit(kSkipped);
    alarm(60);
    EXPECT_NO_THROW(test());
    std::fflush(stdout);
    _exit(::testing::Test::HasFailure() ? 1 : 0);
  }
  int status = 0;
  ASSERT_EQ(waitpid(child, &status, 0), child);
  if (WIFEXITED(status) && WEXITSTATUS(status) == kSkipped) GTEST_SKIP() << "no network namespace, or no TUN";
  EXPECT_EQ(status, 0);
}

/// A UDP socket on the gateway's address, that talks to the first UE.
int host_socket() {
  const int number = socket(AF_INET, SOCK_DGRAM, 0);
  const auto at = [](Address address) { return sockaddr_in{AF_INET, htons(kUdpPort), {htonl(address)}, {}}; };
  const sockaddr_in here = at(kGateway);
  const sockaddr_in there = at(kFirstUe);
  EXPECT_EQ(bind(number, reinterpret_cast<const sockaddr*>(&here), sizeof here), 0);
  EXPECT_EQ(connect(number, reinterpret_cast<const sockaddr*>(&there), sizeof there), 0);
  return number;
}

Bytes next_ipv4(TunPort& port) {
  while (true) {
    const View packet = port.receive();
    if (packet.empty()) usleep(200);
    if (!packet.empty() && packet[0] >> 4 == 4) return join({packet});
  }
}

TEST(TunPort, CarriesBurstsBothWaysInOrder) {
  in_own_network([] {
    TunPort port({.mtu = 1400});
    const int host = host_socket();
    ifreq request{.ifr_ifrn = {"ebb0"}, .ifr_ifru = {}};
    ASSERT_EQ(ioctl(host, SIOCGIFMTU, &request), 0);
    EXPECT_EQ(request.ifr_mtu, 1400);

    // More in all than the queues hold, and few enough at a time for the socket's buffer.
    constexpr int kBurst = 40;
    for (int burst = 0; burst < 50; ++burst) {
      const auto payload = [&](int i) { return Bytes(1372, static_cast<uint8_t>(burst + i)); };
      for (int i = 0; i < kBurst; ++i) {
        ASSERT_TRUE(port.send(udp_packet(kFirstUe, kGateway, 1400, payload(i)[0])));
        ASSERT_EQ(send(host, payload(i).data(), 1372, 0), 1372);
      }
      for (int i = 0; i < kBurst; ++i) {
        Bytes up(2000);
        up.resize(recv(host, up.data(), up.size(), 0));
        ASSERT_EQ(up, payload(i));
        const Bytes down = next_ipv4(port);
        ASSERT_EQ(Bytes(down.begin() + 28, down.end()), payload(i));
      }
    }
  });
}

TEST(TunPort, SaysWhyItCannotBeMadeAndLeavesNoDevice) {
  in_own_network([] {
    const auto fails = [](const Settings& settings, const char* why) {
      EXPECT_THAT([&] { TunPort{settings}; }, ThrowsMessage<std::runtime_error>(HasSubstr(why)));
    };
    {
      const TunPort port({});
      fails({.pool = {0x0a2e0000, 24}}, "ebb0: the name is taken");
      fails({.pool = {0x0a000000, 8}, .tun = "ebb1"}, "ebb0 has the address 10.45.0.1, which is in the pool");
      EXPECT_EQ(if_nametoindex("ebb1"), 0U);
      EXPECT_NE(if_nametoindex("ebb0"), 0U);
    }
    EXPECT_EQ(if_nametoindex("ebb0"), 0U);

    __user_cap_header_struct header{_LINUX_CAPABILITY_VERSION_3, 0};
    __user_cap_data_struct none[2] = {};
    ASSERT_EQ(syscall(SYS_capset, &header, none), 0);
    fails({}, "needs CAP_NET_ADMIN");
  });
}

}  // namespace
}  // namespace ebb::core::testing
