#pragma once

// What NAS messages of both directions are made of (TS 24.301 §9).

#include <array>
#include <cstdint>
#include <span>

#include "lte/bounded.h"
#include "upper/identities.h"

namespace ebb::nas {

using Bytes = std::span<const uint8_t>;
/// A downlink message.
using Pdu = lte::Bounded<uint8_t, 256>;
/// Its digits, as text.
using Imsi = lte::Bounded<char, 15>;
/// Labels, each after its length (TS 23.003 §9.1). Empty if none is named.
using Apn = lte::Bounded<uint8_t, 100>;
/// The value of the UE security capability element (§9.9.3.36): EEA, EIA, and perhaps UEA, UIA and GEA.
using SecurityCapability = lte::Bounded<uint8_t, 5>;

/// Protocol discriminators (TS 24.007 §11.2.3.1.1).
inline constexpr int kEsm = 2;
inline constexpr int kEmm = 7;

/// The key set identifiers of native contexts are below this, which says that there is no key (§9.9.3.21).
inline constexpr int kNoKey = 7;

struct Guti {
  std::array<uint8_t, 3> plmn{};
  uint16_t mme_group = 0;
  upper::STmsi s_tmsi{};

  bool operator==(const Guti&) const = default;
};

/// TS 24.008 §10.5.1.3.
inline std::array<uint8_t, 3> plmn_bytes(const upper::Plmn& plmn) {
  const auto pair = [](int low, int high) { return static_cast<uint8_t>(high << 4 | low); };
  const bool is_long = plmn.mnc_digits == 3;
  const int leading = is_long ? plmn.mnc / 10 : plmn.mnc;
  return {pair(plmn.mcc / 100, plmn.mcc / 10 % 10), pair(plmn.mcc % 10, is_long ? plmn.mnc % 10 : 0xf),
          pair(leading / 10, leading % 10)};
}

/// §9.9.3.9.
enum class EmmCause : uint8_t {
  identity_unknown = 9,
  no_suitable_cells = 15,
  no_cs_domain = 18,
  esm_failure = 19,
  synch_failure = 21,
  security_mismatch = 23,
  no_bearer_active = 40,
  invalid_mandatory_information = 96,
  unknown_message = 97,
  wrong_state = 98,
};

/// §9.9.4.4.
enum class EsmCause : uint8_t {
  unknown_pdn_type = 28,
  not_supported = 32,
  invalid_bearer = 43,
  last_pdn = 49,
  ipv4_only = 50,
  no_esm_information = 53,
  unknown_message = 97,
};

/// §9.8.
enum class EsmType : uint8_t {
  activate_default_bearer = 0xc1,
  default_bearer_accept = 0xc2,
  pdn_connectivity_request = 0xd0,
  pdn_connectivity_reject = 0xd1,
  pdn_disconnect_request = 0xd2,
  pdn_disconnect_reject = 0xd3,
  bearer_allocation_request = 0xd4,
  bearer_allocation_reject = 0xd5,
  bearer_modification_request = 0xd6,
  bearer_modification_reject = 0xd7,
  information_request = 0xd9,
  information_response = 0xda,
  status = 0xe8,
};

/// §9.8.
enum class EmmType : uint8_t {
  attach_request = 0x41,
  attach_accept = 0x42,
  attach_complete = 0x43,
  attach_reject = 0x44,
  detach_request = 0x45,
  detach_accept = 0x46,
  update_request = 0x48,
  update_accept = 0x49,
  update_reject = 0x4b,
  extended_service_request = 0x4c,
  service_reject = 0x4e,
  authentication_request = 0x52,
  authentication_response = 0x53,
  authentication_reject = 0x54,
  identity_request = 0x55,
  identity_response = 0x56,
  authentication_failure = 0x5c,
  security_mode_command = 0x5d,
  security_mode_complete = 0x5e,
  security_mode_reject = 0x5f,
  status = 0x60,
};

/// Containers of the protocol configuration options (TS 24.008 §10.5.6.3).
inline constexpr int kIpcpContainer = 0x8021;
inline constexpr int kDnsContainer = 0x000d;
inline constexpr int kMtuContainer = 0x0010;
/// IPCP's option for the primary DNS server; the secondary's is two up (RFC 1877).
inline constexpr int kIpcpPrimaryDns = 129;

/// An IPCP Configure-Request, the older way to ask for DNS servers.
struct IpcpRequest {
  uint8_t identifier = 0;
  std::array<bool, 2> wants_dns{};
};

}  // namespace ebb::nas
