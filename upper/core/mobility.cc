// An attached UE (TS 24.301): service request (§5.6.1), paging (§5.6.2), tracking-area update (§5.5.3) and
// detach (§5.5.2).

#include "upper/core/builtin_core.h"

namespace ebb::core {
namespace {

/// T3413, which outlasts the longest paging cycle.
constexpr int kPagingMs = 3000;
constexpr int kMaxPages = 3;
/// The mobile reachable timer is four minutes more than T3412, and the implicit detach timer four more
/// (§5.3.5).
constexpr int64_t kImplicitDetachMs = (nas::kPeriodicUpdateMinutes + 8) * int64_t{60'000};

}  // namespace

void BuiltinCore::resume(Session& session, std::optional<int> subscriber, nas::Bytes pdu) {
  if (!subscriber || !protection_.accepts_service_request(registrations_[*subscriber].security, pdu)) {
    return refuse_unknown(session, nas::EmmType::service_reject);
  }
  take_over(session, *subscriber);
  ++status_.service_requests;
  report(Event::Kind::resumed, *subscriber);
  set_up_bearer(session, *subscriber, registrations_[*subscriber].security.uplink_count - 1, {});
}

// With this cause the UE attaches again by itself, and until then its registration stays as it is.
void BuiltinCore::refuse_unknown(Session& session, nas::EmmType reject) {
  refuse(session, Refusal::unknown_identity, nas::with_cause(reject, nas::EmmCause::identity_unknown));
}

void BuiltinCore::update(Session& session, const nas::UpdateRequest& request) {
  const std::optional<int> subscriber = owned(session);
  if (!subscriber) return refuse_unknown(session, nas::EmmType::update_reject);
  const Registration& registration = registrations_[*subscriber];
  constexpr uint16_t kBearers = 1 << kDefaultBearer;
  if (request.bearers && (*request.bearers & kBearers) == 0) {
    send(session, nas::with_cause(nas::EmmType::update_reject, nas::EmmCause::no_bearer_active));
    return end_registration(session, *subscriber);
  }
  send(session, nas::update_accept(
                    {.guti = guti(registration.m_tmsi), .tac = tac_, .lacks_cs_domain = request.is_combined},
                    request.bearers ? std::optional(kBearers) : std::nullopt));
  ++status_.tracking_area_updates;
  report(Event::Kind::updated, *subscriber);
  if (session.radio_bearer != RadioBearer::none) return;
  if (!request.is_active && !gateway_.holds_packets(*subscriber)) return release(session, ReleaseCause::normal);
  set_up_bearer(session, *subscriber, registration.security.uplink_count - 1, {});
}

// A UE that cannot prove who it is gets its answer too, and changes nothing.
void BuiltinCore::detach(Session& session, const nas::DetachRequest& request) {
  if (!request.is_switch_off) send(session, nas::detach_accept());
  const std::optional<int> subscriber = owned(session);
  if (subscriber && (request.is_from_eps || request.is_switch_off || !registrations_[*subscriber].is_attached))
    return end_registration(session, *subscriber);
  if (session.radio_bearer == RadioBearer::none) release(session, ReleaseCause::normal);
}

void BuiltinCore::end_registration(Session& session, int subscriber) {
  if (registrations_[subscriber].is_attached) {
    ++status_.detaches;
    report(Event::Kind::detached, subscriber);
  }
  release(session, ReleaseCause::detach);
  forget(subscriber);
}

void BuiltinCore::watch_idle(int subscriber) {
  Registration& registration = registrations_[subscriber];
  if (!registration.is_attached || registration.owner != nullptr) return;
  if (now_ms_ - registration.idle_since_ms >= kImplicitDetachMs) {
    ++status_.detaches;
    report(Event::Kind::timed_out, subscriber);
    return forget(subscriber);
  }
  if (!gateway_.holds_packets(subscriber) || now_ms_ < registration.next_page_ms) return;
  if (registration.pages == kMaxPages) {
    registration.pages = 0;
    gateway_.drop_held(subscriber);
    return report(Event::Kind::page_unanswered, subscriber);
  }
  if (!give(Paging{guti(registration.m_tmsi).s_tmsi, hss_.paging_id(subscriber)}, false)) return;
  if (registration.pages++ == 0) report(Event::Kind::paged, subscriber);
  registration.next_page_ms = now_ms_ + kPagingMs;
  ++status_.pages;
}

}  // namespace ebb::core
