#include <set>

#include "tshark.h"
#include "upper/core/fixture.h"

namespace ebb::core::testing {
namespace {

using ::testing::IsSupersetOf;

/// For each message, these fields as Wireshark reads them, parted by bars.
std::vector<std::string> dissect(const std::vector<Bytes>& messages, const std::vector<std::string>& fields) {
  std::vector<std::pair<std::string, Bytes>> named;
  named.reserve(messages.size());
  for (const Bytes& message : messages) named.emplace_back("nas-eps", message);
  std::vector<std::string> lines;
  for (const test::Dissection& packet : test::dissect(named)) {
    std::string& line = lines.emplace_back();
    for (const std::string& field : fields) {
      if (&field != fields.data()) line += '|';
      const size_t start = line.size();
      for (const std::string& value : packet.all(field)) line += (line.size() > start ? "," : "") + value;
    }
  }
  return lines;
}

/// Makes the core send every message that it has, in every shape.
std::vector<Bytes> every_downlink_message() {
  Settings settings = test_settings(1, Ciphering::eea0);
  settings.tac = 0x1234;
  settings.apn = "my.net";
  Network net(settings);
  std::vector<const Network::Call*> calls;
  const auto kept = [&](Network::Call& call) -> Network::Call& { return calls.push_back(&call), call; };
  const auto attach = [&](const Subscriber& sim, const Habits& habits) {
    NasPhone phone(sim, habits);
    net.hang_up(kept(net.attach(phone)));
  };
  const Subscriber sim = test_subscriber();
  attach(test_subscriber(1), {});
  attach({.imsi = sim.imsi, .opc = sim.opc}, {});
  attach(sim, {.pdn_type = 2});
  attach(sim, {});
  Habits longest = Habits::of_smartphone();
  longest.pdn_elements =
      join({hex("2864"), lv(Bytes(63, 'a')), lv(Bytes(35, 'b')), View(longest.pdn_elements).subspan(6)});
  attach(sim, longest);

  NasPhone phone(sim, Habits::of_smartphone());
  phone.guti = hex("f6 00f110 0002 03 c0000001");
  Network::Call& call = kept(net.attach(phone));
  for (const char* request : {"0202d011", "0203d205", "0205d405", "0206d605", "5207eb", "0763", "074c"}) {
    net.say(call, phone.protect(hex(request)));
  }
  net.say(call, phone.update_request());
  net.say(call, phone.update_request(false, 1, hex("57022000")));
  net.say(call, phone.detach_request(false));
  kept(net.dial(phone, phone.update_request()));
  kept(net.dial(phone, phone.service_request()));

  std::vector<Bytes> messages;
  for (const Network::Call* one : calls)
    messages.insert(messages.end(), one->received.begin(), one->received.end());
  return messages;
}

TEST(Wireshark, ReadsEveryMessageWithoutComplaint) {
  std::vector<Bytes> messages = every_downlink_message();
  messages.push_back(hex("0742 01 49 06 0000f110"));
  const std::vector<std::string> lines = dissect(
      messages,
      {"_ws.expert.message", "_ws.expert.severity", "nas_eps.nas_msg_emm_type", "nas_eps.nas_msg_esm_type"});
  ASSERT_EQ(lines.size(), messages.size());
  EXPECT_FALSE(lines.back().starts_with("||")) << "one that is cut short must draw a complaint";
  EXPECT_EQ(std::set(lines.begin(), lines.end() - 1),
            (std::set<std::string>{"||0x42|0xc1", "||0x44|", "||0x44|0xd1", "||0x46|", "||0x49|", "||0x4b|",
                                   "||0x4e|", "||0x52|", "||0x54|", "||0x55|", "||0x5d|", "||0x60|", "|||0xd1",
                                   "|||0xd3", "|||0xd5", "|||0xd7", "|||0xd9", "|||0xe8"}));
}

TEST(Wireshark, ReadsTheAttachAcceptAsConfigured) {
  const std::vector<std::string> lines =
      dissect(every_downlink_message(),
              {"nas_eps.emm.EPS_attach_result", "nas_eps.emm.cause", "nas_eps.esm.cause", "nas_eps.emm.tai_tac",
               "nas_eps.bearer_id", "nas_eps.esm.qci", "gsm_a.gm.sm.apn", "nas_eps.esm.pdn_ipv4",
               "gsm_a.gm.sm.pco.dns.ipv4", "ipcp.opt.pri_dns_address", "ipcp.opt.sec_dns_address",
               "gsm_a.gm.sm.pco.ipv4_link_mtu_size"});
  EXPECT_THAT(
      lines, IsSupersetOf({"1|||4660|5|9|my.net|10.45.0.2|192.0.2.53,192.0.2.54|||1400",
                           "1|18|50|4660|5|9|lab|10.45.0.2|192.0.2.53,192.0.2.54|192.0.2.53|192.0.2.54|1400"}));
}

// So that the other tests stand on requests that are right.
TEST(Wireshark, ReadsTheTestPhonesRequests) {
  Network net(test_settings(1, Ciphering::eea0));
  NasPhone phone(test_subscriber(), Habits::of_smartphone());
  phone.sim.sqn = 1000;
  std::vector<Bytes> messages = {phone.attach_request()};
  Network::Call& call = net.dial(phone, messages[0], 0);
  while (!call.withheld.empty()) net.say(call, messages.emplace_back(std::exchange(call.withheld, {})));
  messages.insert(messages.end(),
                  {phone.service_request(), phone.update_request(true), phone.detach_request(true)});
  const std::vector<std::string> lines =
      dissect(messages, {"_ws.expert.message", "nas_eps.nas_msg_emm_type", "e212.imsi", "gsm_a.gm.sm.apn",
                         "nas_eps.emm.active_flg", "nas_eps.emm.switch_off"});
  EXPECT_THAT(lines, ::testing::ElementsAre("|0x41|001010000000001|||", "|0x5c||||", "|0x53||||", "|0x5e||||",
                                            "|||lab||", "|0x43||||", "|||||", "|0x48|||1|", "|0x45||||1"));
}

TEST(Plmn, IsCodedAsTs24008Shows) {
  EXPECT_EQ(join({nas::plmn_bytes({234, 15, 2})}), hex("32f451"));
  EXPECT_EQ(join({nas::plmn_bytes({310, 260, 3})}), hex("130062"));
}

}  // namespace
}  // namespace ebb::core::testing
