// A phone that has a subscriber's keys says anything, in any state, protected or not. Another subscriber's
// connection must come to no harm, and nothing may be left at the end.

#include "fuzz/frame.h"
#include "upper/core/network.h"

namespace ebb::fuzz {
namespace {

using core::testing::NasPhone;
using core::testing::Network;

constexpr int kMaxSteps = 48;

enum class Opening { raw, protected_bytes, attach, service_request, update, detach, kinds };
enum class Move { open, raw, protected_bytes, withheld, hang_up, wait, uplink, downlink, borrow_guti, kinds };

template <class Enum>
Enum pick(Input& input) {
  return static_cast<Enum>(input.byte() % static_cast<int>(Enum::kinds));
}

Bytes first_message(Input& input, NasPhone& phone) {
  const Opening opening = pick<Opening>(input);
  const int flags = input.byte();
  Bytes bytes = input.chunk();
  switch (opening) {
    case Opening::protected_bytes:
      return phone.protect(bytes);
    case Opening::attach:
      phone.habits = {.attach_type = flags & 7,
                      .pdn_type = flags >> 4 & 7,
                      .attach_elements = bytes,
                      .pdn_elements = input.chunk(),
                      .withholds_pdn_elements = (flags & 8) != 0};
      if ((flags & 0x80) != 0) phone.sim.sqn += 1000;
      return phone.attach_request();
    case Opening::service_request:
      return phone.service_request();
    case Opening::update:
      return phone.update_request((flags & 8) != 0, flags & 7, bytes);
    case Opening::detach:
      return phone.detach_request((flags & 8) != 0, flags & 7);
    default:
      return bytes;
  }
}

void play(Input& input, Network& net, const NasPhone& bystander) {
  NasPhone phone(core::testing::test_subscriber(0));
  std::vector<Network::Call*> calls = {&net.attach(phone, input.byte() % 4)};
  for (int step = 0; step < kMaxSteps && !input.empty(); ++step) {
    Network::Call& call = *calls.back();
    switch (pick<Move>(input)) {
      case Move::open: {
        if (!net.has_room()) break;
        phone.released();
        const int answers = input.byte();
        calls.push_back(&net.dial(phone, first_message(input, phone), answers));
        break;
      }
      case Move::raw:
        net.say(call, input.chunk());
        break;
      case Move::protected_bytes:
        net.say(call, phone.protect(input.chunk()));
        break;
      case Move::withheld:
        net.say(call, Bytes(call.withheld));
        break;
      case Move::hang_up:
        net.hang_up(call);
        break;
      case Move::wait:
        net.wait(3000 * (input.byte() % 12), 3000);
        break;
      case Move::uplink: {
        net.core.uplink_packet(call.id, input.chunk());
        const core::testing::View packet = net.port.collect();
        require(packet.empty() ||
                    (call.has_bearer && core::testing::number_of(packet.subspan(12, 4)) == 0x0a2d0002),
                "a packet needs security, and comes from the UE's own address");
        break;
      }
      case Move::downlink:
        net.port.inject(input.chunk());
        net.wait(10);
        break;
      default:
        phone.guti = bystander.guti;
    }
  }
  for (const Network::Call* call : calls) net.hang_up(*call);
}

}  // namespace

void run(std::span<const uint8_t> bytes) {
  Input input(bytes);
  const auto ciphering = input.byte() % 2 == 0 ? core::Ciphering::eea0 : core::Ciphering::eea2;
  Network net(core::testing::test_settings(2, ciphering), 2);
  NasPhone bystander(core::testing::test_subscriber(1));
  Network::Call& call = net.attach(bystander);

  play(input, net, bystander);

  net.say(call, bystander.detach_request(false));
  require(call.release == core::ReleaseCause::detach && call.received.size() == 4 && bystander.discarded == 0,
          "the other subscriber is not disturbed");
  net.wait(4'000'000, 4'000'000);
  const core::Status status = net.core.status();
  require(status.attached == 0 && status.connections == 0 && status.addresses_leased == 0 &&
              status.packets_held == 0,
          "nothing is left behind");
}

std::vector<Bytes> seeds() {
  return {
      // A smartphone's attach, with a resynchronisation.
      from_hex("01 00 04 00 09 02ba 13 19310203 5200f1103100 5c3100 3103e5e034 90"
               "21 2804036c6162 2719 80 8021 10 01070010 810600000000 830600000000 000d00"),
      // Requests of an attached UE, and its detach.
      from_hex("01 03 02 04 0202d011 02 04 0203d205 02 04 0205d405 02 04 0206d605 02 03 074c00 02 03 076061"
               "02 09 074803 01f6 57022000 02 05 074501 01f6"),
      // A packet up, then idle, a packet down, a page and a service request.
      from_hex("00 03 06 14 45000014 00000000 40110000 0a2d0002 c0000201 04"
               "07 14 45000014 00000000 40110000 c0000201 0a2d0002 05 01 00 09 03 00 00"),
      // Updates and a detach from idle, and then under the other's GUTI.
      from_hex(
          "00 03 04 00 09 04 03 04 57022000 00 09 04 08 00 08 00 09 04 03 00 00 09 03 00 00 00 09 05 01 00"),
      // An attach by hand, under the other's IMSI, with its answers.
      from_hex("00 00 00 00 00 00 1e 074171 0bf600f110000101c0000001 02e060 0004 0201d011 3103e5e034 90"
               "01 0b 0756 080910100000000020 01 13 075c15 300e 0102030405060708090a0b0c0d0e"
               "01 0b 0753 080102030405060708"),
      // Each answer late.
      from_hex("01 00 05 02 03 05 02 03 05 02 03 05 0b"),
  };
}

}  // namespace ebb::fuzz
