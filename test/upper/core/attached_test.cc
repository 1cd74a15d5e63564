#include "upper/core/fixture.h"

namespace ebb::core::testing {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ServiceRequest = WithNetwork;
using Page = WithNetwork;
using Update = WithNetwork;
using Detach = WithNetwork;
using Signalling = WithNetwork;
using Packets = WithNetwork;

constexpr int kMinute = 60'000;

TEST_F(ServiceRequest, ResumesWithAFreshKeyPastEveryWrapOfTheSequenceNumbers) {
  net.attach_and_idle(phone);
  for (int i = 0; i < 40; ++i) {
    phone.uplink_count += i % 31;
    Network::Call& call = net.dial(phone, phone.service_request());
    ASSERT_TRUE(carries_packets(call)) << i;
    for (int j = 0; j < 8; ++j) net.say(call, phone.protect(hex("0202d011")));
    net.hang_up(call);
  }
  EXPECT_EQ(status().service_requests, 40);
  EXPECT_EQ(phone.heard.size(), 3U + 40 * 8);
}

TEST_F(ServiceRequest, ThatIsForgedReplayedOrNamelessIsRejectedAndDisturbsNobody) {
  net.attach_and_idle(phone);
  const Bytes request = phone.service_request();
  Network::Call& call = net.dial(phone, request);
  const Bytes next = phone.service_request();
  std::vector<Bytes> bad = {request, Bytes(next.begin(), next.end() - 1), next, next};
  bad[2][3] ^= 1;
  bad[3][1] ^= 0x20;
  for (const Bytes& pdu : bad) {
    other.guti = phone.guti;
    EXPECT_THAT(net.dial(other, pdu).received, ElementsAre(hex("074e09")));
  }
  EXPECT_THAT(net.dial(other, next).received, ElementsAre(hex("074e09")));
  EXPECT_EQ(refusals(Refusal::unknown_identity), 5);
  EXPECT_TRUE(carries_packets(call));
}

TEST_F(ServiceRequest, TakesOverFromAConnectionThatTheUeHasLost) {
  Network::Call& lost = net.attach(phone);
  phone.released();
  Network::Call& call = net.dial(phone, phone.service_request());
  EXPECT_EQ(lost.release, ReleaseCause::superseded);
  EXPECT_TRUE(carries_packets(call));
}

TEST_F(ServiceRequest, IsGivenUpIfTheEnbNeverAnswers) {
  net.attach_and_idle(phone);
  Network::Call& call = net.open(phone, phone.service_request());
  call.confirms_setup = false;
  net.wait(30'000);
  EXPECT_EQ(call.release, ReleaseCause::rejected);
  EXPECT_EQ(status().attached, 1);
}

TEST_F(ServiceRequest, ForACallIsRejected) {
  const Bytes request = hex("074c00 05f4c0000001");
  net.attach_and_idle(phone);
  EXPECT_EQ(net.dial(phone, phone.protect(request)).release, ReleaseCause::normal);
  EXPECT_EQ(phone.heard.back(), hex("074e12"));
  EXPECT_THAT(net.dial(other, request).received, ElementsAre(hex("074e09")));
  EXPECT_EQ(status().attached, 1);
}

TEST_F(Page, BringsAnIdleUeItsPacketsInOrder) {
  net.attach_and_idle(phone);
  std::vector<Bytes> sent;
  for (uint8_t i = 0; i < 40; ++i)
    net.port.inject(sent.emplace_back(udp_packet(kServer, phone.address, 100, i)));
  net.wait(20);
  ASSERT_EQ(net.pages.size(), 1U);
  EXPECT_EQ(net.pages[0].s_tmsi, phone.s_tmsi());
  EXPECT_EQ(net.pages[0].ue_id, phone.paging_id());

  sent.resize(Gateway::kMaxHeld);
  net.port.inject(sent.emplace_back(udp_packet(kServer, phone.address, 1500)));
  EXPECT_EQ(net.dial(phone, phone.service_request()).packets, sent);
  net.wait(10'000);
  EXPECT_EQ(net.pages.size(), 1U);
  EXPECT_EQ(status().dl_dropped, 8);
  EXPECT_EQ(status().packets_held, 0);
}

TEST_F(Page, IsRepeatedAndGivenUpAndStartsAgainWithTheNextPacket) {
  net.attach_and_idle(phone);
  for (const size_t pages : {3, 6}) {
    net.port.inject(udp_packet(kServer, phone.address));
    net.wait(9000);
    EXPECT_EQ(status().packets_held, 1);
    net.wait(100);
    EXPECT_EQ(status().packets_held, 0);
    EXPECT_EQ(net.pages.size(), pages);
  }
  EXPECT_THAT(events(), Contains("IMSI 001010000000001 did not answer its pages").Times(2));
  EXPECT_EQ(status().attached, 1);
}

TEST_F(Page, IsGivenUpTooIfEveryAnswerFailsItsSetup) {
  net.attach_and_idle(phone);
  net.port.inject(udp_packet(kServer, phone.address));
  for (int i = 0; i < 5; ++i) {
    net.wait(3000);
    Network::Call& call = net.open(phone, phone.service_request());
    call.confirms_setup = false;
    net.hang_up(call);
  }
  EXPECT_EQ(net.pages.size(), 3U);
  EXPECT_EQ(status().packets_held, 0);
}

TEST_F(Page, HoldsNoMoreThanTheStoreHas) {
  Network crowded(test_settings(10));
  for (int i = 0; i < 10; ++i) {
    NasPhone ue(test_subscriber(i));
    crowded.attach_and_idle(ue);
    for (int j = 0; j < Gateway::kMaxHeld; ++j) crowded.port.inject(udp_packet(kServer, ue.address));
    crowded.wait(20);
  }
  EXPECT_EQ(crowded.core.status().packets_held, Gateway::kMaxHeldInAll);
  crowded.wait(10'000);
  EXPECT_EQ(crowded.core.status().dl_dropped, 10 * Gateway::kMaxHeld);
}

TEST_F(Update, KeepsAnIdleUeAttachedAndOneThatMissesItIsDetached) {
  net.attach_and_idle(phone);
  for (int i = 0; i < 3; ++i) {
    net.wait(54 * kMinute, 1000);
    const Network::Call& call = net.dial(phone, phone.update_request());
    EXPECT_EQ(phone.heard.back(), hex("074900 5a49 5406 0000f1100001"));
    EXPECT_FALSE(call.has_bearer);
    EXPECT_EQ(call.release, ReleaseCause::normal);
  }
  net.wait(61 * kMinute, 1000);
  EXPECT_EQ(status().attached, 1);
  net.wait(kMinute, 1000);
  expect_nothing_left();
}

TEST_F(Update, SetsUpTheBearerIfAskedOrIfPacketsWait) {
  net.attach_and_idle(phone);
  Network::Call& active = net.open(phone, phone.update_request(true, 0), false);
  net.settle();
  EXPECT_TRUE(carries_packets(active));
  net.say(active, phone.update_request());
  EXPECT_TRUE(carries_packets(active));
  net.hang_up(active);

  net.port.inject(udp_packet(kServer, phone.address));
  net.wait(10);
  EXPECT_EQ(net.dial(phone, phone.update_request()).packets.size(), 1U);
  EXPECT_EQ(status().tracking_area_updates, 3);
}

TEST_F(Update, ComparesBearers) {
  net.attach_and_idle(phone);
  net.dial(phone, phone.update_request(false, 1, hex("55 57020000 5802e060 52 00f1105702 5702 6000")));
  EXPECT_EQ(phone.heard.back(), hex("074900 5a49 5406 0000f1100001 5702 2000 5312"));
  net.dial(phone, phone.update_request(false, 0, hex("5702 0000")));
  EXPECT_EQ(phone.heard.back(), hex("074b28"));
  expect_nothing_left();
}

TEST_F(Update, OfAnUnknownGutiLeadsToAnAttach) {
  Network elsewhere;
  elsewhere.attach_and_idle(phone);
  EXPECT_THAT(net.dial(phone, phone.update_request()).received, ElementsAre(hex("074b09")));
  EXPECT_TRUE(carries_packets(net.attach(phone)));
}

TEST_F(Detach, WorksConnectedOrIdleAndIsAnsweredUnlessSwitchedOff) {
  for (const bool is_idle : {false, true}) {
    for (const bool is_switch_off : {false, true}) {
      Network::Call* call = &net.attach(phone);
      if (is_idle) {
        net.hang_up(*call);
        net.port.inject(udp_packet(kServer, phone.address));
        net.wait(10);
        call = &net.dial(phone, phone.detach_request(is_switch_off, 3));
      } else {
        net.say(*call, phone.detach_request(is_switch_off));
      }
      EXPECT_EQ(types_heard(phone).back(), is_switch_off ? 0x42 : 0x46);
      EXPECT_EQ(call->release, ReleaseCause::detach);
      expect_nothing_left();
    }
  }
  EXPECT_THAT(net.dial(phone, phone.service_request()).received, ElementsAre(hex("074e09")));
}

TEST_F(Detach, FromCircuitSwitchedServicesKeepsTheBearer) {
  Network::Call& call = net.attach(phone);
  net.say(call, phone.detach_request(false, 2));
  EXPECT_EQ(phone.heard.back(), hex("0746"));
  EXPECT_TRUE(carries_packets(call));
}

TEST_F(Detach, EndsAnAttachAtAnyStep) {
  for (int answers = 0; answers < 4; ++answers) {
    NasPhone ue(test_subscriber(), Habits::of_smartphone());
    Network::Call& call = net.attach(ue, answers);
    net.say(call, ue.detach_request(false));
    EXPECT_EQ(ue.heard.back(), hex("0746")) << answers;
    expect_nothing_left();
  }
}

TEST_F(Signalling, WithoutTheKeysNeitherDetachesNorUpdates) {
  net.attach_and_idle(phone);
  const Bytes overheard = phone.update_request();
  net.dial(phone, overheard);
  Network::Call& call = net.dial(phone, phone.service_request());
  net.attach_and_idle(other);
  NasPhone keyless(test_subscriber(7));
  for (NasPhone* impostor : {&other, &keyless}) {
    impostor->guti = phone.guti;
    EXPECT_TRUE(net.dial(*impostor, impostor->detach_request(true)).release);
    EXPECT_THAT(net.dial(*impostor, impostor->update_request(true)).received, ElementsAre(hex("074b09")));
  }
  EXPECT_THAT(net.dial(keyless, overheard).received, ElementsAre(hex("074b09")));
  EXPECT_EQ(status().attached, 2);
  EXPECT_TRUE(carries_packets(call));
}

TEST_F(Signalling, DiscardsWhatIsPlainForgedOrReplayed) {
  Network::Call& call = net.attach(phone);
  const Bytes request = phone.protect(hex("0202d011"));
  net.say(call, request);
  Bytes forged = phone.detach_request(true);
  forged[4] ^= 0x80;
  for (const Bytes& pdu :
       {request, forged, join({hex("074509"), lv(phone.guti)}), Bytes{}, Bytes(9000, 0x27)}) {
    net.say(call, pdu);
  }
  EXPECT_EQ(status().nas_discarded, 5);
  EXPECT_EQ(call.received.size(), 4U);
  EXPECT_TRUE(carries_packets(call));
}

TEST_F(Signalling, AnswersWhatItDoesNotServe) {
  const char* const exchanges[][2] = {
      {"0202d031 2804 03696d73", "0202d120"},  // A second PDN, for IMS.
      {"0203d205", "0203d331"},                // To leave the only one.
      {"0204d206", "0204d32b"},                // To leave one that is not there.
      {"0205d405 0120 0101", "0205d520"},      // A dedicated bearer.
      {"0206d605 0120", "0206d720"},           // To change the default one.
      {"5207eb", "5207e861"},                  // An ESM message of a later release.
      {"0763 020904", "076061"},               // An SMS.
      {"0748", "076060"},                      // An update that is cut short.
      {"0753 04aabbccdd", "076062"},           // An answer to no question.
      {"074c00 05f4c0000001", "074e12"},       // A call.
  };
  Network::Call& call = net.attach(phone);
  for (const auto& [request, answer] : exchanges) {
    net.say(call, phone.protect(hex(request)));
    EXPECT_EQ(phone.heard.back(), hex(answer)) << request;
  }
  const size_t answers = call.received.size();
  for (const char* unanswered : {"076061", "5200e861", "0201da"}) net.say(call, phone.protect(hex(unanswered)));
  EXPECT_EQ(call.received.size(), answers);
  EXPECT_TRUE(carries_packets(call));

  net.say(call, phone.attach_request());
  EXPECT_EQ(call.release, ReleaseCause::normal);
}

TEST_F(Signalling, AFloodFromOneUeLosesNoOthersRelease) {
  Network::Call& flood = net.attach(phone);
  Network::Call& call = net.attach(other);
  for (int i = 0; i < 200; ++i) net.core.uplink_nas(flood.id, phone.protect(hex("0202d011")));
  net.hang_up(call);
  EXPECT_EQ(call.release, ReleaseCause::inactivity);
  net.say(flood, phone.protect(hex("0203d011")));
  EXPECT_EQ(phone.heard.back(), hex("0203d120"));
}

TEST_F(Signalling, ForAnEndedConnectionLeavesItsSuccessorAlone) {
  Network::Call& ended = net.attach(phone);
  net.hang_up(ended);
  Network::Call& call = net.attach(other);
  ASSERT_EQ(call.id.slot, ended.id.slot);
  for (const Connection stale : {ended.id, Connection{-1, 0}, Connection{Network::kSlots, 0}}) {
    net.core.uplink_packet(stale, udp_packet(other.address, kServer));
    net.core.uplink_nas(stale, other.detach_request(true));
    net.core.request_release(stale, ReleaseCause::normal);
    net.core.release_complete(stale);
  }
  EXPECT_EQ(status().ul_dropped, 3);
  EXPECT_TRUE(carries_packets(call));
}

TEST_F(Signalling, CountsEventsThatNobodyPolls) {
  for (uint32_t serial = 0; serial < 1030; ++serial) net.core.initial_message({0, serial}, {}, hex("0741"));
  EXPECT_EQ(status().connections, 1);
  EXPECT_EQ(std::ssize(events()) + status().events_dropped, 1030);
  EXPECT_GT(status().events_dropped, 0);
}

TEST(Protection, StopsBeforeACountWraps) {
  nas::Protection protection;
  security::Integrity integrity;
  for (const uint32_t count : {0xff'0000U, 0xff'ff00U}) {
    nas::SecurityContext context{.key_set = 0, .uplink_count = count};
    const Bytes body = hex("00 076061");
    const Bytes pdu = join({hex("27"), integrity.sign({.count = count}, body), body});
    EXPECT_EQ(protection.open(context, pdu).has_value(), count == 0xff'0000);
  }
}

TEST_F(Packets, WaitForSecurity) {
  Network::Call& call = net.open(phone, phone.attach_request());
  call.confirms_setup = false;
  net.settle();
  ASSERT_EQ(status().attached, 1);
  net.core.uplink_packet(call.id, udp_packet(phone.address, kServer));
  net.port.inject(udp_packet(kServer, phone.address));
  net.wait(100);
  EXPECT_TRUE(net.port.collect().empty());
  EXPECT_TRUE(call.packets.empty());
  net.core.context_set_up(call.id);
  net.settle();
  EXPECT_EQ(call.packets.size(), 1U);
}

TEST_F(Packets, FromAnotherAddressOrNotIpv4AreDropped) {
  Network::Call& call = net.attach(phone);
  net.attach(other);
  const Bytes good = udp_packet(phone.address, kServer);
  Bytes ipv6 = good;
  ipv6[0] = 0x60;
  for (const Bytes& packet :
       {udp_packet(other.address, kServer), udp_packet(0, kServer), ipv6, Bytes{},
        Bytes(good.begin(), good.begin() + 19), udp_packet(phone.address, kServer, 1501)}) {
    net.core.uplink_packet(call.id, packet);
  }
  EXPECT_TRUE(net.port.collect().empty());
  EXPECT_EQ(status().ul_spoofed, 2);
  EXPECT_EQ(status().ul_dropped, 4);

  for (int i = 0; i < 600; ++i) net.core.uplink_packet(call.id, good);
  EXPECT_EQ(status().ul_packets, 512);
  EXPECT_EQ(status().ul_dropped, 4 + 88);
}

TEST_F(Packets, FindTheirUeAmongFixedAndFreeAddresses) {
  Settings settings = test_settings(4);
  settings.subscribers[1].address = kFirstUe + 100;
  settings.subscribers[2].address = kFirstUe;
  Network network(settings);
  NasPhone third(test_subscriber(2));
  const Network::Call* calls[] = {&network.attach(phone), &network.attach(other), &network.attach(third)};
  const Address addresses[] = {kFirstUe + 1, kFirstUe + 100, kFirstUe, kFirstUe + 2, kServer};
  for (const Address address : addresses) network.port.inject(udp_packet(kServer, address));
  network.wait(10);
  for (int i = 0; i < 3; ++i) {
    EXPECT_EQ(calls[i]->phone->address, addresses[i]);
    EXPECT_THAT(calls[i]->packets, ElementsAre(udp_packet(kServer, addresses[i])));
  }
  EXPECT_EQ(network.core.status().dl_dropped, 2);
}

}  // namespace
}  // namespace ebb::core::testing
