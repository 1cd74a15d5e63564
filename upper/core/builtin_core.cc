#include "upper/core/builtin_core.h"

#include <utility>

namespace ebb::core {
namespace {

/// No timer is shorter than seconds.
constexpr int kTimerStepMs = 10;
/// How long the eNB may take over a context setup.
constexpr int kRadioBearerMs = 30'000;
constexpr int kMaxEvents = 1024;
/// A connection has at most a context setup and a release, which nothing repeats: room is kept for them.
constexpr int kVitalCommands = 2;
constexpr int kCommandsPerConnection = 8;

}  // namespace

BuiltinCore::BuiltinCore(const Settings& settings, int max_connections, PacketPort& port)
    : plmn_(nas::plmn_bytes(settings.plmn)),
      tac_(settings.tac),
      apn_(nas::apn_of(settings.apn)),
      dns_(settings.dns),
      mtu_(settings.mtu),
      ciphering_(settings.ciphering),
      hss_(settings),
      gateway_(settings, port, status_),
      sessions_(max_connections),
      registrations_(settings.subscribers.size()),
      commands_(kCommandsPerConnection * max_connections),
      events_(kMaxEvents) {}

void BuiltinCore::advance(int64_t now_ms) {
  now_ms_ = now_ms;
  gateway_.start_subframe();
  if (now_ms < next_timers_ms_) return;
  next_timers_ms_ = now_ms + kTimerStepMs;
  for (Session& session : sessions_) run_timers(session);
  for (int subscriber = 0; subscriber < std::ssize(registrations_); ++subscriber) watch_idle(subscriber);
}

void BuiltinCore::context_set_up(Connection connection) {
  Session* session = find(connection);
  if (session == nullptr || session->radio_bearer != RadioBearer::requested) return;
  session->radio_bearer = RadioBearer::up;
  route_packets(*session);
}

void BuiltinCore::context_failed(Connection connection) { request_release(connection, ReleaseCause::rejected); }

void BuiltinCore::request_release(Connection connection, ReleaseCause cause) {
  if (Session* session = find(connection)) release(*session, cause);
}

void BuiltinCore::release_complete(Connection connection) {
  Session* session = find(connection);
  if (session == nullptr) return;
  disown(*session);
  *session = {};
  --status_.connections;
}

void BuiltinCore::uplink_packet(Connection connection, std::span<const uint8_t> packet) {
  const Session* session = find(connection);
  if (session != nullptr && session->subscriber && session->radio_bearer == RadioBearer::up) {
    gateway_.send(*session->subscriber, packet);
  } else {
    ++status_.ul_dropped;
  }
}

std::optional<Command> BuiltinCore::poll_command() {
  Command* oldest = commands_.front();
  if (oldest == nullptr) return std::nullopt;
  // Leaves no key in the ring.
  std::optional<Command> command = std::exchange(*oldest, Release{});
  commands_.pop();
  return command;
}

std::optional<Event> BuiltinCore::poll_event() {
  const Event* oldest = events_.front();
  if (oldest == nullptr) return std::nullopt;
  const Event event = *oldest;
  events_.pop();
  return event;
}

BuiltinCore::Session* BuiltinCore::find(Connection connection) {
  if (connection.slot < 0 || connection.slot >= std::ssize(sessions_)) return nullptr;
  Session& session = sessions_[connection.slot];
  return session.step != Step::closed && session.connection == connection ? &session : nullptr;
}

std::optional<int> BuiltinCore::owned(const Session& session) const {
  const bool owns = session.subscriber && registrations_[*session.subscriber].owner == &session;
  return owns ? session.subscriber : std::nullopt;
}

void BuiltinCore::take_over(Session& session, int subscriber) {
  Registration& registration = registrations_[subscriber];
  if (registration.owner != nullptr) release(*registration.owner, ReleaseCause::superseded);
  registration.owner = &session;
  session.subscriber = subscriber;
  session.imsi = hss_.imsi(subscriber);
  session.step = Step::nothing;
}

void BuiltinCore::disown(Session& session) {
  session.radio_bearer = RadioBearer::none;
  const std::optional<int> subscriber = owned(session);
  if (!subscriber) return;
  Registration& registration = registrations_[*subscriber];
  registration.owner = nullptr;
  registration.idle_since_ms = now_ms_;
  gateway_.route(*subscriber, std::nullopt);
  if (!registration.is_attached) forget(*subscriber);
}

void BuiltinCore::forget(int subscriber) {
  if (registrations_[subscriber].is_attached) --status_.attached;
  registrations_[subscriber] = {};
  gateway_.withdraw(subscriber);
}

// TS 33.401 §7.2.6.2.
void BuiltinCore::set_up_bearer(Session& session, int subscriber, uint32_t uplink_count, const nas::Pdu& pdu) {
  session.radio_bearer = RadioBearer::requested;
  session.radio_bearer_deadline_ms = now_ms_ + kRadioBearerMs;
  give(ContextSetup{.connection = session.connection,
                    .subscriber = subscriber,
                    .kenb = kdf_.kenb(registrations_[subscriber].security.kasme, uplink_count),
                    .ciphering = ciphering_,
                    .erab_id = kDefaultBearer,
                    .qci = kQci,
                    .nas = pdu},
       true);
}

void BuiltinCore::route_packets(Session& session) {
  if (session.subscriber && session.radio_bearer == RadioBearer::up && session.step == Step::nothing) {
    gateway_.route(*session.subscriber, session.connection);
    // Only now has a page worked: a UE that answers and then fails its setup is not paged for ever.
    registrations_[*session.subscriber].pages = 0;
    registrations_[*session.subscriber].next_page_ms = 0;
  }
}

void BuiltinCore::release(Session& session, ReleaseCause cause) {
  if (session.step == Step::release) return;
  session.step = Step::release;
  disown(session);
  give(Release{session.connection, cause}, true);
}

void BuiltinCore::refuse(Session& session, Refusal refusal, const nas::Pdu& reject) {
  if (!reject.empty()) send(session, reject);
  ++status_.refusals[static_cast<int>(refusal)];
  report({.kind = Event::Kind::refused, .time_ms = now_ms_, .imsi = session.imsi, .refusal = refusal});
  release(session, ReleaseCause::rejected);
}

nas::Pdu BuiltinCore::protect(Session& session, const nas::Pdu& message) {
  if (const std::optional<int> subscriber = owned(session)) {
    return protection_.protect(registrations_[*subscriber].security, nas::Header::ciphered, message);
  }
  if (session.step != Step::security_mode) return message;
  return protection_.protect(session.new_security, nas::Header::new_integrity, message);
}

void BuiltinCore::send(Session& session, const nas::Pdu& message) {
  give(DownlinkNas{session.connection, protect(session, message)}, false);
}

bool BuiltinCore::give(const Command& command, bool is_vital) {
  if (commands_.room() <= (is_vital ? 0 : kVitalCommands * std::ssize(sessions_))) return false;
  *commands_.next() = command;
  commands_.push();
  return true;
}

void BuiltinCore::report(Event::Kind kind, int subscriber) {
  const Address address = registrations_[subscriber].is_attached ? gateway_.address(subscriber) : 0;
  report({.kind = kind, .time_ms = now_ms_, .imsi = hss_.imsi(subscriber), .address = address});
}

void BuiltinCore::report(const Event& event) {
  if (Event* place = events_.next()) {
    *place = event;
    events_.push();
  } else {
    ++status_.events_dropped;
  }
}

}  // namespace ebb::core
