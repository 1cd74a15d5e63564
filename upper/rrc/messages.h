#pragma once

// The RRC messages of paging and of a connection (TS 36.331 §6.2), for both ends. Nothing here allocates or
// throws. A writer returns the size, or 0 if a value has no encoding or `out` is too short. A reader takes any
// bytes, returns none for a malformed message, and skips extensions and padding.

#include <cstdint>
#include <optional>
#include <span>
#include <variant>

#include "upper/identities.h"
#include "upper/rrc/capabilities.h"
#include "upper/rrc/dedicated.h"

namespace ebb::rrc {

/// A message with a longer one counts as malformed.
using NasPdu = lte::Bounded<uint8_t, 1024>;
/// No downlink message is longer.
inline constexpr int kMaxDownlinkBytes = 1536;

/// A message of a kind that ebb does not use. It cannot be written.
struct Other {};

struct Paging {
  lte::Bounded<upper::STmsi, 16> ues{};  ///< For the packet domain. A reader passes over those paged by IMSI.
};

enum class EstablishmentCause { emergency, high_priority, mt_access, mo_signalling, mo_data, other };

struct ConnectionRequest {
  std::optional<upper::STmsi> s_tmsi{};
  uint64_t random = 0;  ///< 40 bits, from a UE that has no S-TMSI.
  EstablishmentCause cause = EstablishmentCause::mo_signalling;
};

enum class ReestablishmentCause { reconfiguration_failure, handover_failure, other };

struct ReestablishmentRequest {
  lte::Rnti rnti = 0;
  int pci = 0;
  uint16_t short_mac = 0;
  ReestablishmentCause cause = ReestablishmentCause::other;
};

struct ConnectionSetup {
  int transaction = 0;  ///< 0 to 3, as in every message.
  RadioConfig radio{};
};

struct ConnectionReject {
  int wait_s = 1;  ///< 1 to 16.
};

struct ReestablishmentReject {};

struct DlInformationTransfer {
  int transaction = 0;
  NasPdu nas{};
};

/// Integrity is always EIA2.
struct SecurityModeCommand {
  int transaction = 0;
  int ciphering = 0;  ///< n of EEAn.
};

/// Asks for the E-UTRA capabilities.
struct CapabilityEnquiry {
  int transaction = 0;
  /// If there are any, a UE of Release 11 or later lists their combinations first. Older UEs ignore this.
  lte::Bounded<int, 16> bands{};
};

struct Reconfiguration {
  int transaction = 0;
  NasPdu nas{};  ///< Left out if empty.
  RadioConfig radio{};
  lte::Bounded<SecondaryConfig, lte::kMaxCarriers - 1> secondaries{};
};

struct ConnectionRelease {
  int transaction = 0;
};

struct SetupComplete {
  int transaction = 0;
  NasPdu nas{};
};

struct UlInformationTransfer {
  NasPdu nas{};
};

struct SecurityModeComplete {
  int transaction = 0;
};

struct SecurityModeFailure {
  int transaction = 0;
};

struct CapabilityInformation {
  int transaction = 0;
  std::optional<Capabilities> eutra{};  ///< None if the UE sent none, or they cannot be read.
};

struct ReconfigurationComplete {
  int transaction = 0;
};

using UlCcch = std::variant<Other, ConnectionRequest, ReestablishmentRequest>;
using DlCcch = std::variant<Other, ConnectionSetup, ConnectionReject, ReestablishmentReject>;
using UlDcch = std::variant<Other, SetupComplete, UlInformationTransfer, SecurityModeComplete,
                            SecurityModeFailure, CapabilityInformation, ReconfigurationComplete>;
using DlDcch = std::variant<Other, DlInformationTransfer, SecurityModeCommand, CapabilityEnquiry,
                            Reconfiguration, ConnectionRelease>;

// The eNB's end.
int write_paging(Paging message, std::span<uint8_t> out);
int write_dl_ccch(DlCcch message, std::span<uint8_t> out);
int write_dl_dcch(DlDcch message, std::span<uint8_t> out);
std::optional<UlCcch> read_ul_ccch(std::span<const uint8_t> bytes);
std::optional<UlDcch> read_ul_dcch(std::span<const uint8_t> bytes);

// The UE's end. It reads a configuration only in the form that ebb writes, and takes `primary` from the MIB and
// SIB1.
std::optional<Paging> read_paging(std::span<const uint8_t> bytes);
std::optional<DlCcch> read_dl_ccch(std::span<const uint8_t> bytes);
std::optional<DlDcch> read_dl_dcch(std::span<const uint8_t> bytes, const lte::Cell& primary);
int write_ul_ccch(UlCcch message, std::span<uint8_t> out);
int write_ul_dcch(UlDcch message, std::span<uint8_t> out);

}  // namespace ebb::rrc
