// The attach (TS 24.301 §5.5.1), and the procedures within it: identification (§5.4.4), authentication
// (§5.4.2), security mode control (§5.4.3) and the ESM information request (§6.6.1.2).

#include <algorithm>
#include <utility>

#include "upper/core/builtin_core.h"

namespace ebb::core {
namespace {

/// How long an answer may take, and how often the question is put (§10.2, §10.3).
struct Patience {
  int timer_ms;
  int times;
};
/// T3450, T3460 and T3470.
constexpr Patience kEmmPatience{6000, 5};
/// T3489.
constexpr Patience kEsmPatience{4000, 3};

bool has_algorithms(const nas::SecurityCapability& capability, Ciphering ciphering) {
  constexpr int kEia2 = 2;
  return (capability[0] & 0x80 >> static_cast<int>(ciphering)) != 0 && (capability[1] & 0x80 >> kEia2) != 0;
}

}  // namespace

// Every attach authenticates afresh, so nothing in the request needs to be believed.
void BuiltinCore::start_attach(Session& session, const nas::AttachRequest& request) {
  session.request = request;
  if (request.is_emergency) {
    return refuse(session, Refusal::no_ipv4,
                  nas::attach_reject(request.pdn.transaction, nas::EsmCause::not_supported));
  }
  if (!request.identity.imsi.empty()) return identify(session, request.identity.imsi);
  if (const std::optional<int> subscriber = registered_as(request.identity.guti)) {
    return identify(session, hss_.imsi(*subscriber));
  }
  ask(session, Step::identity, nas::identity_request());
}

void BuiltinCore::identify(Session& session, const nas::Imsi& imsi) {
  const auto reject = [&](Refusal refusal, nas::EmmCause cause) {
    refuse(session, refusal, nas::with_cause(nas::EmmType::attach_reject, cause));
  };
  session.imsi = imsi;
  session.subscriber = hss_.find(imsi);
  // This cause sends a stranger's phone back to its own network. Causes 3 and 8 would disable its SIM.
  if (!session.subscriber) return reject(Refusal::unknown_subscriber, nas::EmmCause::no_suitable_cells);
  if (!has_algorithms(session.request.capability, ciphering_)) {
    return reject(Refusal::no_common_algorithm, nas::EmmCause::security_mismatch);
  }
  authenticate(session, *session.subscriber);
}

void BuiltinCore::authenticate(Session& session, int subscriber) {
  // The new keys must not take the name of those that the UE or the core has.
  int key_set = 0;
  while (key_set == session.request.key_set || key_set == registrations_[subscriber].security.key_set)
    ++key_set;
  session.new_security = {.key_set = key_set};
  session.challenge = hss_.challenge(subscriber);
  ask(session, Step::authentication,
      nas::authentication_request(key_set, session.challenge.rand, session.challenge.autn));
}

void BuiltinCore::check_response(Session& session, const nas::AuthenticationResponse& response) {
  if (!session.challenge.is_met_by(response.res)) {
    return refuse(session, Refusal::wrong_key, nas::authentication_reject());
  }
  nas::SecurityContext& security = session.new_security;
  security.kasme = std::exchange(session.challenge, {}).kasme;
  security.ciphering = ciphering_;
  security.keys = kdf_.nas_keys(security.kasme, ciphering_);
  ask(session, Step::security_mode,
      nas::security_mode_command(static_cast<int>(ciphering_), security.key_set, session.request.capability));
}

// §5.4.2.7 c to e.
void BuiltinCore::check_failure(Session& session, int subscriber, const nas::AuthenticationFailure& failure) {
  if (failure.cause != nas::EmmCause::synch_failure) {
    return refuse(session, Refusal::wrong_key, nas::authentication_reject());
  }
  if (std::exchange(session.has_resynchronised, true) || !failure.auts ||
      !hss_.resynchronise(subscriber, session.challenge.rand, *failure.auts)) {
    return refuse(session, Refusal::sequence_number, nas::authentication_reject());
  }
  ++status_.resynchronisations;
  report(Event::Kind::resynchronised, subscriber);
  authenticate(session, subscriber);
}

// Only now does an earlier attach of the subscriber end (§5.5.1.2.7 f).
void BuiltinCore::adopt_security(Session& session, int subscriber) {
  if (Session* earlier = registrations_[subscriber].owner) release(*earlier, ReleaseCause::superseded);
  forget(subscriber);
  take_over(session, subscriber);
  session.kenb_count = session.new_security.uplink_count - 1;
  registrations_[subscriber].security = std::exchange(session.new_security, {});
}

void BuiltinCore::ask_for_information(Session& session, int subscriber) {
  if (!session.request.pdn.has_more_information) return accept_attach(session, subscriber);
  ask(session, Step::esm_information, nas::information_request(session.request.pdn.transaction));
}

void BuiltinCore::take_information(Session& session, int subscriber, const nas::EsmMessage& response) {
  nas::EsmMessage& pdn = session.request.pdn;
  if (session.step != Step::esm_information || response.transaction != pdn.transaction) return;
  if (!response.apn.empty()) pdn.apn = response.apn;
  if (response.ipcp) pdn.ipcp = response.ipcp;
  accept_attach(session, subscriber);
}

void BuiltinCore::accept_attach(Session& session, int subscriber) {
  const nas::EsmMessage& pdn = session.request.pdn;
  if (pdn.pdn_type != nas::PdnType::ipv4 && pdn.pdn_type != nas::PdnType::ipv4v6) {
    const auto cause =
        pdn.pdn_type == nas::PdnType::ipv6 ? nas::EsmCause::ipv4_only : nas::EsmCause::unknown_pdn_type;
    return refuse(session, Refusal::no_ipv4, nas::attach_reject(pdn.transaction, cause));
  }
  // The top two bits are set, as in a P-TMSI, so that it survives being mapped to one (TS 23.003 §2.8.2.1).
  uint32_t m_tmsi = 0;
  do {
    m_tmsi = 0xc000'0000 | random_.number();
  } while (m_tmsi == 0xffff'ffff || std::ranges::count(registrations_, m_tmsi, &Registration::m_tmsi) > 0);
  registrations_[subscriber].m_tmsi = m_tmsi;
  gateway_.lease(subscriber);

  await(session, Step::attach_complete,
        nas::attach_accept({.guti = guti(m_tmsi), .tac = tac_, .lacks_cs_domain = session.request.is_combined},
                           {.bearer = kDefaultBearer,
                            .transaction = pdn.transaction,
                            .qci = kQci,
                            // A phone uses a connection only if it has the name that the phone knows.
                            .apn = pdn.apn.empty() ? apn_ : pdn.apn,
                            .address = gateway_.address(subscriber),
                            .lacks_ipv6 = pdn.pdn_type == nas::PdnType::ipv4v6,
                            .dns = dns_,
                            .mtu = mtu_,
                            .ipcp = pdn.ipcp}));
  set_up_bearer(session, subscriber, session.kenb_count, protect(session, session.question));
}

void BuiltinCore::complete_attach(Session& session, int subscriber, const nas::AttachComplete& complete) {
  if (complete.esm.type != nas::EsmType::default_bearer_accept || complete.esm.bearer != kDefaultBearer) {
    return refuse(session, Refusal::protocol_error);
  }
  session.step = Step::nothing;
  registrations_[subscriber].is_attached = true;
  ++status_.attached;
  ++status_.attaches;
  report(Event::Kind::attached, subscriber);
  route_packets(session);
}

void BuiltinCore::await(Session& session, Step step, const nas::Pdu& question) {
  session.step = step;
  session.question = question;
  session.times_asked = 1;
  session.asked_ms = now_ms_;
}

void BuiltinCore::ask(Session& session, Step step, const nas::Pdu& question) {
  await(session, step, question);
  send(session, question);
}

void BuiltinCore::run_timers(Session& session) {
  if (session.radio_bearer == RadioBearer::requested && now_ms_ >= session.radio_bearer_deadline_ms) {
    return refuse(session, Refusal::no_answer);
  }
  if (session.step < Step::identity || session.step > Step::attach_complete) return;
  const bool is_esm = session.step == Step::esm_information;
  const Patience patience = is_esm ? kEsmPatience : kEmmPatience;
  if (now_ms_ < session.asked_ms + patience.timer_ms) return;
  if (session.times_asked == patience.times) {
    const int transaction = session.request.pdn.transaction;
    return refuse(session, Refusal::no_answer,
                  is_esm ? nas::attach_reject(transaction, nas::EsmCause::no_esm_information) : nas::Pdu{});
  }
  ++session.times_asked;
  session.asked_ms = now_ms_;
  send(session, session.question);
}

}  // namespace ebb::core
