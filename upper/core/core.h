#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <variant>

#include "lte/bounded.h"
#include "upper/core/settings.h"
#include "upper/identities.h"

namespace ebb::core {

/// The eNB's name for one RRC connection, as its UE S1AP ID would be. A call that names a connection which has
/// ended does nothing, and the eNB must likewise ignore a command for one.
struct Connection {
  int slot = 0;         ///< Below the number of connections that the core was made for. Free after its release.
  uint32_t serial = 0;  ///< Differs from that of every earlier connection in the slot.

  bool operator==(const Connection&) const = default;
};

/// The longest downlink NAS message, and the longest IP packet either way.
inline constexpr int kMaxNasBytes = 256;
inline constexpr int kMaxPacketBytes = 1500;
using NasPdu = lte::Bounded<uint8_t, kMaxNasBytes>;

/// TS 36.413 §9.2.1.3.
enum class ReleaseCause {
  normal,
  inactivity,
  radio_link_lost,
  detach,
  rejected,    ///< The UE was refused, or failed a check, or stopped answering.
  superseded,  ///< The UE has come back on another connection, so nobody listens on this one.
};

/// DOWNLINK NAS TRANSPORT.
struct DownlinkNas {
  Connection connection{};
  NasPdu nas{};
};

/// INITIAL CONTEXT SETUP REQUEST: start security and set up the default bearer. It comes at most once a
/// connection, and is answered by `context_set_up` or `context_failed`.
struct ContextSetup {
  Connection connection{};
  /// Its place in `Settings::subscribers`. A core behind S1 would leave it empty.
  std::optional<int> subscriber{};
  security::Key256 kenb{};
  Ciphering ciphering = Ciphering::eea0;  ///< The UE has said that it can do this, and EIA2.
  int erab_id = 5;                        ///< The EPS bearer identity.
  int qci = 9;
  NasPdu nas{};  ///< Unless empty, it goes in the reconfiguration that sets up the bearer.
};

/// UE CONTEXT RELEASE COMMAND: deliver the NAS messages that came before it, release the UE, and answer with
/// `release_complete`.
struct Release {
  Connection connection{};
  ReleaseCause cause = ReleaseCause::normal;
};

/// PAGING: page once, at the UE's next occasion. The core repeats it.
struct Paging {
  upper::STmsi s_tmsi{};
  int ue_id = 0;  ///< IMSI mod 1024 (TS 36.304 §7.1).
};

using Command = std::variant<DownlinkNas, ContextSetup, Release, Paging>;

/// An IP packet for the default bearer of a connection whose context is set up.
struct DownlinkPacket {
  Connection connection{};
  std::span<const uint8_t> bytes{};  ///< Valid until the next call to the core.
};

/// A core network as an eNB sees it, in the shape of S1AP (TS 36.413) and GTP-U. One thread calls it. No call
/// waits, allocates, throws or calls back: what the core has to say is polled.
class Core {
 public:
  virtual ~Core() = default;

  /// Runs the timers. `now_ms` is air time, and never goes back. Call it once a subframe.
  virtual void advance(int64_t now_ms) = 0;

  /// INITIAL UE MESSAGE: opens a connection with the NAS message of RRCConnectionSetupComplete, and the S-TMSI
  /// of its request if it had one.
  virtual void initial_message(Connection connection, std::optional<upper::STmsi> s_tmsi,
                               std::span<const uint8_t> nas) = 0;
  virtual void uplink_nas(Connection connection, std::span<const uint8_t> nas) = 0;
  /// Security is on and the UE has confirmed the bearer. No packet passes either way before this.
  virtual void context_set_up(Connection connection) = 0;
  /// The core answers with a `Release`.
  virtual void context_failed(Connection connection) = 0;
  /// The core answers with a `Release` of the same cause.
  virtual void request_release(Connection connection, ReleaseCause cause) = 0;
  /// The connection is gone. This may also come unasked, in place of `request_release`.
  virtual void release_complete(Connection connection) = 0;
  virtual void uplink_packet(Connection connection, std::span<const uint8_t> packet) = 0;

  /// The next command, in the order they were given. Poll until there is none, once a subframe.
  virtual std::optional<Command> poll_command() = 0;
  /// The next packet. Poll until there is none, once a subframe: what the bearer has no room for is the eNB's
  /// to drop.
  virtual std::optional<DownlinkPacket> poll_packet() = 0;
};

}  // namespace ebb::core
