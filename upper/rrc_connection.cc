#include "upper/rrc_connection.h"

#include <algorithm>
#include <utility>

#include "lte/band.h"
#include "lte/grant.h"
#include "upper/rrc/mapping.h"

namespace ebb::upper {
namespace {

using pdcp::Direction;

/// For the UE's answer, with room for RLC's retransmissions of several kilobytes of capabilities.
constexpr int kAnswerMs = 4000;
/// For the last messages to be acknowledged. A UE leaves 60 ms after its release (TS 36.331 §5.3.8.3).
constexpr int kFarewellMs = 300;

/// About 100 ms at the UE's highest rate: enough for TCP, and no more delay than that takes.
int queue_limit_bytes(std::span<const lte::Cell> cells, const lte::UeProfile& profile) {
  constexpr int kBytesEachPrb = 10'000;
  int prbs = 0;
  for (const int carrier : profile.carriers) prbs += cells[carrier].prbs * cells[carrier].ports;
  return prbs * kBytesEachPrb;
}

rrc::NasPdu nas_of(std::span<const uint8_t> bytes) {
  rrc::NasPdu nas;
  nas.resize(static_cast<int>(bytes.size()));
  std::copy(bytes.begin(), bytes.end(), nas.begin());
  return nas;
}

}  // namespace

lte::UeProfile RrcConnection::first_profile(const RrcContext& context) {
  // Every UE has modes 1 to 4, and with its last mode from the start its periodic reports never change size.
  lte::UeProfile profile = lte::default_profile(context.cells[0]);
  profile.transmission_mode = context.settings.offer.transmission_mode;
  profile.p_a_db = context.settings.offer.p_a_db;
  profile.ack_with_csi = false;
  profile.extensions = false;
  profile.channels = {kSrb1};
  return profile;
}

RrcConnection::RrcConnection(RrcContext& context, int slot)
    : context_(context), id_{slot}, bearers_(!context.settings.acknowledged) {}

void RrcConnection::open(lte::Rnti rnti, std::optional<STmsi> s_tmsi) {
  ++id_.serial;
  rnti_ = rnti;
  s_tmsi_ = s_tmsi;
  transaction_ = 0;
  profile_.reset();
  context_.mac->set_provisional(rnti);
  enter(State::setting_up, kAnswerMs);
}

void RrcConnection::close() {
  if (std::exchange(known_to_core_, false)) context_.core.release_complete(id_);
  bearers_.reset();
  enter(State::closed, std::nullopt);
}

void RrcConnection::enter(State state, std::optional<int> limit_ms) {
  state_ = state;
  deadline_ms_ = limit_ms ? std::optional(context_.now_ms + *limit_ms) : std::nullopt;
}

void RrcConnection::tick() {
  for (const int lcid : {kSrb1.lcid, kSrb2.lcid, kDrb.lcid}) {
    if (rlc::Entity* rlc = bearers_.rlc(lcid))
      rlc->tick(context_.now_ms, [&](std::span<uint8_t> sdu) { on_sdu(lcid, sdu); });
  }
  if (bearers_.failed() && state_ < State::draining) {
    ++context_.stats.links_lost;
    return end();
  }
  const bool is_through = (state_ == State::draining && bearers_.srb(kSrb2.lcid).rlc.all_sent()) ||
                          (state_ == State::releasing && bearers_.srb(kSrb1.lcid).rlc.all_sent());
  if (is_through || (deadline_ms_ && context_.now_ms >= *deadline_ms_)) on_timeout();
}

void RrcConnection::on_timeout() {
  switch (state_) {
    case State::serving:
      context_.core.request_release(id_, core::ReleaseCause::inactivity);
      return enter(State::failing, kAnswerMs);
    case State::failing:
    case State::draining:
      send(rrc::ConnectionRelease{transaction_});
      return enter(State::releasing, kFarewellMs);
    case State::releasing:
      return end();
    default:
      return fail();
  }
}

void RrcConnection::fail() {
  ++context_.stats.procedures_failed;
  if (!known_to_core_) return enter(State::draining, kFarewellMs);
  context_.core.context_failed(id_);
  enter(State::failing, kAnswerMs);
}

void RrcConnection::end() {
  context_.mac->release(rnti_);
  enter(State::ending, std::nullopt);
}

int RrcConnection::queued_bytes(int lcid) {
  const rlc::Entity* rlc = bearers_.rlc(lcid);
  return rlc != nullptr ? rlc->queued_bytes() : 0;
}

int RrcConnection::pull(int lcid, std::span<uint8_t> pdu) {
  rlc::Entity* rlc = bearers_.rlc(lcid);
  return rlc != nullptr ? rlc->pull(pdu) : 0;
}

void RrcConnection::deliver(int lcid, std::span<const uint8_t> pdu) {
  // A PDU that overtakes RRCConnectionReconfigurationComplete finds its channel shut, and RLC sends it again.
  if (rlc::Entity* rlc = bearers_.rlc(lcid))
    rlc->deliver(pdu, [&](std::span<uint8_t> sdu) { on_sdu(lcid, sdu); });
}

void RrcConnection::on_sdu(int lcid, std::span<uint8_t> pdu) {
  if (lcid == kDrb.lcid) {
    const auto packet = bearers_.drb().receive(pdu);
    if (!packet || !is_serving()) return;
    context_.core.uplink_packet(id_, *packet);
    return enter(State::serving, context_.settings.inactivity_ms);
  }
  const auto bytes = bearers_.srb(lcid).pdcp.receive(pdu);
  const std::optional<rrc::UlDcch> message = bytes ? rrc::read_ul_dcch(*bytes) : std::nullopt;
  if (message) return on_message(*message, pdu);
  ++context_.stats.messages_discarded;
}

void RrcConnection::on_message(const rrc::UlDcch& message, std::span<const uint8_t> pdu) {
  const auto answers = [&](const auto* answer, State awaiting) {
    return answer != nullptr && state_ == awaiting && answer->transaction == transaction_;
  };
  if (const auto* complete = std::get_if<rrc::SetupComplete>(&message); answers(complete, State::setting_up)) {
    known_to_core_ = true;
    context_.core.initial_message(id_, s_tmsi_, complete->nas);
    // The core's own timers bound this state.
    enter(State::signalling, std::nullopt);
  } else if (const auto* transfer = std::get_if<rrc::UlInformationTransfer>(&message)) {
    if (known_to_core_) context_.core.uplink_nas(id_, transfer->nas);
  } else if (answers(std::get_if<rrc::SecurityModeComplete>(&message), State::securing)) {
    on_security_complete(pdu);
  } else if (answers(std::get_if<rrc::SecurityModeFailure>(&message), State::securing)) {
    // The UE goes on without ciphering (TS 36.331 §5.3.4.3), and has yet to read its release.
    bearers_.set_keys({});
    fail();
  } else if (const auto* information = std::get_if<rrc::CapabilityInformation>(&message);
             answers(information, State::enquiring)) {
    reconfigure(information->eutra);
  } else if (answers(std::get_if<rrc::ReconfigurationComplete>(&message), State::reconfiguring)) {
    ++context_.stats.reconfigurations;
    context_.mac->end_reconfiguration(rnti_);
    bearers_.open_all();
    context_.core.context_set_up(id_);
    enter(State::serving, context_.settings.inactivity_ms);
  }
}

void RrcConnection::obey(const core::DownlinkNas& command) {
  const bool has_srb2 = bearers_.rlc(kSrb2.lcid) != nullptr;
  send(rrc::DlInformationTransfer{transaction_, nas_of(command.nas)}, has_srb2 ? kSrb2.lcid : kSrb1.lcid);
}

// The command is signed and not yet ciphered, and so is its answer (TS 36.331 §5.3.4.3).
void RrcConnection::obey(const core::ContextSetup& command) {
  if (state_ != State::signalling) return;
  eps_bearer_ = command.erab_id;
  bearer_nas_ = command.nas;
  bearers_.set_keys(context_.kdf.radio_keys(command.kenb, command.ciphering));
  pdcp::Srb& srb = bearers_.srb(kSrb1.lcid).pdcp;
  srb.start_integrity(Direction::downlink);
  ask(rrc::SecurityModeCommand{.ciphering = static_cast<int>(command.ciphering)}, State::securing);
  srb.start_ciphering(Direction::downlink);
}

void RrcConnection::on_security_complete(std::span<const uint8_t> pdu) {
  pdcp::Srb& srb = bearers_.srb(kSrb1.lcid).pdcp;
  if (!srb.verify_last(pdu)) {
    ++context_.stats.messages_discarded;
    return fail();
  }
  srb.start_integrity(Direction::uplink);
  srb.start_ciphering(Direction::uplink);

  rrc::CapabilityEnquiry enquiry;
  for (const int carrier : context_.settings.offer.carriers) {
    const auto band = lte::band_of(context_.cells[carrier].earfcn);
    const auto& bands = enquiry.bands;
    if (band && std::find(bands.begin(), bands.end(), band->number) == bands.end())
      enquiry.bands.push_back(band->number);
  }
  // Only aggregation needs the list of combinations put in order.
  if (context_.settings.offer.carriers.size() == 1) enquiry.bands.clear();
  ask(enquiry, State::enquiring);
}

void RrcConnection::reconfigure(const std::optional<rrc::Capabilities>& capabilities) {
  if (!capabilities) return fail();
  bearers_.prepare_drb(capabilities->in(context_.cells[0]).has(rrc::Feature::rlc_um));
  const std::optional<lte::UeConfig> config = find_room(*capabilities);
  std::optional<rrc::Reconfiguration> message =
      config ? rrc::reconfiguration(context_.cells, context_.settings.broadcast, *config,
                                    bearers_.describe(eps_bearer_))
             : std::nullopt;
  if (!message) return fail();
  profile_ = config->profile;
  queue_limit_bytes_ = queue_limit_bytes(context_.cells, config->profile);
  release_ = capabilities->release;
  message->nas = nas_of(bearer_nas_);
  ask(*message, State::reconfiguring);
}

/// Offers less for as long as the cell lacks the PUCCH resources.
std::optional<lte::UeConfig> RrcConnection::find_room(const rrc::Capabilities& capabilities) const {
  lte::UeProfile offer = context_.settings.offer;
  offer.ul_qam64 = context_.settings.broadcast.ul_qam64;
  offer.channels = {kSrb1, kSrb2, kDrb};
  const auto attempt = [&] {
    return context_.mac->begin_reconfiguration(rnti_, rrc::fit(offer, capabilities, context_.cells));
  };
  if (const auto config = attempt()) return config;
  offer.dl_sps.reset();
  if (const auto config = attempt()) return config;
  offer.carriers = {0};
  if (const auto config = attempt()) return config;
  offer.release = 8;
  offer.ack_mode = lte::AckMode::bundling;
  return attempt();
}

void RrcConnection::restore() {
  const lte::UeConfig* config = is_serving() ? context_.mac->ue_config(rnti_) : nullptr;
  // Just after a reconfiguration the MAC still has the old one.
  if (config == nullptr || config->profile.channels.size() == 1) return;
  auto message = rrc::reconfiguration(context_.cells, context_.settings.broadcast, *config,
                                      bearers_.describe(eps_bearer_));
  if (!message) return;
  message->radio.srb.reset();
  message->radio.drb.reset();
  message->secondaries.clear();
  message->transaction = transaction_ = (transaction_ + 1) % 4;
  send(*message);
}

void RrcConnection::obey(const core::Release& command) {
  if (state_ >= State::draining) return;
  const bool listens =
      command.cause != core::ReleaseCause::superseded && command.cause != core::ReleaseCause::radio_link_lost;
  listens ? enter(State::draining, kFarewellMs) : end();
}

void RrcConnection::send_packet(std::span<const uint8_t> packet) {
  const bool has_room = is_serving() && queued_bytes(kDrb.lcid) < queue_limit_bytes_;
  if (!has_room || !bearers_.drb().send(packet, *bearers_.rlc(kDrb.lcid))) ++context_.stats.packets_dropped;
  if (is_serving()) enter(State::serving, context_.settings.inactivity_ms);
}

template <class Message>
void RrcConnection::ask(Message message, State awaiting) {
  message.transaction = transaction_ = (transaction_ + 1) % 4;
  send(message) ? enter(awaiting, kAnswerMs) : fail();
}

bool RrcConnection::send(const rrc::DlDcch& message, int lcid) {
  std::array<uint8_t, rrc::kMaxDownlinkBytes> bytes{};
  const int size = rrc::write_dl_dcch(message, bytes);
  Bearers::Signalling& srb = bearers_.srb(lcid);
  return size > 0 && srb.pdcp.send(std::span(bytes).first(size), srb.rlc);
}

}  // namespace ebb::upper
