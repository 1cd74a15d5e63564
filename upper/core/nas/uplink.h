#pragma once

// The plain NAS messages that a UE sends, as far as the core reads them (TS 24.301 §8).

#include <optional>
#include <variant>

#include "upper/core/nas/fields.h"

namespace ebb::nas {

/// At most one is there: an IMEI is neither.
struct Identity {
  Imsi imsi{};
  std::optional<Guti> guti{};
};

/// §9.9.4.10.
enum class PdnType { ipv4 = 1, ipv6 = 2, ipv4v6 = 3 };

/// Any ESM message. Only a PDN connectivity request and an information response have more than the header.
struct EsmMessage {
  EsmType type{};
  int bearer = 0;
  int transaction = 0;
  PdnType pdn_type{};
  bool has_more_information = false;  ///< The APN and options come when asked for, under ciphering.
  Apn apn{};
  std::optional<IpcpRequest> ipcp{};
};

struct AttachRequest {
  bool is_combined = false;
  bool is_emergency = false;
  int key_set = kNoKey;
  Identity identity{};
  SecurityCapability capability{};
  EsmMessage pdn{};
};

struct AttachComplete {
  EsmMessage esm{};
};

struct DetachRequest {
  bool is_switch_off = false;
  bool is_from_eps = true;  ///< Or else from circuit-switched services alone.
  Identity identity{};
};

/// TRACKING AREA UPDATE REQUEST.
struct UpdateRequest {
  bool is_combined = false;
  bool is_active = false;  ///< It wants its bearer set up.
  Identity identity{};
  std::optional<uint16_t> bearers{};  ///< Bit n is set if the UE holds bearer n.
};

struct ExtendedServiceRequest {};

struct IdentityResponse {
  Imsi imsi{};  ///< Empty if it gave something else.
};

struct AuthenticationResponse {
  lte::Bounded<uint8_t, 16> res{};
};

struct AuthenticationFailure {
  EmmCause cause{};
  std::optional<std::array<uint8_t, 14>> auts{};
};

struct SecurityModeComplete {};
struct SecurityModeReject {};
struct EmmStatus {};

/// An EMM message of a type that the core does not take.
struct UnknownMessage {};
/// An EMM message whose mandatory part is cut short or wrong.
struct BrokenMessage {
  EmmType type{};
};

using Uplink =
    std::variant<AttachRequest, AttachComplete, DetachRequest, UpdateRequest, ExtendedServiceRequest,
                 IdentityResponse, AuthenticationResponse, AuthenticationFailure, SecurityModeComplete,
                 SecurityModeReject, EmmStatus, EsmMessage, UnknownMessage, BrokenMessage>;

/// Nothing if it is not a plain EMM or ESM message at all. An optional element that is unknown is skipped, and
/// one that is wrong counts as absent (§7.6, §7.7).
std::optional<Uplink> decode(Bytes message);

}  // namespace ebb::nas
