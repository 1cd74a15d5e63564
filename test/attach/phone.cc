#include "attach/phone.h"

#include <utility>

namespace ebb::test {
namespace {

using pdcp::Direction;

constexpr int kReleaseDelayMs = 60;  // §5.3.8.3
constexpr int kDrbLcid = 3;

rrc::NasPdu nas_pdu(const Bytes& bytes) {
  rrc::NasPdu pdu;
  for (const uint8_t byte : bytes) pdu.push_back(byte);
  return pdu;
}

}  // namespace

Phone::Phone(std::span<const lte::Cell> cells, const core::Subscriber& sim, const rrc::Capabilities& declared)
    : capabilities(declared), nas(sim), knowledge_(cells, capabilities) {}

void Phone::tick() {
  ++now_ms_;
  for (int lcid = 1; lcid <= kDrbLcid; ++lcid) {
    if (rlc::Entity* entity = rlc(lcid))
      entity->tick(now_ms_, [&](std::span<uint8_t> pdu) { on_sdu(lcid, pdu); });
  }
  if (!has_bearer()) return;
  auto next = waiting_.begin();
  while (next != waiting_.end() && drb_.send(*next, *drb_rlc_)) ++next;
  waiting_.erase(waiting_.begin(), next);
}

void Phone::start(Procedure procedure) {
  if (connected_) return send_nas(first_message(procedure));
  procedure_ = procedure;
}

Bytes Phone::first_message(Procedure procedure) {
  if (procedure == Procedure::attach) return nas.attach_request();
  if (procedure == Procedure::update) return nas.update_request();
  return procedure == Procedure::detach ? nas.detach_request(false) : nas.service_request();
}

void Phone::send_packet(const Bytes& packet) {
  waiting_.push_back(packet);
  if (!connected_ && !procedure_ && nas.is_attached) procedure_ = Procedure::service;
}

void Phone::lose_link(lte::Rnti rnti) {
  lost_rnti_ = rnti;
  release_ms_ = now_ms_;
  procedure_ = Procedure::service;
}

bool Phone::take_system_information(int /*index*/, std::span<const uint8_t> block) {
  return knowledge_.take_system_information(block);
}

bool Phone::take_paging(std::span<const uint8_t> message) {
  const auto paging = rrc::read_paging(message);
  if (connected_ || !paging || std::ranges::count(paging->ues, nas.s_tmsi()) == 0) return false;
  if (!procedure_) procedure_ = Procedure::paged;
  return true;
}

std::optional<ue::Upper::Request> Phone::connection_request() {
  if (!procedure_ || !knowledge_.has_system_information()) return std::nullopt;
  using Cause = rrc::EstablishmentCause;
  rrc::UlCcch message = rrc::ConnectionRequest{nas.s_tmsi(), static_cast<uint64_t>(now_ms_ << 10 | paging_id()),
                                               procedure_ == Procedure::paged     ? Cause::mt_access
                                               : procedure_ == Procedure::service ? Cause::mo_data
                                                                                  : Cause::mo_signalling};
  if (lost_rnti_) message = rrc::ReestablishmentRequest{*lost_rnti_, knowledge_.cells()[0].pci};
  Request request{};
  rrc::write_ul_ccch(message, request);
  return request;
}

ue::Upper::Answer Phone::take_answer(std::span<const uint8_t> sdu) {
  const rrc::DlCcch message = rrc::read_dl_ccch(sdu).value();
  if (const auto* reject = std::get_if<rrc::ConnectionReject>(&message)) {
    ++rejections;
    return {.wait_ms = 1000 * reject->wait_s};
  }
  if (std::holds_alternative<rrc::ReestablishmentReject>(message)) {
    ++reestablishments_rejected;
    lost_rnti_.reset();
    return {.wait_ms = 0};
  }
  const auto& setup = std::get<rrc::ConnectionSetup>(message);
  knowledge_.take_setup(setup.radio);
  connected_ = true;
  srbs_.at(setup.radio.srb.value() - 1) = std::make_unique<Srb>(1);
  send(rrc::SetupComplete{setup.transaction, nas_pdu(first_message(std::exchange(procedure_, {}).value()))});
  lte::UeConfig config = knowledge_.config();
  if (faults.ignores_security) {
    keys_ = {};
    open_bearer({});
    config.profile.channels = {bearer->channel};
  }
  return {config};
}

std::optional<lte::UeConfig> Phone::reconfiguration() {
  if (!change_ || now_ms_ < change_ms_) return std::nullopt;
  const rrc::Reconfiguration message = *std::exchange(change_, std::nullopt);
  knowledge_.take_reconfiguration(message);
  if (message.radio.srb == 2) {
    pdcp::Srb& pdcp = (srbs_[1] = std::make_unique<Srb>(2))->pdcp;
    pdcp.set_keys(keys_);
    for (const Direction direction : {Direction::downlink, Direction::uplink}) {
      pdcp.start_integrity(direction);
      pdcp.start_ciphering(direction);
    }
  }
  if (message.radio.drb) open_bearer(*message.radio.drb);
  ++reconfigurations;
  send(rrc::ReconfigurationComplete{message.transaction});
  if (!message.nas.empty()) on_nas(message.nas);
  return knowledge_.config();
}

void Phone::open_bearer(const rrc::Drb& drb) {
  bearer = drb;
  const auto* am = std::get_if<rlc::AmConfig>(&drb.rlc);
  drb_.reset(drb.identity, am != nullptr ? pdcp::RlcMode::am : pdcp::RlcMode::um, keys_);
  if (am != nullptr) {
    drb_rlc_ = std::make_unique<rlc::Am>(rlc::kDrbMemory, *am);
  } else {
    drb_rlc_ = std::make_unique<rlc::Um>(rlc::kDrbMemory, std::get<rlc::UmConfig>(drb.rlc));
  }
}

void Phone::reset() {
  connected_ = false;
  srbs_ = {};
  drb_rlc_.reset();
  change_.reset();
  release_ms_.reset();
  nas.released();
}

rlc::Entity* Phone::rlc(int lcid) const {
  if (lcid <= 2) return srbs_[lcid - 1] ? &srbs_[lcid - 1]->rlc : nullptr;
  return has_bearer() && lcid == bearer->channel.lcid ? drb_rlc_.get() : nullptr;
}

int Phone::queued_bytes(int lcid) const { return rlc(lcid) != nullptr ? rlc(lcid)->queued_bytes() : 0; }

int Phone::pull(int lcid, std::span<uint8_t> sdu) { return rlc(lcid)->pull(sdu); }

void Phone::deliver(int lcid, std::span<const uint8_t> sdu, lte::Tti /*tti*/) {
  if (rlc::Entity* entity = rlc(lcid)) entity->deliver(sdu, [&](std::span<uint8_t> pdu) { on_sdu(lcid, pdu); });
}

void Phone::on_sdu(int lcid, std::span<uint8_t> pdu) {
  if (lcid == kDrbLcid) {
    if (const auto packet = drb_.receive(pdu)) packets.emplace_back(packet->begin(), packet->end());
    return;
  }
  const auto bytes = srbs_[lcid - 1]->pdcp.receive(pdu);
  const auto message = bytes ? rrc::read_dl_dcch(*bytes, knowledge_.cells()[0]) : std::nullopt;
  if (!message) {
    ++discarded;
  } else if (const auto* transfer = std::get_if<rrc::DlInformationTransfer>(&*message)) {
    on_nas(transfer->nas);
  } else if (const auto* command = std::get_if<rrc::SecurityModeCommand>(&*message)) {
    if (!faults.ignores_security) on_security_command(*command, pdu);
  } else if (const auto* enquiry = std::get_if<rrc::CapabilityEnquiry>(&*message)) {
    send(rrc::CapabilityInformation{enquiry->transaction, capabilities});
  } else if (const auto* change = std::get_if<rrc::Reconfiguration>(&*message)) {
    change_ = *change;
    change_ms_ = now_ms_ + reconfiguration_ms;
  } else if (std::holds_alternative<rrc::ConnectionRelease>(*message)) {
    ++releases;
    release_ms_ = now_ms_ + kReleaseDelayMs;
  }
}

// §5.3.4.3
void Phone::on_security_command(const rrc::SecurityModeCommand& command, std::span<const uint8_t> pdu) {
  ciphering = command.ciphering;
  keys_ = security::Kdf().radio_keys(faults.wrong_radio_key ? security::Key256() : nas.kenb(),
                                     static_cast<security::Ciphering>(ciphering));
  pdcp::Srb& pdcp = srbs_[0]->pdcp;
  pdcp.set_keys(keys_);
  if (!pdcp.verify_last(pdu)) return send(rrc::SecurityModeFailure{command.transaction});
  pdcp.start_integrity(Direction::downlink);
  pdcp.start_ciphering(Direction::downlink);
  pdcp.start_integrity(Direction::uplink);
  send(rrc::SecurityModeComplete{command.transaction});
  pdcp.start_ciphering(Direction::uplink);
}

void Phone::on_nas(const rrc::NasPdu& pdu) {
  if (const Bytes answer = nas.receive(pdu); !answer.empty()) send_nas(answer);
}

void Phone::send_nas(const Bytes& pdu) { send(rrc::UlInformationTransfer{nas_pdu(pdu)}, srbs_[1] ? 2 : 1); }

void Phone::send(const rrc::UlDcch& message, int lcid) {
  Bytes bytes(pdcp::kMaxSduBytes);
  bytes.resize(rrc::write_ul_dcch(message, bytes));
  Srb& srb = *srbs_[lcid - 1];
  security::RadioKeys forged = keys_;
  forged.rrc_integrity = {};
  if (faults.forges) srb.pdcp.set_keys(forged);
  if (!srb.pdcp.send(bytes, srb.rlc)) throw std::runtime_error("the phone cannot send its message");
  if (faults.forges) srb.pdcp.set_keys(keys_);
}

}  // namespace ebb::test
