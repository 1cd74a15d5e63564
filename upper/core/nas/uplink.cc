#include "upper/core/nas/uplink.h"

#include <algorithm>

namespace ebb::nas {
namespace {

/// Past the end it gives nothing, and remembers that.
class Reader {
 public:
  explicit Reader(Bytes bytes) : rest_(bytes) {}

  Bytes take(size_t size) {
    if (size > rest_.size()) {
      overrun_ = true;
      return rest_ = {};
    }
    const Bytes taken = rest_.first(size);
    rest_ = rest_.subspan(size);
    return taken;
  }
  uint32_t number(int size) {
    uint32_t value = 0;
    for (const uint8_t byte : take(size)) value = value << 8 | byte;
    return value;
  }
  uint8_t byte() { return static_cast<uint8_t>(number(1)); }
  /// Formats LV and LV-E (TS 24.007 §11.2.1.1).
  Bytes lv() { return take(number(1)); }
  Bytes lv_e() { return take(number(2)); }

  bool at_end() const { return rest_.empty(); }
  bool overrun() const { return overrun_; }

 private:
  Bytes rest_;
  bool overrun_ = false;
};

/// An element of format TV, whose length only the message's table tells.
struct FixedElement {
  uint8_t iei;
  int value_bytes;
};
/// Old P-TMSI signature, last visited TAI, DRX parameter, old LAI, additional information requested; and for an
/// update, NonceUE (§8.2.4, §8.2.29).
constexpr std::array<FixedElement, 6> kUpdateElements = {
    {{0x19, 3}, {0x52, 5}, {0x5c, 2}, {0x13, 5}, {0x17, 1}, {0x55, 4}}};
constexpr std::span<const FixedElement> kAttachElements = std::span(kUpdateElements).first(5);

constexpr uint8_t kProtocolOptionsIei = 0x27;
constexpr uint8_t kApnIei = 0x28;
constexpr uint8_t kAutsIei = 0x30;
constexpr uint8_t kMsNetworkCapabilityIei = 0x31;
constexpr uint8_t kBearerStatusIei = 0x57;
constexpr uint8_t kInformationTransferIei = 0xd0;

/// The value of the first optional element with this IEI; of one that shares a byte with its IEI, that byte.
/// The IEI of any element that is not `fixed` tells its format (TS 24.007 §11.2.4).
Bytes find_element(Reader elements, uint8_t wanted, std::span<const FixedElement> fixed = {}) {
  while (!elements.at_end()) {
    const Bytes first = elements.take(1);
    const uint8_t iei = first[0];
    if (iei >= 0x80) {
      if ((iei & 0xf0) == wanted) return first;
      continue;
    }
    const auto known = std::ranges::find(fixed, iei, &FixedElement::iei);
    const Bytes value = known != fixed.end() ? elements.take(known->value_bytes)
                        : iei >= 0x70        ? elements.lv_e()
                                             : elements.lv();
    if (iei == wanted) return value;
  }
  return {};
}

/// TS 24.008 §10.5.1.4.
Imsi read_imsi(Bytes value) {
  constexpr int kImsiType = 1;
  if (value.empty() || (value[0] & 7) != kImsiType) return {};
  const bool is_odd = (value[0] & 8) != 0;
  const int digits = 2 * static_cast<int>(value.size()) - (is_odd ? 1 : 2);
  if (digits > Imsi::capacity()) return {};
  Imsi imsi;
  for (int nibble = 1; nibble <= digits; ++nibble) {
    const int digit = value[nibble / 2] >> 4 * (nibble % 2) & 0xf;
    if (digit > 9) return {};
    imsi.push_back(static_cast<char>('0' + digit));
  }
  return imsi;
}

/// §9.9.3.12.
Identity read_identity(Bytes value) {
  constexpr int kGutiType = 6;
  if (value.size() != 11 || (value[0] & 7) != kGutiType) return {.imsi = read_imsi(value)};
  Reader reader(value.subspan(1));
  return {.guti = Guti{.plmn = {reader.byte(), reader.byte(), reader.byte()},
                       .mme_group = static_cast<uint16_t>(reader.number(2)),
                       .s_tmsi = {.mme_code = reader.byte(), .m_tmsi = reader.number(4)}}};
}

/// What the security mode command must replay (§9.9.3.36), from the UE network capability (§9.9.3.34) and the
/// MS network capability (TS 24.008 §10.5.5.12). A UE refuses a command that differs from what it sent.
SecurityCapability security_capability(Bytes ue, Bytes ms) {
  const auto at = [](Bytes bytes, size_t i) { return i < bytes.size() ? bytes[i] : uint8_t{0}; };
  const auto gea = static_cast<uint8_t>((at(ms, 0) & 0x80) >> 1 | (at(ms, 1) & 0x7e) >> 1);
  // The top bit of the UIA byte is not an algorithm.
  SecurityCapability capability{at(ue, 0), at(ue, 1), at(ue, 2), static_cast<uint8_t>(at(ue, 3) & 0x7f), gea};
  if (gea == 0) capability.resize(capability[2] == 0 && capability[3] == 0 ? 2 : 4);
  return capability;
}

Apn read_apn(Bytes value) {
  if (std::ssize(value) > Apn::capacity()) return {};
  const auto is_printable = [](uint8_t c) { return c > ' ' && c <= '~'; };
  for (Reader labels(value); !labels.at_end();) {
    const Bytes label = labels.lv();
    if (label.empty() || !std::ranges::all_of(label, is_printable)) return {};
  }
  Apn apn;
  for (const uint8_t byte : value) apn.push_back(byte);
  return apn;
}

/// TS 24.008 §10.5.6.3, RFC 1661 §5.1.
std::optional<IpcpRequest> read_ipcp(Bytes protocol_options) {
  constexpr int kConfigureRequest = 1;
  Reader containers(protocol_options);
  for (containers.byte(); !containers.at_end();) {
    const uint32_t container = containers.number(2);
    Reader packet(containers.lv());
    if (container != kIpcpContainer || packet.byte() != kConfigureRequest) continue;
    IpcpRequest request{.identifier = packet.byte()};
    for (packet.number(2); !packet.at_end();) {
      const int option = packet.byte();
      packet.take(std::max(packet.byte() - 2, 0));
      for (const int i : {0, 1}) request.wants_dns[i] |= option == kIpcpPrimaryDns + 2 * i;
    }
    return request;
  }
  return std::nullopt;
}

std::optional<EsmMessage> read_esm(Bytes bytes) {
  Reader reader(bytes);
  const uint8_t first = reader.byte();
  EsmMessage message{.bearer = first >> 4, .transaction = reader.byte()};
  message.type = EsmType{reader.byte()};
  const bool is_request = message.type == EsmType::pdn_connectivity_request;
  if (is_request) message.pdn_type = static_cast<PdnType>(reader.byte() >> 4 & 7);
  // The bearer that it means is in the body.
  if (message.type == EsmType::pdn_disconnect_request) message.bearer = reader.byte() & 0xf;
  if ((first & 0xf) != kEsm || reader.overrun()) return std::nullopt;
  if (is_request || message.type == EsmType::information_response) {
    const Bytes flag = find_element(reader, kInformationTransferIei);
    message.has_more_information = !flag.empty() && (flag[0] & 1) != 0;
    message.apn = read_apn(find_element(reader, kApnIei));
    message.ipcp = read_ipcp(find_element(reader, kProtocolOptionsIei));
  }
  return message;
}

/// §8.2.4.
std::optional<Uplink> read_attach_request(Reader& reader) {
  const uint8_t first = reader.byte();
  const Bytes identity = reader.lv();
  const Bytes capability = reader.lv();
  const std::optional<EsmMessage> pdn = read_esm(reader.lv_e());
  if (identity.empty() || capability.size() < 2 || !pdn || pdn->type != EsmType::pdn_connectivity_request) {
    return std::nullopt;
  }
  return AttachRequest{.is_combined = (first & 7) == 2,
                       .is_emergency = (first & 7) == 6,
                       .key_set = first >> 4 & 7,
                       .identity = read_identity(identity),
                       .capability = security_capability(
                           capability, find_element(reader, kMsNetworkCapabilityIei, kAttachElements)),
                       .pdn = *pdn};
}

/// §8.2.29.
UpdateRequest read_update_request(Reader& reader) {
  const uint8_t first = reader.byte();
  UpdateRequest request{.is_combined = (first & 7) == 1 || (first & 7) == 2,
                        .is_active = (first & 8) != 0,
                        .identity = read_identity(reader.lv())};
  const Bytes bearers = find_element(reader, kBearerStatusIei, kUpdateElements);
  if (bearers.size() >= 2) request.bearers = static_cast<uint16_t>(bearers[1] << 8 | bearers[0]);
  return request;
}

/// §8.2.5.
AuthenticationFailure read_authentication_failure(Reader& reader) {
  AuthenticationFailure failure{.cause = EmmCause{reader.byte()}};
  const Bytes auts = find_element(reader, kAutsIei);
  if (auts.size() == 14) std::ranges::copy(auts, failure.auts.emplace().begin());
  return failure;
}

/// Nothing if the mandatory part is wrong in a way that the reader does not notice.
std::optional<Uplink> read_emm(EmmType type, Reader& reader) {
  switch (type) {
    case EmmType::attach_request:
      return read_attach_request(reader);
    case EmmType::attach_complete:
      if (const std::optional<EsmMessage> esm = read_esm(reader.lv_e())) return AttachComplete{*esm};
      return std::nullopt;
    case EmmType::detach_request: {
      const uint8_t first = reader.byte();
      return DetachRequest{.is_switch_off = (first & 8) != 0,
                           .is_from_eps = (first & 7) != 2,
                           .identity = read_identity(reader.lv())};
    }
    case EmmType::update_request:
      return read_update_request(reader);
    case EmmType::extended_service_request:
      return ExtendedServiceRequest{};
    case EmmType::identity_response:
      return IdentityResponse{read_imsi(reader.lv())};
    case EmmType::authentication_response: {
      AuthenticationResponse response;
      for (const uint8_t byte : reader.lv()) {
        if (response.res.full()) return std::nullopt;
        response.res.push_back(byte);
      }
      return response;
    }
    case EmmType::authentication_failure:
      return read_authentication_failure(reader);
    case EmmType::security_mode_complete:
      return SecurityModeComplete{};
    case EmmType::security_mode_reject:
      return SecurityModeReject{};
    case EmmType::status:
      return EmmStatus{};
    default:
      return UnknownMessage{};
  }
}

}  // namespace

std::optional<Uplink> decode(Bytes message) {
  if (message.size() < 2) return std::nullopt;
  if (message[0] != kEmm) return read_esm(message);
  const EmmType type{message[1]};
  Reader reader(message.subspan(2));
  const std::optional<Uplink> uplink = read_emm(type, reader);
  if (!uplink || reader.overrun()) return BrokenMessage{type};
  return uplink;
}

}  // namespace ebb::nas
