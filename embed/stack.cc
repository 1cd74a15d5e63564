#include "embed/stack.h"

#include "mac/mac.h"

namespace ebb {

void Stack::start_subframe(lte::Tti tti) { own_->start_subframe(tti); }

std::optional<lte::UeProfile> Stack::identify(std::span<const uint8_t> request) {
  return own_->identify(request);
}

int Stack::write_setup(lte::Rnti rnti, std::span<const uint8_t> request, const lte::UeConfig& config,
                       std::span<uint8_t> sdu) {
  return own_->write_setup(rnti, request, config, sdu);
}

int Stack::write_reject(std::span<const uint8_t> request, std::span<uint8_t> sdu) {
  return own_->write_reject(request, sdu);
}

void Stack::connected(lte::Rnti rnti) { own_->connected(rnti); }

void Stack::accessed_again(lte::Rnti rnti) { own_->accessed_again(rnti); }

void Stack::released(lte::Rnti rnti, mac::ReleaseCause cause) { own_->released(rnti, cause); }

int Stack::queued_bytes(lte::Rnti rnti, int lcid) { return own_->queued_bytes(rnti, lcid); }

int Stack::pull(lte::Rnti rnti, int lcid, std::span<uint8_t> sdu) { return own_->pull(rnti, lcid, sdu); }

void Stack::deliver(lte::Rnti rnti, int lcid, std::span<const uint8_t> sdu) { own_->deliver(rnti, lcid, sdu); }

std::span<const uint8_t> Stack::system_information(int index) { return own_->system_information(index); }

int Stack::pull_paging(lte::Tti tti, std::span<uint8_t> message) { return own_->pull_paging(tti, message); }

const lte::UeConfig* Stack::ue_config(lte::Rnti rnti) const { return mac_->ue_config(rnti); }

void Stack::release(lte::Rnti rnti) { mac_->release(rnti); }

void Stack::set_provisional(lte::Rnti rnti) { mac_->set_provisional(rnti); }

std::optional<lte::UeConfig> Stack::begin_reconfiguration(lte::Rnti rnti, const lte::UeProfile& profile) {
  return mac_->begin_reconfiguration(rnti, profile);
}

void Stack::end_reconfiguration(lte::Rnti rnti) { mac_->end_reconfiguration(rnti); }

}  // namespace ebb
