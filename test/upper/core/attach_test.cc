#include "upper/core/fixture.h"

namespace ebb::core::testing {
namespace {

using ::testing::ElementsAre;
using Attach = WithNetwork;

TEST(Milenage, MatchesTheTestSetsOfTs35208) {
  struct Set {
    const char *k, *rand, *sqn, *amf, *op, *opc, *f1, *f1_star, *f2, *f5, *f3, *f4, *f5_star;
  };
  // Sets 1 and 3 to 6 of §4.3, of which 2 repeats 1, and set 2 of TS 35.207.
  const Set sets[] = {{"465b5ce8b199b49faa5f0a2ee238a6bc", "23553cbe9637a89d218ae64dae47bf35", "ff9bb4d0b607",
                       "b9b9", "cdc202d5123e20f62b6d676ac72cb318", "cd63cb71954a9f4e48a5994e37a02baf",
                       "4a9ffac354dfafb3", "01cfaf9ec4e871e9", "a54211d5e3ba50bf", "aa689c648370",
                       "b40ba9a3c58b2a05bbf0d987b21bf8cb", "f769bcd751044604127672711c6d3441", "451e8beca43b"},
                      {"fec86ba6eb707ed08905757b1bb44b8f", "9f7c8d021accf4db213ccff0c7f71a6a", "9d0277595ffc",
                       "725c", "dbc59adcb6f9a0ef735477b7fadf8374", "1006020f0a478bf6b699f15c062e42b3",
                       "9cabc3e99baf7281", "95814ba2b3044324", "8011c48c0c214ed2", "33484dc2136b",
                       "5dbdbb2954e8f3cde665b046179a5098", "59a92d3b476a0443487055cf88b2307b", "deacdd848cc6"},
                      {"9e5944aea94b81165c82fbf9f32db751", "ce83dbc54ac0274a157c17f80d017bd6", "0b604a81eca8",
                       "9e09", "223014c5806694c007ca1eeef57f004f", "a64a507ae1a2a98bb88eb4210135dc87",
                       "74a58220cba84c49", "ac2cc74a96871837", "f365cd683cd92e96", "f0b9c08ad02e",
                       "e203edb3971574f5a94b0d61b816345d", "0c4524adeac041c4dd830d20854fc46b", "6085a86c6f63"},
                      {"4ab1deb05ca6ceb051fc98e77d026a84", "74b0cd6031a1c8339b2b6ce2b8c4a186", "e880a1b580b6",
                       "9f07", "2d16c5cd1fdf6b22383584e3bef2a8d8", "dcf07cbd51855290b92a07a9891e523e",
                       "49e785dd12626ef2", "9e85790336bb3fa2", "5860fc1bce351e7e", "31e11a609118",
                       "7657766b373d1c2138f307e3de9242f9", "1c42e960d89b8fa99f2744e0708ccb53", "fe2555e54aa9"},
                      {"6c38a116ac280c454f59332ee35c8c4f", "ee6466bc96202c5a557abbeff8babf63", "414b98222181",
                       "4464", "1ba00a1a7c6700ac8c3ff3e96ad08725", "3803ef5363b947c6aaa225e58fae3934",
                       "078adfb488241a57", "80246b8d0186bcf1", "16c8233f05a0ac28", "45b0f69ab06c",
                       "3f8c7587fe8e4b233af676aede30ba3b", "a7466cc1e6b2a1337d49d3b66e95d7b4", "1f53cd2b1113"},
                      {"0396eb317b6d1c36f19c1c84cd6ffd16", "c00d603103dcee52c4478119494202e8", "fd8eef40df7d",
                       "af17", "ff53bade17df5d4e793073ce9d7579fa", "53c15671c60a4b731c55b4a441c0bde2",
                       "5df5b31807e258b0", "a8c016e51ef4a343", "d3a628ed988620f0", "c47783995f72",
                       "58c433ff7a7082acd424220f2b67c556", "21a8c1f929702adb3e738488b9f5c5da", "30f1197061c1"}};
  Milenage milenage;
  for (const Set& set : sets) {
    const security::Key128 k(array_of(hex(set.k)));
    const security::Key128 opc = milenage.opc_of(k, security::Key128(array_of(hex(set.op))));
    const uint64_t sqn = std::stoull(set.sqn, nullptr, 16);
    const auto amf = static_cast<uint16_t>(number_of(hex(set.amf)));
    milenage.start(k, opc, array_of(hex(set.rand)));
    EXPECT_EQ(join({opc.reveal()}), hex(set.opc));
    EXPECT_EQ(join({milenage.mac_a(sqn, amf), milenage.mac_s(sqn, amf)}),
              join({hex(set.f1), hex(set.f1_star)}));
    EXPECT_EQ(join({milenage.res()}), hex(set.f2));
    EXPECT_EQ(join({milenage.ck().reveal(), milenage.ik().reveal()}), join({hex(set.f3), hex(set.f4)}));
    EXPECT_EQ(milenage.ak(), std::stoull(set.f5, nullptr, 16));
    EXPECT_EQ(join({sqn_bytes(milenage.resynchronisation_ak())}), hex(set.f5_star));
  }
}

TEST_F(Attach, GivesAnAddressAndABearer) {
  Network::Call& call = net.attach(phone);
  EXPECT_EQ(types_heard(phone), hex("52 5d 42"));
  EXPECT_EQ(phone.address, kFirstUe);
  EXPECT_TRUE(call.has_bearer);
  EXPECT_TRUE(carries_packets(call));
  EXPECT_EQ(status().attached, 1);
  EXPECT_EQ(status().addresses_leased, 1);
  EXPECT_EQ(status().connections, 1);
  EXPECT_THAT(events(), ElementsAre("IMSI 001010000000001 attached, with address 10.45.0.2"));
}

TEST_F(Attach, CiphersWithEea2AndNotWithEea0) {
  for (const Ciphering ciphering : {Ciphering::eea0, Ciphering::eea2}) {
    Network network(test_settings(1, ciphering));
    NasPhone ue(test_subscriber());
    const Bytes accept = network.attach(ue).received.back();
    ASSERT_TRUE(ue.is_attached);
    EXPECT_EQ(Bytes(accept.begin() + 6, accept.end()) == ue.heard.back(), ciphering == Ciphering::eea0);
  }
}

TEST_F(Attach, TakesOpAnEvenImsiAndAThreeDigitMnc) {
  Settings settings{.plmn = {310, 41, 3}};
  settings.subscribers = {
      {.imsi = "31004112345678", .k = phone.sim.k, .op = array_of(hex("cdc202d5123e20f62b6d676ac72cb318"))}};
  phone.sim.imsi = settings.subscribers[0].imsi;
  phone.habits.plmn = hex("131040");
  Network network(settings);
  network.attach(phone);
  EXPECT_EQ(network.core.status().attached, 1);
}

TEST_F(Attach, ServesASmartphone) {
  phone.habits = Habits::of_smartphone();
  EXPECT_TRUE(carries_packets(net.attach(phone)));
  EXPECT_EQ(types_heard(phone), hex("52 5d d9 42"));
}

TEST_F(Attach, ReplaysEachShapeOfCapability) {
  const char* const cases[][3] = {{"e060c0c0", "", "e060c040"},
                                  {"e060008010", "", "e060"},
                                  {"e060", "3102e5e0", "e060000070"},
                                  {"e060", "7a0003310280 a1 6b0131 3102650e", "e060000007"},
                                  {"e060", "3105e5", "e060"}};
  for (const auto& [capability, elements, replay] : cases) {
    phone.habits = {
        .network_capability = hex(capability), .replay = hex(replay), .attach_elements = hex(elements)};
    net.attach_and_idle(phone);
    EXPECT_TRUE(phone.is_attached) << capability << ' ' << elements;
  }
}

TEST_F(Attach, AsksAnUnknownGutiForItsImsi) {
  Network earlier;
  earlier.attach_and_idle(phone);
  phone.heard.clear();
  // The SIM is ahead of this core, too.
  EXPECT_TRUE(carries_packets(net.attach(phone)));
  EXPECT_EQ(types_heard(phone), hex("55 52 52 5d 42"));
}

TEST_F(Attach, ResynchronisesOnceForAll) {
  phone.sim.sqn = 0x1234'5678'9abc;
  net.attach_and_idle(phone);
  net.attach_and_idle(phone);
  EXPECT_EQ(types_heard(phone), hex("52 52 5d 42  52 5d 42"));
  EXPECT_EQ(phone.sim.sqn, 0x1234'5678'9abcU + 64);
  EXPECT_EQ(status().resynchronisations, 1);
}

TEST_F(Attach, RejectsAForgedMissingOrSecondResynchronisation) {
  phone.sim.sqn = 1000;
  Network::Call& forged = net.attach(phone, 0);
  forged.withheld.back() ^= 1;
  net.say(forged, forged.withheld);
  net.say(net.attach(phone, 0), hex("075c15"));
  Network::Call& twice = net.attach(phone, 0);
  phone.sim.sqn = 2000;
  twice.answers = 1;
  net.say(twice, twice.withheld);
  EXPECT_EQ(types_heard(phone), hex("52 54  52 54  52 52 54"));
  EXPECT_EQ(refusals(Refusal::sequence_number), 3);
  expect_nothing_left();
}

TEST_F(Attach, RejectsAnUnknownSubscriber) {
  NasPhone stranger(test_subscriber(7));
  EXPECT_EQ(net.attach(stranger).release, ReleaseCause::rejected);
  EXPECT_THAT(stranger.heard, ElementsAre(hex("07440f")));
  EXPECT_THAT(events(), ElementsAre("IMSI 001010000000008 was refused: it is not among core.subscribers"));
  EXPECT_STREQ(name(Refusal::unknown_subscriber), "unknown_subscriber");
  expect_nothing_left();
}

TEST_F(Attach, RejectsAWrongKey) {
  phone.sim.k[0] ^= 1;
  EXPECT_FALSE(net.attach(phone).has_bearer);
  EXPECT_TRUE(phone.is_sim_rejected);
  EXPECT_EQ(refusals(Refusal::wrong_key), 1);
  expect_nothing_left();
}

TEST_F(Attach, RejectsAResponseThatIsWrongShortOrEmpty) {
  for (const size_t size : {8, 4, 0}) {
    Network::Call& call = net.attach(phone, 0);
    Bytes res(call.withheld.begin() + 3, call.withheld.end());
    res.back() ^= 1;
    res.resize(size);
    net.say(call, join({hex("0753"), lv(res)}));
    EXPECT_EQ(phone.heard.back(), hex("0754"));
  }
  EXPECT_EQ(refusals(Refusal::wrong_key), 3);
  expect_nothing_left();
}

TEST_F(Attach, NeverRepeatsAChallenge) {
  Network restarted;
  NasPhone twin(test_subscriber(0));
  restarted.attach(twin, 0);
  net.attach(phone, 0);
  net.attach(phone, 0);
  EXPECT_NE(array_of<19>(twin.heard[0]), array_of<19>(phone.heard[0]));
  EXPECT_NE(array_of<19>(phone.heard[1]), array_of<19>(phone.heard[0]));
}

TEST_F(Attach, RejectsAUeWithoutTheAlgorithms) {
  for (const char* capability : {"c060", "e040"}) {
    phone.habits.network_capability = hex(capability);
    net.attach(phone);
    EXPECT_EQ(phone.heard.back(), hex("074417"));
  }
  other.habits.replay = hex("e020");
  net.attach(other);
  EXPECT_EQ(refusals(Refusal::no_common_algorithm), 3);
  expect_nothing_left();
}

TEST_F(Attach, RejectsIpv6AloneAndAnEmergency) {
  phone.habits.pdn_type = 2;
  net.attach(phone);
  EXPECT_EQ(phone.heard.back(), hex("074413 780004 0201d132"));
  other.habits.attach_type = 6;
  net.attach(other);
  EXPECT_EQ(other.heard.back(), hex("074413 780004 0201d120"));
  expect_nothing_left();
}

TEST_F(Attach, RejectsEveryRequestThatIsCutShort) {
  const Bytes request = phone.attach_request();
  for (size_t size = 0; size < request.size(); ++size) {
    const Network::Call& call = net.dial(phone, std::span(request).first(size));
    EXPECT_EQ(call.received, size < 2 ? std::vector<Bytes>{} : std::vector<Bytes>{hex("074460")});
  }
  EXPECT_EQ(refusals(Refusal::protocol_error), std::ssize(request));
  expect_nothing_left();
}

TEST_F(Attach, RepeatsEachQuestionAndThenGivesUp) {
  const char* const heard[] = {"5555555555", "55 5252525252", "5552 5d5d5d5d5d", "55525d d9d9d9 44",
                               "55525dd9 4242424242"};
  for (int answers = 0; answers < 5; ++answers) {
    NasPhone ue(test_subscriber(), Habits::of_smartphone());
    ue.guti = hex("f6 00f110 0002 03 c0000001");
    const Network::Call& call = net.attach(ue, answers);
    net.wait(answers == 3 ? 11'990 : 29'990);
    EXPECT_FALSE(call.release);
    net.wait(10);
    EXPECT_EQ(call.release, ReleaseCause::rejected);
    EXPECT_EQ(types_heard(ue), hex(heard[answers]));
    expect_nothing_left();
  }
  EXPECT_EQ(refusals(Refusal::no_answer), 5);
}

TEST_F(Attach, SurvivesTheLossOfAnyAnswer) {
  phone.habits = Habits::of_smartphone();
  for (int answers = 0; answers < 4; ++answers) {
    Network::Call& call = net.attach(phone, answers);
    call.answers = 100;
    net.wait(6000);
    EXPECT_TRUE(carries_packets(call)) << answers;
    net.hang_up(call);
  }
}

TEST_F(Attach, LeavesNothingIfTheConnectionEndsAtAnyStep) {
  for (int answers = 0; answers < 4; ++answers) {
    NasPhone ue(test_subscriber(), Habits::of_smartphone());
    net.hang_up(net.attach(ue, answers));
    expect_nothing_left();
  }
}

TEST_F(Attach, EndsIfTheUeRefusesItsBearerOrTheEnbFails) {
  Network::Call& refused = net.attach(phone, 2);
  net.say(refused, phone.protect(hex("0743 0004 5200c31f")));
  Network::Call& call = net.attach(other, 2);
  net.core.context_failed(call.id);
  net.settle();
  EXPECT_EQ(call.release, ReleaseCause::rejected);
  expect_nothing_left();
}

TEST_F(Attach, NeedsTheNewKeysToCompleteSecurity) {
  Network::Call& call = net.attach(phone, 1);
  Bytes forged = call.withheld;
  forged[1] ^= 1;
  for (const Bytes& pdu : {hex("075e"), hex("17 00000000 00 075e"), forged, hex("0743 0003 5200c2")})
    net.say(call, pdu);
  EXPECT_FALSE(call.has_bearer);
  EXPECT_EQ(status().nas_discarded, 4);
  net.say(call, call.withheld);
  EXPECT_TRUE(call.has_bearer);
}

TEST_F(Attach, ReplacesAnEarlierAttachOfTheSameSim) {
  Network::Call& old_call = net.attach(phone);
  NasPhone rebooted(phone.sim);
  Network::Call& call = net.attach(rebooted);
  EXPECT_EQ(old_call.release, ReleaseCause::superseded);
  EXPECT_TRUE(carries_packets(call));
  EXPECT_EQ(rebooted.address, phone.address);
  EXPECT_NE(rebooted.guti, phone.guti);
  EXPECT_EQ(status().attached, 1);
  EXPECT_EQ(status().connections, 1);
}

TEST_F(Attach, ByAnImpostorDisturbsNobody) {
  Network::Call& call = net.attach(phone);
  for (const Bytes& guti : {Bytes{}, phone.guti}) {
    NasPhone impostor({.imsi = phone.sim.imsi, .k = other.sim.k, .opc = other.sim.opc});
    impostor.guti = guti;
    Network::Call& pending = net.attach(impostor, 0);
    net.core.context_set_up(pending.id);
    net.core.uplink_packet(pending.id, udp_packet(phone.address, kServer));
    EXPECT_TRUE(net.port.collect().empty());
    EXPECT_TRUE(carries_packets(call));
    net.say(pending, guti.empty() ? pending.withheld : impostor.detach_request(false));
    EXPECT_TRUE(pending.release);
    EXPECT_TRUE(carries_packets(call));
  }
  net.hang_up(call);
  EXPECT_TRUE(carries_packets(net.dial(phone, phone.service_request())));
}

TEST_F(Attach, AHundredTimesLeavesNothingBehind) {
  for (int i = 0; i < 100; ++i) {
    Network::Call& call = net.attach(phone);
    ASSERT_TRUE(carries_packets(call));
    net.say(call, phone.detach_request(i % 2 == 0));
    expect_nothing_left();
  }
  EXPECT_EQ(status().attaches, 100);
  EXPECT_EQ(status().detaches, 100);
  EXPECT_EQ(status().nas_discarded + phone.discarded, 0);
}

}  // namespace
}  // namespace ebb::core::testing
