#pragma once

#include <optional>
#include <span>

#include "mac/mac.h"
#include "upper/bearers.h"
#include "upper/core/core.h"
#include "upper/rrc/messages.h"
#include "upper/settings.h"

namespace ebb::upper {

struct RrcStats {
  int connections = 0;  ///< Open now.
  int64_t setups = 0;
  int64_t rejects = 0;
  int64_t reestablishments_rejected = 0;
  int64_t reconfigurations = 0;
  int64_t links_lost = 0;
  int64_t procedures_failed = 0;   ///< The UE refused one, or did not answer in time.
  int64_t messages_discarded = 0;  ///< Unreadable, or failed their integrity check.
  int64_t packets_dropped = 0;     ///< In the downlink, by a full queue.
};

/// What the connections of one eNB share.
struct RrcContext {
  std::span<const lte::Cell> cells;
  const Settings& settings;
  core::Core& core;
  mac::Mac* mac = nullptr;
  security::Kdf kdf{};
  RrcStats stats{};
  int64_t now_ms = 0;
};

/// The eNB's side of one RRC connection (TS 36.331 §5.3), made once and used for one UE after another.
class RrcConnection {
 public:
  /// What a UE is set up for until its capabilities are known.
  static lte::UeProfile first_profile(const RrcContext& context);

  RrcConnection(RrcContext& context, int slot);

  bool is_open() const { return state_ != State::closed; }
  /// Its data bearer is up.
  bool is_serving() const { return state_ == State::serving; }
  lte::Rnti rnti() const { return rnti_; }
  core::Connection id() const { return id_; }
  /// What its reconfiguration gave it.
  const std::optional<lte::UeProfile>& profile() const { return profile_; }
  /// The release that the UE has declared.
  int release() const { return release_; }

  // From the MAC.
  void open(lte::Rnti rnti, std::optional<STmsi> s_tmsi);
  void close();
  /// Runs the timers.
  void tick();
  int queued_bytes(int lcid);
  int pull(int lcid, std::span<uint8_t> pdu);
  void deliver(int lcid, std::span<const uint8_t> pdu);
  /// Gives the UE its PUCCH and SRS resources again.
  void restore();

  // From the core.
  void obey(const core::DownlinkNas& command);
  void obey(const core::ContextSetup& command);
  void obey(const core::Release& command);
  void send_packet(std::span<const uint8_t> packet);

 private:
  enum class State {
    closed,
    setting_up,
    signalling,  ///< The UE talks to the core, which has not yet asked for a bearer.
    securing,
    enquiring,
    reconfiguring,
    serving,
    failing,    ///< The core has been asked for a release.
    draining,   ///< Its last NAS messages are on their way.
    releasing,  ///< So is RRCConnectionRelease.
    ending,     ///< The MAC has been told.
  };

  void enter(State state, std::optional<int> limit_ms);
  void on_timeout();
  /// Gives up the procedure under way.
  void fail();
  void end();

  void on_sdu(int lcid, std::span<uint8_t> pdu);
  void on_message(const rrc::UlDcch& message, std::span<const uint8_t> pdu);
  void on_security_complete(std::span<const uint8_t> pdu);
  void reconfigure(const std::optional<rrc::Capabilities>& capabilities);
  std::optional<lte::UeConfig> find_room(const rrc::Capabilities& capabilities) const;
  /// Starts a procedure, whose answer must name the same transaction.
  template <class Message>
  void ask(Message message, State awaiting);
  bool send(const rrc::DlDcch& message, int lcid = kSrb1.lcid);

  RrcContext& context_;
  core::Connection id_;
  Bearers bearers_;

  State state_ = State::closed;
  std::optional<int64_t> deadline_ms_;
  lte::Rnti rnti_ = 0;
  std::optional<STmsi> s_tmsi_;
  bool known_to_core_ = false;
  int transaction_ = 0;
  int eps_bearer_ = 0;
  core::NasPdu bearer_nas_;  // Waits for the reconfiguration.
  std::optional<lte::UeProfile> profile_;
  int release_ = 8;
  int queue_limit_bytes_ = 0;
};

}  // namespace ebb::upper
