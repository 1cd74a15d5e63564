#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "config/cell_file.h"

namespace ebb::config {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

const std::string kKey = "465b5ce8b199b49faa5f0a2ee238a6bc";
const std::string kSecrets = "k: " + kKey + ", opc: " + kKey;

CellFile core_file(const std::string& keys) { return parse_cell_file("cells: [{}]\ncore: {" + keys + "}\n"); }

std::string core_error(const std::string& keys) {
  try {
    core_file(keys);
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

std::string with_sim(const std::string& keys) { return "subscribers: [{imsi: 001010000000001, " + keys + "}]"; }

std::string every_value(const Node& node) {
  std::string text = node.value + ' ';
  for (const Node& child : node.children) text += every_value(child);
  return text;
}

TEST(CoreSection, ReadsEveryKeyAndKeepsLeadingZeros) {
  const CellFile file = core_file(
      "plmn: 001001, tac: 0x10, apn: my.net, pool: 172.16.4.0/22, dns: [192.0.2.1, 192.0.2.2], tun: lte0, mtu: "
      "1400, "
      "ciphering: eea2, subscribers: [{imsi: 001001000000007, k: 00000000000000000000000000000001, op: " +
      kKey + ", amf: 9001, sqn: 0xffffffffffff, address: 172.16.7.254}]");
  const core::Settings& core = file.scenario.core;
  EXPECT_EQ(core.plmn, (upper::Plmn{1, 1, 3}));
  EXPECT_EQ(core.tac, 16);
  EXPECT_EQ(core.apn + ' ' + core.tun, "my.net lte0");
  EXPECT_EQ(core.pool, (core::Pool{0xac100400, 22}));
  EXPECT_THAT(core.dns, ElementsAre(0xc0000201, 0xc0000202));
  EXPECT_EQ(core.mtu, 1400);
  EXPECT_EQ(core.ciphering, core::Ciphering::eea2);
  const core::Subscriber& sim = core.subscribers.at(0);
  EXPECT_EQ(sim.imsi, "001001000000007");
  EXPECT_EQ(sim.k.back(), 1);
  EXPECT_EQ(sim.op.value_or(core::Secret{}).front(), 0x46);
  EXPECT_FALSE(sim.opc);
  EXPECT_EQ(sim.amf, 0x9001);
  EXPECT_EQ(sim.sqn, 0xffff'ffff'ffffU);
  EXPECT_EQ(sim.address, 0xac1007fe);
  EXPECT_THAT(file.warnings, ElementsAre());
  EXPECT_THAT(every_value(file.settings),
              AllOf(HasSubstr(" 001001 "), HasSubstr(" 9001 "), Not(HasSubstr("465b"))));
  EXPECT_EQ(core_file("plmn: 901-70").scenario.core.plmn, (upper::Plmn{901, 70, 2}));
}

TEST(CoreSection, NamesWhatIsWrongAndShowsNoKey) {
  const std::string first = "{imsi: 001010000000001, address: 10.45.0.2, " + kSecrets + "}, ";
  const std::string second = "{imsi: 001010000000002, " + kSecrets;
  const std::pair<std::string, std::string> cases[] = {
      {"plmn: 101", "core.plmn: 101 is not 5 or 6 digits"},
      {"apn: a..b", "a..b is not an APN"},
      {"tun: a_very_long_device", "is too long"},
      {"tun: 'ebb%d'", "is not a device's name"},
      {"dns: 8.8.8", "8.8.8 is not an IPv4 address"},
      {"pool: 10.45.0.0", "does not end in a prefix length"},
      {"pool: 10.45.0.1/24", "its network is 10.45.0.0/24"},
      {"pool: 10.45.0.0/31", "has no room"},
      {"pool: 10.0.0.0/0", "is too large"},
      {"pool: 127.0.0.0/24", "is not a network of ordinary hosts"},
      {"subscribers: [{imsi: 0010100000000012, " + kSecrets + "}]", "has 16 digits"},
      {"subscribers: [{" + kSecrets + "}]", "imsi: this key is missing"},
      {"subscribers: [{imsi: " + kKey + "}]", "is not all digits"},
      {with_sim("k: " + kKey), "neither this nor op is given"},
      {with_sim(kSecrets + ", op: " + kKey), "op is given as well"},
      {with_sim("k: " + kKey.substr(0, 31)), "subscribers.0.k: this has 31 digits"},
      {with_sim("k: " + kKey + ", op: " + kKey.substr(0, 8)), "subscribers.0.op: this has 8 digits"},
      {with_sim("k:" + kKey), "unknown key"},
      {with_sim(kSecrets + ", amf: 0000"), "lacks the top bit"},
      {with_sim(kSecrets + ", address: 10.45.0.1"), "is the gateway's\n  accepted: 10.45.0.2 to 10.45.0.254"},
      {with_sim(kSecrets + ", address: 10.45.0.255"), "is not a host of 10.45.0.0/24"},
      {"subscribers: [" + first + first + "]", "1.imsi: 001010000000001 is also that of core.subscribers.0"},
      {"subscribers: [" + first + second + ", address: 10.45.0.2}]", "1.address: 10.45.0.2 is also that of"},
      {"pool: 10.45.0.0/30, subscribers: [" + first + second + "}]",
       "has addresses for 1 of the 2 subscribers"},
      {"subscribers: {" + kSecrets + "}", "is not a list"},
  };
  for (const auto& [keys, why] : cases) {
    EXPECT_THAT(core_error(keys), AllOf(HasSubstr(why), Not(HasSubstr("465b")))) << keys;
  }
}

TEST(CoreSection, WarnsOfASimOfAnotherNetwork) {
  EXPECT_THAT(core_file("plmn: 99970, " + with_sim(kSecrets)).warnings,
              ElementsAre(HasSubstr("will be roaming")));
}

}  // namespace
}  // namespace ebb::config
