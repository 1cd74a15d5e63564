#include "config/sections/core.h"

#include <arpa/inet.h>

#include <algorithm>
#include <cctype>

namespace ebb::config {
namespace {

constexpr size_t kMaxSubscribers = 1024;
constexpr int kMinPrefixBits = 8;
constexpr int kMaxPrefixBits = 30;
/// The AMF's separation bit, without which an LTE UE refuses the challenge (TS 33.401 §6.1.1).
constexpr int kForEps = 0x8000;

bool is_decimal(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

bool is_name(std::string_view text, std::string_view marks) {
  const auto fits = [&](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 || marks.find(c) != std::string_view::npos;
  };
  return !text.empty() && std::all_of(text.begin(), text.end(), fits);
}

/// A value that is read as it is written, leading zeros and all. `parse` throws BadValue with words that go on
/// from the value.
template <class T, class Parse, class Show>
Type<T> spelt(const char* accepted, const char* schema, Parse parse, Show show) {
  const auto read = [=](const Node& node) -> T {
    try {
      if (!node.is_scalar()) throw BadValue{"is not a single value"};
      return parse(node.value);
    } catch (const BadValue& bad) {
      throw BadValue{node.brief() + ' ' + bad.why};
    }
  };
  return {accepted, read, [=](const T& value) { return text_node(show(value)); }, {}, schema};
}

std::string as_it_is(const std::string& text) { return text; }

std::string plmn_text(const upper::Plmn& plmn) {
  return fmt::format("{:03}{:0{}}", plmn.mcc, plmn.mnc, plmn.mnc_digits);
}

Type<upper::Plmn> plmn_type() {
  const auto parse = [](std::string digits) {
    if (digits.find_first_of("-/ ") == 3) digits.erase(3, 1);
    if (!is_decimal(digits) || digits.size() < 5 || digits.size() > 6) throw BadValue{"is not 5 or 6 digits"};
    return upper::Plmn{std::stoi(digits.substr(0, 3)), std::stoi(digits.substr(3)),
                       static_cast<int>(digits.size()) - 3};
  };
  return spelt<upper::Plmn>("the MCC's 3 digits and the MNC's 2 or 3",
                            R"({"type":["string","integer"],"pattern":"^[0-9]{3}[-/ ]?[0-9]{2,3}$"})", parse,
                            plmn_text);
}

Type<std::string> imsi_type() {
  const auto parse = [](const std::string& digits) {
    if (!is_decimal(digits)) throw BadValue{"is not all digits"};
    if (digits.size() < 6 || digits.size() > 15) throw BadValue{fmt::format("has {} digits", digits.size())};
    return digits;
  };
  return spelt<std::string>("6 to 15 digits", R"({"type":["string","integer"],"pattern":"^[0-9]{6,15}$"})",
                            parse, as_it_is);
}

Type<uint16_t> amf_type() {
  const auto parse = [](const std::string& written) {
    const std::string digits = lower_case(written).starts_with("0x") ? written.substr(2) : written;
    if (digits.size() != 4 || digits.find_first_not_of("0123456789abcdefABCDEF") != std::string::npos) {
      throw BadValue{"is not 4 hexadecimal digits"};
    }
    const int amf = std::stoi(digits, nullptr, 16);
    if (amf < kForEps) throw BadValue{"lacks the top bit, which an LTE UE requires"};
    return static_cast<uint16_t>(amf);
  };
  return spelt<uint16_t>("8000 to ffff, in hexadecimal",
                         R"({"type":["string","number"],"pattern":"^(0[xX])?[89a-fA-F][0-9a-fA-F]{3}$"})",
                         parse, [](uint16_t amf) { return fmt::format("{:04x}", amf); });
}

// TS 23.003 §9.1.
Type<std::string> apn_type() {
  const auto parse = [](const std::string& name) {
    if (name.size() > 62) throw BadValue{"is too long"};
    if (!is_name(name, "-.") || ('.' + name + '.').find("..") != std::string::npos)
      throw BadValue{"is not an APN"};
    return name;
  };
  return spelt<std::string>(
      "up to 62 letters, digits and dashes, with dots between labels",
      R"({"type":"string","maxLength":62,"pattern":"^[A-Za-z0-9-]+([.][A-Za-z0-9-]+)*$"})", parse, as_it_is);
}

Type<std::string> device_name_type() {
  const auto parse = [](const std::string& name) {
    if (name.size() > 15) throw BadValue{"is too long"};
    if (!is_name(name, "-_")) throw BadValue{"is not a device's name"};
    return name;
  };
  return spelt<std::string>("up to 15 letters, digits, dashes and underscores",
                            R"({"type":"string","pattern":"^[A-Za-z0-9_-]{1,15}$"})", parse, as_it_is);
}

core::Address parse_address(const std::string& text) {
  in_addr address{};
  if (inet_pton(AF_INET, text.c_str(), &address) != 1) throw BadValue{"is not an IPv4 address"};
  return ntohl(address.s_addr);
}

std::string address_text(core::Address address) { return inet_ntoa({htonl(address)}); }

Type<core::Address> address_type() {
  return spelt<core::Address>("an IPv4 address",
                              R"({"type":"string","pattern":"^([0-9]{1,3}[.]){3}[0-9]{1,3}$"})", parse_address,
                              address_text);
}

std::string pool_text(const core::Pool& pool) {
  return fmt::format("{}/{}", address_text(pool.network), pool.prefix_bits);
}

Type<core::Pool> pool_type() {
  const auto parse = [](const std::string& text) {
    const size_t slash = text.find('/');
    const std::string bits = slash == std::string::npos ? "" : text.substr(slash + 1);
    if (!is_decimal(bits) || bits.size() > 2) throw BadValue{"does not end in a prefix length, such as /24"};
    const core::Pool pool{parse_address(text.substr(0, slash)), std::stoi(bits)};
    if (pool.prefix_bits < kMinPrefixBits) throw BadValue{"is too large"};
    if (pool.prefix_bits > kMaxPrefixBits) throw BadValue{"has no room for a gateway and a UE"};
    if (const core::Address top = pool.network >> 24; top == 0 || top == 127 || top >= 224) {
      throw BadValue{"is not a network of ordinary hosts"};
    }
    if (const core::Pool meant{pool.network & pool.mask(), pool.prefix_bits}; meant != pool) {
      throw BadValue{"names a host; its network is " + pool_text(meant)};
    }
    return pool;
  };
  return spelt<core::Pool>("an IPv4 network from /8 to /30",
                           R"({"type":"string","pattern":"^([0-9]{1,3}[.]){3}[0-9]{1,3}/[0-9]{1,2}$"})", parse,
                           pool_text);
}

void declare_subscriber(Key& key, core::Subscriber& subscriber) {
  key.required("imsi", subscriber.imsi, imsi_type(), "The SIM's identity.");
  key.required("k", subscriber.k, secret_bytes<16>(), "The SIM's key, for Milenage. It is never shown.");
  key.value("op", subscriber.op, optional(secret_bytes<16>()), "The operator's key. Give this or `opc`.");
  key.value("opc", subscriber.opc, optional(secret_bytes<16>()), "The same, as derived with `k`.");
  key.value("amf", subscriber.amf, amf_type(), "The authentication management field.");
  key.value("sqn", subscriber.sqn, whole<uint64_t>(0, (int64_t{1} << 48) - 1),
            "The last sequence number that the SIM was sent. A SIM that is ahead is resynchronised.");
  key.value("address", subscriber.address, optional(address_type(), "auto"),
            "Its address. auto is the pool's next free one, in the order of the list.");
}

void check_subscriber(Rules& rules, const core::Settings& settings, const core::Subscriber& subscriber) {
  if (subscriber.op.has_value() == subscriber.opc.has_value()) {
    rules.refuse(subscriber.opc, subscriber.op ? "op is given as well" : "neither this nor op is given",
                 "one of op and opc, as the SIM has it");
  }
  const core::Pool& pool = settings.pool;
  const std::string hosts =
      fmt::format("{} to {}", address_text(pool.first_ue()), address_text(pool.last_ue()));
  const core::Address address = subscriber.address.value_or(pool.first_ue());
  if (address < pool.first_ue() || address > pool.last_ue()) {
    const std::string why =
        address == pool.gateway() ? "is the gateway's" : "is not a host of " + pool_text(pool);
    rules.refuse(subscriber.address, address_text(address) + ' ' + why, hosts);
  }
  for (const core::Subscriber* earlier = settings.subscribers.data(); earlier != &subscriber; ++earlier) {
    const auto taken = [&] { return " is also that of " + rules.key(*earlier).path(); };
    if (earlier->imsi == subscriber.imsi)
      rules.refuse(subscriber.imsi, subscriber.imsi + taken(), "each IMSI once");
    if (subscriber.address && earlier->address == subscriber.address) {
      rules.refuse(subscriber.address, address_text(address) + taken(), "another of " + hosts);
    }
  }
  if (!subscriber.imsi.starts_with(plmn_text(settings.plmn))) {
    rules.warn(subscriber.imsi, fmt::format("it does not start with core.plmn, {}, so the UE will be roaming",
                                            plmn_text(settings.plmn)));
  }
}

}  // namespace

void declare_core(Key& parent, core::Settings& settings) {
  using core::Ciphering;
  Key& key = parent.section("core", settings, "The built-in core network, for UEs that attach with a SIM.");
  key.value("plmn", settings.plmn, plmn_type(), "The network's identity. 00101 is the one for tests.");
  key.value("tac", settings.tac, whole(1, 0xfffd), "The tracking area.");
  key.value("apn", settings.apn, apn_type(), "For a UE that names none. Any other leads to the same network.");
  key.value("pool", settings.pool, pool_type(), "The UEs' addresses. Its first host is the TUN device's.");
  key.value("dns", settings.dns, list_of(address_type(), 2), "Up to two servers that UEs are told of.");
  key.value("tun", settings.tun, device_name_type(),
            "The TUN device, which is made only if there are subscribers.");
  key.value("mtu", settings.mtu, whole(576, 1500), "The device's, and what UEs are told.");
  key.value("ciphering", settings.ciphering,
            one_of<Ciphering>({{"eea0", Ciphering::eea0}, {"eea2", Ciphering::eea2}}),
            "For NAS and the radio. eea0 is none, so a capture can be read; integrity is always EIA2.");
  key.list("subscribers", settings.subscribers, kMaxSubscribers,
           "The SIMs that may attach. With no list there are none.", declare_subscriber);
}

void check_core(Rules& rules, const core::Settings& settings) {
  const size_t hosts = settings.pool.last_ue() - settings.pool.first_ue() + 1;
  if (settings.subscribers.size() > hosts) {
    rules.refuse(settings.pool,
                 fmt::format("{} has addresses for {} of the {} subscribers", pool_text(settings.pool), hosts,
                             settings.subscribers.size()),
                 "a shorter prefix");
  }
  for (const core::Subscriber& subscriber : settings.subscribers) check_subscriber(rules, settings, subscriber);
}

}  // namespace ebb::config
