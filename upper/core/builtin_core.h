#pragma once

#include <vector>

#include "upper/core/core.h"
#include "upper/core/gateway.h"
#include "upper/core/hss.h"
#include "upper/core/nas/downlink.h"
#include "upper/core/nas/protection.h"
#include "upper/core/nas/uplink.h"
#include "upper/core/ring.h"
#include "upper/core/status.h"

namespace ebb::core {

/// The MME (TS 24.301), with the HSS and the gateway behind it. docs/core.md says what it answers to what.
///
/// What is known of a subscriber lasts in its `Registration`, and what happens on a connection in its
/// `Session`. A session changes a registration only once it owns it, which takes a message under that
/// subscriber's keys.
class BuiltinCore : public Core {
 public:
  /// `settings` are as config/ has checked them. The port must outlive the core.
  BuiltinCore(const Settings& settings, int max_connections, PacketPort& port);

  void advance(int64_t now_ms) override;
  void initial_message(Connection connection, std::optional<upper::STmsi> s_tmsi, nas::Bytes pdu) override;
  void uplink_nas(Connection connection, nas::Bytes pdu) override;
  void context_set_up(Connection connection) override;
  void context_failed(Connection connection) override;
  void request_release(Connection connection, ReleaseCause cause) override;
  void release_complete(Connection connection) override;
  void uplink_packet(Connection connection, std::span<const uint8_t> packet) override;
  std::optional<Command> poll_command() override;
  std::optional<DownlinkPacket> poll_packet() override { return gateway_.poll(); }

  /// It must not overlap the calls above.
  Status status() const { return status_; }
  /// The oldest event. One other thread may call this while the core runs.
  std::optional<Event> poll_event();

 private:
  static constexpr int kDefaultBearer = 5;
  static constexpr int kQci = 9;

  /// What a session waits for. From `identity` to `attach_complete` that is the answer to a question.
  enum class Step {
    closed,
    first_message,
    identity,
    authentication,
    security_mode,
    esm_information,
    attach_complete,
    nothing,  ///< Its UE is attached.
    release,
  };
  enum class RadioBearer { none, requested, up };

  struct Session {
    Connection connection{};
    Step step = Step::closed;
    nas::Imsi imsi{};
    std::optional<int> subscriber{};  ///< Who the UE says it is.
    RadioBearer radio_bearer = RadioBearer::none;
    int64_t radio_bearer_deadline_ms = 0;

    nas::Pdu question{};  ///< The plain message that `step` waits for the answer to.
    int times_asked = 0;
    int64_t asked_ms = 0;

    // An attach in progress.
    nas::AttachRequest request{};
    Challenge challenge{};
    bool has_resynchronised = false;
    nas::SecurityContext new_security{};
    uint32_t kenb_count = 0;
  };

  struct Registration {
    bool is_attached = false;
    Session* owner = nullptr;
    nas::SecurityContext security{};
    uint32_t m_tmsi = 0;
    int64_t idle_since_ms = 0;
    int pages = 0;
    int64_t next_page_ms = 0;
  };

  // builtin_core.cc: connections, and what passes on them.
  Session* find(Connection connection);
  /// The subscriber whose registration it owns.
  std::optional<int> owned(const Session& session) const;
  void take_over(Session& session, int subscriber);
  void disown(Session& session);
  void forget(int subscriber);
  void set_up_bearer(Session& session, int subscriber, uint32_t uplink_count, const nas::Pdu& pdu);
  void route_packets(Session& session);
  void release(Session& session, ReleaseCause cause);
  void refuse(Session& session, Refusal refusal, const nas::Pdu& reject = {});
  nas::Pdu protect(Session& session, const nas::Pdu& message);
  void send(Session& session, const nas::Pdu& message);
  bool give(const Command& command, bool is_vital);
  void report(Event::Kind kind, int subscriber);
  void report(const Event& event);

  // dispatch.cc: which messages are heard, and who hears them.
  std::optional<int> registered_as(const upper::STmsi& s_tmsi) const;
  std::optional<int> registered_as(const std::optional<nas::Guti>& named) const;
  nas::Guti guti(uint32_t m_tmsi) const;
  void hear_stranger(Session& session, nas::Bytes pdu);
  void hear_owner(Session& session, int subscriber, nas::Bytes pdu);
  void answer_esm(Session& session, int subscriber, const nas::EsmMessage& message);

  // attach.cc
  void start_attach(Session& session, const nas::AttachRequest& request);
  void identify(Session& session, const nas::Imsi& imsi);
  void authenticate(Session& session, int subscriber);
  void check_response(Session& session, const nas::AuthenticationResponse& response);
  void check_failure(Session& session, int subscriber, const nas::AuthenticationFailure& failure);
  void adopt_security(Session& session, int subscriber);
  void ask_for_information(Session& session, int subscriber);
  void take_information(Session& session, int subscriber, const nas::EsmMessage& response);
  void accept_attach(Session& session, int subscriber);
  void complete_attach(Session& session, int subscriber, const nas::AttachComplete& complete);
  void await(Session& session, Step step, const nas::Pdu& question);
  void ask(Session& session, Step step, const nas::Pdu& question);
  void run_timers(Session& session);

  // mobility.cc: an attached UE.
  void resume(Session& session, std::optional<int> subscriber, nas::Bytes pdu);
  void refuse_unknown(Session& session, nas::EmmType reject);
  void update(Session& session, const nas::UpdateRequest& request);
  void detach(Session& session, const nas::DetachRequest& request);
  void end_registration(Session& session, int subscriber);
  void watch_idle(int subscriber);

  std::array<uint8_t, 3> plmn_;
  int tac_;
  nas::Apn apn_;
  std::vector<Address> dns_;
  int mtu_;
  Ciphering ciphering_;

  Status status_{};
  Hss hss_;
  Gateway gateway_;
  nas::Protection protection_;
  security::Kdf kdf_;
  Unpredictable random_;
  std::vector<Session> sessions_;
  std::vector<Registration> registrations_;
  Ring<Command> commands_;
  Ring<Event> events_;
  int64_t now_ms_ = 0;
  int64_t next_timers_ms_ = 0;
};

}  // namespace ebb::core
