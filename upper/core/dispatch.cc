// Which uplink messages are heard, and by which procedure (TS 24.301 §4.4.4.3, §7).

#include "upper/core/builtin_core.h"

namespace ebb::core {
namespace {

constexpr uint16_t kMmeGroup = 1;
constexpr uint8_t kMmeCode = 1;

template <class Message>
const Message* as(const std::optional<nas::Uplink>& uplink) {
  return uplink ? std::get_if<Message>(&*uplink) : nullptr;
}

std::optional<nas::Guti> guti_in(const std::optional<nas::Uplink>& message) {
  if (const auto* update = as<nas::UpdateRequest>(message)) return update->identity.guti;
  if (const auto* detach = as<nas::DetachRequest>(message)) return detach->identity.guti;
  return std::nullopt;
}

/// §5.5.1.2.7 b, §5.5.3.2.7 b. Empty for a message that has no reject.
nas::Pdu reject_of(const nas::BrokenMessage* broken) {
  const auto cause = nas::EmmCause::invalid_mandatory_information;
  const nas::EmmType type = broken != nullptr ? broken->type : nas::EmmType::status;
  if (type == nas::EmmType::attach_request) return nas::with_cause(nas::EmmType::attach_reject, cause);
  if (type == nas::EmmType::update_request) return nas::with_cause(nas::EmmType::update_reject, cause);
  return {};
}

}  // namespace

nas::Guti BuiltinCore::guti(uint32_t m_tmsi) const { return {plmn_, kMmeGroup, {kMmeCode, m_tmsi}}; }

std::optional<int> BuiltinCore::registered_as(const upper::STmsi& s_tmsi) const {
  for (int subscriber = 0; subscriber < std::ssize(registrations_); ++subscriber) {
    const Registration& registration = registrations_[subscriber];
    if (registration.is_attached && guti(registration.m_tmsi).s_tmsi == s_tmsi) return subscriber;
  }
  return std::nullopt;
}

std::optional<int> BuiltinCore::registered_as(const std::optional<nas::Guti>& named) const {
  return named && *named == guti(named->s_tmsi.m_tmsi) ? registered_as(named->s_tmsi) : std::nullopt;
}

void BuiltinCore::initial_message(Connection connection, std::optional<upper::STmsi> s_tmsi, nas::Bytes pdu) {
  if (connection.slot < 0 || connection.slot >= std::ssize(sessions_) || find(connection) != nullptr) return;
  Session& session = sessions_[connection.slot];
  if (session.step != Step::closed) release_complete(session.connection);
  session.connection = connection;
  session.step = Step::first_message;
  ++status_.connections;

  std::optional<int> claimed = s_tmsi ? registered_as(*s_tmsi) : std::nullopt;
  // A first message is not ciphered (§4.4.5), so it can name the keys that it is to be checked with.
  std::optional<nas::Uplink> message = nas::decode(nas::body_of(pdu));
  if (!claimed) claimed = registered_as(guti_in(message));
  if (claimed) session.imsi = hss_.imsi(*claimed);
  if (nas::header_of(pdu) == nas::Header::service_request) return resume(session, claimed, pdu);

  const auto plain = claimed ? protection_.open(registrations_[*claimed].security, pdu) : std::nullopt;
  if (plain) message = nas::decode(*plain);

  if (const auto* attach = as<nas::AttachRequest>(message)) return start_attach(session, *attach);
  const auto* update_request = as<nas::UpdateRequest>(message);
  const auto* detach_request = as<nas::DetachRequest>(message);
  const auto* fallback_request = as<nas::ExtendedServiceRequest>(message);
  if (update_request == nullptr && detach_request == nullptr && fallback_request == nullptr) {
    return refuse(session, Refusal::protocol_error, reject_of(as<nas::BrokenMessage>(message)));
  }
  if (claimed && plain) take_over(session, *claimed);
  if (update_request != nullptr) return update(session, *update_request);
  if (detach_request != nullptr) return detach(session, *detach_request);
  if (!plain) return refuse_unknown(session, nas::EmmType::service_reject);
  send(session, nas::with_cause(nas::EmmType::service_reject, nas::EmmCause::no_cs_domain));
  release(session, ReleaseCause::normal);
}

void BuiltinCore::uplink_nas(Connection connection, nas::Bytes pdu) {
  Session* session = find(connection);
  if (session == nullptr || session->step == Step::release) return;
  if (const std::optional<int> subscriber = owned(*session)) {
    hear_owner(*session, *subscriber, pdu);
  } else {
    hear_stranger(*session, pdu);
  }
}

// An attach, before the UE has proved who it is.
void BuiltinCore::hear_stranger(Session& session, nas::Bytes pdu) {
  const Step step = session.step;
  const std::optional<int> subscriber = session.subscriber;
  if (step == Step::security_mode && subscriber) {
    const std::optional<nas::Bytes> plain = protection_.open(session.new_security, pdu);
    const std::optional<nas::Uplink> message = plain ? nas::decode(*plain) : std::nullopt;
    if (as<nas::SecurityModeComplete>(message) != nullptr) {
      adopt_security(session, *subscriber);
      return ask_for_information(session, *subscriber);
    }
    if (const auto* request = as<nas::DetachRequest>(message)) {
      adopt_security(session, *subscriber);
      return detach(session, *request);
    }
  }
  // A UE that has keys from an earlier attach goes on using them, though the answers below need none.
  const auto plain = subscriber ? protection_.open(registrations_[*subscriber].security, pdu) : std::nullopt;
  const std::optional<nas::Uplink> message = nas::decode(plain.value_or(nas::body_of(pdu)));

  if (const auto* identity = as<nas::IdentityResponse>(message); identity && step == Step::identity) {
    return identify(session, identity->imsi);
  }
  if (step == Step::authentication && subscriber) {
    if (const auto* response = as<nas::AuthenticationResponse>(message))
      return check_response(session, *response);
    if (const auto* failure = as<nas::AuthenticationFailure>(message)) {
      return check_failure(session, *subscriber, *failure);
    }
  }
  if (as<nas::SecurityModeReject>(message) != nullptr && step == Step::security_mode) {
    return refuse(session, Refusal::no_common_algorithm);
  }
  if (const auto* request = as<nas::DetachRequest>(message)) {
    // No longer `security_mode`, or the answer would be protected as a command is.
    session.step = Step::first_message;
    if (subscriber && plain && registrations_[*subscriber].is_attached) take_over(session, *subscriber);
    return detach(session, *request);
  }
  ++status_.nas_discarded;
}

void BuiltinCore::hear_owner(Session& session, int subscriber, nas::Bytes pdu) {
  const std::optional<nas::Bytes> plain = protection_.open(registrations_[subscriber].security, pdu);
  const std::optional<nas::Uplink> message = plain ? nas::decode(*plain) : std::nullopt;
  if (!message) {
    ++status_.nas_discarded;
    return;
  }
  if (const auto* esm = as<nas::EsmMessage>(message)) return answer_esm(session, subscriber, *esm);
  if (const auto* request = as<nas::DetachRequest>(message)) return detach(session, *request);
  if (const auto* complete = as<nas::AttachComplete>(message);
      complete && session.step == Step::attach_complete) {
    return complete_attach(session, subscriber, *complete);
  }
  if (session.step == Step::nothing) {
    if (const auto* request = as<nas::UpdateRequest>(message)) return update(session, *request);
    if (as<nas::ExtendedServiceRequest>(message) != nullptr) {
      return send(session, nas::with_cause(nas::EmmType::service_reject, nas::EmmCause::no_cs_domain));
    }
    // A new attach needs a new KeNB, and so a new connection, which the UE opens after T3411.
    if (as<nas::AttachRequest>(message) != nullptr) return release(session, ReleaseCause::normal);
  }
  // A status is never answered, and the other two are second answers to a question that was asked again.
  if (as<nas::EmmStatus>(message) || as<nas::SecurityModeComplete>(message) ||
      as<nas::AttachComplete>(message)) {
    return;
  }
  const nas::EmmCause cause = as<nas::UnknownMessage>(message)  ? nas::EmmCause::unknown_message
                              : as<nas::BrokenMessage>(message) ? nas::EmmCause::invalid_mandatory_information
                                                                : nas::EmmCause::wrong_state;
  send(session, nas::with_cause(nas::EmmType::status, cause));
}

// A UE has one PDN connection with one bearer, from its attach to its detach.
void BuiltinCore::answer_esm(Session& session, int subscriber, const nas::EsmMessage& message) {
  using nas::EsmCause;
  using nas::EsmType;
  const auto reject = [&](EsmType type, EsmCause cause) {
    send(session, nas::with_cause(type, 0, message.transaction, cause));
  };
  switch (message.type) {
    case EsmType::information_response:
      return take_information(session, subscriber, message);
    case EsmType::pdn_connectivity_request:
      return reject(EsmType::pdn_connectivity_reject, EsmCause::not_supported);
    case EsmType::pdn_disconnect_request:
      return reject(EsmType::pdn_disconnect_reject,
                    message.bearer == kDefaultBearer ? EsmCause::last_pdn : EsmCause::invalid_bearer);
    case EsmType::bearer_allocation_request:
      return reject(EsmType::bearer_allocation_reject, EsmCause::not_supported);
    case EsmType::bearer_modification_request:
      return reject(EsmType::bearer_modification_reject, EsmCause::not_supported);
    case EsmType::status:
      return;
    default:
      send(session,
           nas::with_cause(EsmType::status, message.bearer, message.transaction, EsmCause::unknown_message));
  }
}

}  // namespace ebb::core
