#include "upper/core/nas/downlink.h"

namespace ebb::nas {
namespace {

/// The longest message, an attach accept with the longest APN, is some 50 bytes short of a `Pdu`.
class Writer {
 public:
  Writer() = default;
  explicit Writer(EmmType type) { byte(kEmm).byte(type); }
  Writer(EsmType type, int bearer, int transaction) { byte(bearer << 4 | kEsm).byte(transaction).byte(type); }

  Writer& number(uint32_t value, int size) {
    while (size-- > 0) pdu_.push_back(static_cast<uint8_t>(value >> 8 * size));
    return *this;
  }
  template <class T>
  Writer& byte(T value) {
    return number(static_cast<uint32_t>(value), 1);
  }
  Writer& bytes(Bytes value) {
    for (const uint8_t byte : value) pdu_.push_back(byte);
    return *this;
  }
  /// Formats LV and LV-E (TS 24.007 §11.2.1.1).
  Writer& lv(Bytes value) { return byte(value.size()).bytes(value); }
  Writer& lv_e(Bytes value) { return number(static_cast<uint32_t>(value.size()), 2).bytes(value); }

  const Pdu& pdu() const { return pdu_; }

 private:
  Pdu pdu_;
};

/// In tenths of an hour (TS 24.008 §10.5.7.3).
constexpr int kT3412 = 0x40 | kPeriodicUpdateMinutes / 6;

/// One PLMN with one TAC (§9.9.3.33).
Pdu tracking_areas(const Acceptance& acceptance) {
  return Writer().byte(0).bytes(acceptance.guti.plmn).number(acceptance.tac, 2).pdu();
}

/// §9.9.3.12.
Pdu mobile_identity(const Guti& guti) {
  Writer value;
  value.byte(0xf6).bytes(guti.plmn).number(guti.mme_group, 2);
  return value.byte(guti.s_tmsi.mme_code).number(guti.s_tmsi.m_tmsi, 4).pdu();
}

/// §5.5.1.3.4.3, §5.5.3.3.4.3.
Pdu end_acceptance(Writer& message, const Acceptance& acceptance) {
  if (acceptance.lacks_cs_domain) message.byte(0x53).byte(EmmCause::no_cs_domain);
  return message.pdu();
}

/// A Configure-Nak gives the values that the peer should have asked for (RFC 1877 §1.1). Empty if there are
/// none.
Pdu ipcp_answer(const IpcpRequest& request, std::span<const uint32_t> dns) {
  constexpr int kConfigureNak = 3;
  Writer options;
  for (size_t i = 0; i < dns.size(); ++i) {
    if (request.wants_dns[i]) options.byte(kIpcpPrimaryDns + 2 * i).byte(6).number(dns[i], 4);
  }
  if (options.pdu().empty()) return {};
  Writer packet;
  packet.byte(kConfigureNak).byte(request.identifier).number(4 + options.pdu().size(), 2);
  return packet.bytes(options.pdu()).pdu();
}

/// TS 24.008 §10.5.6.3.
Pdu protocol_options(const DefaultBearer& bearer) {
  Writer options;
  options.byte(0x80);
  const Pdu ipcp = bearer.ipcp ? ipcp_answer(*bearer.ipcp, bearer.dns) : Pdu{};
  if (!ipcp.empty()) options.number(kIpcpContainer, 2).lv(ipcp);
  for (const uint32_t server : bearer.dns) options.number(kDnsContainer, 2).byte(4).number(server, 4);
  return options.number(kMtuContainer, 2).byte(2).number(bearer.mtu, 2).pdu();
}

/// §8.3.6.
Pdu activate_default_bearer(const DefaultBearer& bearer) {
  constexpr int kIpv4 = 1;
  Writer message(EsmType::activate_default_bearer, bearer.bearer, bearer.transaction);
  message.byte(1).byte(bearer.qci).lv(bearer.apn).byte(5).byte(kIpv4).number(bearer.address, 4);
  if (bearer.lacks_ipv6) message.byte(0x58).byte(EsmCause::ipv4_only);
  return message.byte(0x27).lv(protocol_options(bearer)).pdu();
}

}  // namespace

Apn apn_of(std::string_view name) {
  Apn apn{0};
  int length_at = 0;
  for (const char c : name) {
    if (c == '.') {
      length_at = apn.size();
      apn.push_back(0);
    } else {
      ++apn[length_at];
      apn.push_back(static_cast<uint8_t>(c));
    }
  }
  return apn;
}

Pdu identity_request() {
  constexpr int kImsi = 1;
  return Writer(EmmType::identity_request).byte(kImsi).pdu();
}

Pdu authentication_request(int key_set, std::span<const uint8_t, 16> rand, std::span<const uint8_t, 16> autn) {
  return Writer(EmmType::authentication_request).byte(key_set).bytes(rand).lv(autn).pdu();
}

Pdu authentication_reject() { return Writer(EmmType::authentication_reject).pdu(); }

Pdu security_mode_command(int eea, int key_set, const SecurityCapability& replayed) {
  constexpr int kEia2 = 2;
  return Writer(EmmType::security_mode_command).byte(eea << 4 | kEia2).byte(key_set).lv(replayed).pdu();
}

// §8.2.1.
Pdu attach_accept(const Acceptance& acceptance, const DefaultBearer& bearer) {
  constexpr int kEpsOnly = 1;
  Writer message(EmmType::attach_accept);
  message.byte(kEpsOnly).byte(kT3412).lv(tracking_areas(acceptance)).lv_e(activate_default_bearer(bearer));
  return end_acceptance(message.byte(0x50).lv(mobile_identity(acceptance.guti)), acceptance);
}

// §8.2.26.
Pdu update_accept(const Acceptance& acceptance, std::optional<uint16_t> bearers) {
  constexpr int kTaUpdated = 0;
  Writer message(EmmType::update_accept);
  message.byte(kTaUpdated).byte(0x5a).byte(kT3412).byte(0x54).lv(tracking_areas(acceptance));
  if (bearers) message.byte(0x57).byte(2).byte(*bearers).byte(*bearers >> 8);
  return end_acceptance(message, acceptance);
}

Pdu detach_accept() { return Writer(EmmType::detach_accept).pdu(); }

Pdu with_cause(EmmType type, EmmCause cause) { return Writer(type).byte(cause).pdu(); }

// §8.2.3.
Pdu attach_reject(int transaction, EsmCause cause) {
  const Pdu esm = with_cause(EsmType::pdn_connectivity_reject, 0, transaction, cause);
  return Writer(EmmType::attach_reject).byte(EmmCause::esm_failure).byte(0x78).lv_e(esm).pdu();
}

Pdu information_request(int transaction) { return Writer(EsmType::information_request, 0, transaction).pdu(); }

Pdu with_cause(EsmType type, int bearer, int transaction, EsmCause cause) {
  return Writer(type, bearer, transaction).byte(cause).pdu();
}

}  // namespace ebb::nas
