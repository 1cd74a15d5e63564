#pragma once

// The plain NAS messages that the core sends (TS 24.301 §8).

#include <optional>
#include <string_view>

#include "upper/core/nas/fields.h"

namespace ebb::nas {

/// T3412, as every accept gives it: the standard's default of 54 minutes.
inline constexpr int kPeriodicUpdateMinutes = 54;

/// `name` is labels parted by dots, of at most 99 characters.
Apn apn_of(std::string_view name);

/// ACTIVATE DEFAULT EPS BEARER CONTEXT REQUEST.
struct DefaultBearer {
  int bearer = 5;
  int transaction = 0;
  int qci = 9;
  Apn apn{};
  uint32_t address = 0;
  bool lacks_ipv6 = false;          ///< Which the UE asked for as well.
  std::span<const uint32_t> dns{};  ///< At most two.
  int mtu = 1500;
  std::optional<IpcpRequest> ipcp{};
};

/// What an attach accept and an update accept share.
struct Acceptance {
  Guti guti{};
  int tac = 0;
  bool lacks_cs_domain = false;  ///< Which the UE asked for as well.
};

Pdu identity_request();
Pdu authentication_request(int key_set, std::span<const uint8_t, 16> rand, std::span<const uint8_t, 16> autn);
Pdu authentication_reject();
/// With EIA2.
Pdu security_mode_command(int eea, int key_set, const SecurityCapability& replayed);
Pdu attach_accept(const Acceptance& acceptance, const DefaultBearer& bearer);
/// The UE keeps its GUTI. Bit n of `bearers` is set if the core holds bearer n.
Pdu update_accept(const Acceptance& acceptance, std::optional<uint16_t> bearers);
Pdu detach_accept();
/// An attach, update or service reject, or a status.
Pdu with_cause(EmmType type, EmmCause cause);
/// An attach reject that carries the reject of its PDN connectivity request.
Pdu attach_reject(int transaction, EsmCause cause);

Pdu information_request(int transaction);
/// Any ESM reject, or a status.
Pdu with_cause(EsmType type, int bearer, int transaction, EsmCause cause);

}  // namespace ebb::nas
