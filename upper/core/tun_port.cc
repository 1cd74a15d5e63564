#include "upper/core/tun_port.h"

#include <fcntl.h>
#include <ifaddrs.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <netinet/in.h>
#include <poll.h>
#include <pthread.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <memory>
#include <stdexcept>
#include <system_error>

#include "upper/core/status.h"

namespace ebb::core {
namespace {

/// The TTI path makes no system call, so it cannot wake the thread: this is how long a UE's packet may wait.
constexpr int kTunPollMs = 1;
/// Packets one way before the other has its turn.
constexpr int kTunBurst = 256;

[[noreturn]] void refuse_device(const Settings& settings, const std::string& why) {
  throw std::runtime_error("cannot make the core's network device " + settings.tun + ": " + why);
}

[[noreturn]] void refuse_device(const Settings& settings, const char* step, int error) {
  if (error == EPERM || error == EACCES) {
    refuse_device(settings,
                  "that needs CAP_NET_ADMIN and access to /dev/net/tun; run as root, or after `sudo setcap "
                  "cap_net_admin+ep` on this program, or in a container with --cap-add NET_ADMIN");
  }
  if (error == EBUSY)
    refuse_device(settings, "the name is taken; is another ebb running? core.tun sets another");
  if (error == ENOENT || error == ENODEV) {
    refuse_device(settings,
                  "there is no /dev/net/tun; load the tun module, or give a container --device /dev/net/tun");
  }
  refuse_device(settings, std::string(step) + ": " + std::generic_category().message(error));
}

Address address_in(const sockaddr* socket_address) {
  sockaddr_in address{};
  std::memcpy(&address, socket_address, sizeof address);
  return ntohl(address.sin_addr.s_addr);
}

ifreq device_request(const Settings& settings) {
  ifreq request{};
  settings.tun.copy(request.ifr_name, IFNAMSIZ - 1);
  return request;
}

ifreq device_request(const Settings& settings, Address value) {
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_addr.s_addr = htonl(value);
  ifreq request = device_request(settings);
  std::memcpy(&request.ifr_addr, &address, sizeof address);
  return request;
}

/// The kernel would take the same network twice, and send its packets to one of the two.
void refuse_overlap(const Settings& settings) {
  ifaddrs* first = nullptr;
  if (getifaddrs(&first) != 0) return;
  const std::unique_ptr<ifaddrs, void (*)(ifaddrs*)> list(first, freeifaddrs);
  for (const ifaddrs* other = first; other != nullptr; other = other->ifa_next) {
    if (other->ifa_addr == nullptr || other->ifa_addr->sa_family != AF_INET) continue;
    const Address address = address_in(other->ifa_addr);
    if ((address & settings.pool.mask()) != settings.pool.network) continue;
    refuse_device(settings, std::string(other->ifa_name) + " has the address " + dotted(address) +
                                ", which is in the pool; core.pool sets another");
  }
}

}  // namespace

TunPort::Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

TunPort::TunPort(const Settings& settings) : device_(open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC)) {
  if (device_.number() < 0) refuse_device(settings, "/dev/net/tun", errno);
  configure(settings);
  thread_ = std::thread([this] { carry(); });
}

TunPort::~TunPort() {
  is_ending_ = true;
  thread_.join();
}

void TunPort::configure(const Settings& settings) const {
  const auto apply = [&](const Descriptor& to, unsigned long command, ifreq request, const char* step) {
    if (ioctl(to.number(), command, &request) != 0) refuse_device(settings, step, errno);
  };
  ifreq request = device_request(settings);
  request.ifr_flags = static_cast<short>(IFF_TUN | IFF_NO_PI | IFF_TUN_EXCL);
  apply(device_, TUNSETIFF, request, "creating it");
  refuse_overlap(settings);

  const Descriptor control(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  if (control.number() < 0) refuse_device(settings, "opening a socket", errno);
  apply(control, SIOCSIFADDR, device_request(settings, settings.pool.gateway()), "setting its address");
  apply(control, SIOCSIFNETMASK, device_request(settings, settings.pool.mask()), "setting its network");
  request.ifr_mtu = settings.mtu;
  apply(control, SIOCSIFMTU, request, "setting its MTU");
  request.ifr_flags = IFF_UP | IFF_RUNNING | IFF_NOARP;
  apply(control, SIOCSIFFLAGS, request, "bringing it up");
}

void TunPort::carry() {
  // It may have been started by a real-time thread, and must not compete with one.
  const sched_param ordinary{};
  pthread_setschedparam(pthread_self(), SCHED_OTHER, &ordinary);
  pthread_setname_np(pthread_self(), "ebb-tun");

  // One byte more, to tell a packet that fits from one that was cut short.
  std::array<uint8_t, kMaxPacketBytes + 1> buffer{};
  while (!is_ending_ && !is_broken_) {
    int written = 0;
    for (; written < kTunBurst; ++written) {
      const std::span<const uint8_t> packet = queues_.collect();
      if (packet.empty()) break;
      // What the kernel refuses for another cause, it counts itself.
      if (write(device_.number(), packet.data(), packet.size()) < 0 && errno == EBADFD) is_broken_ = true;
    }
    // While the queue is full, packets wait in the kernel's.
    for (int i = 0; i < kTunBurst && queues_.can_inject(); ++i) {
      const ssize_t size = read(device_.number(), buffer.data(), buffer.size());
      if (size < 0 && errno == EBADFD) is_broken_ = true;
      if (size <= 0) break;
      queues_.inject(std::span(buffer).first(size));
    }
    pollfd readable{.fd = device_.number(), .events = POLLIN, .revents = 0};
    if (written < kTunBurst) poll(&readable, queues_.can_inject() ? 1 : 0, kTunPollMs);
  }
}

}  // namespace ebb::core
