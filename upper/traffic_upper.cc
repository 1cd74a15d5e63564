#include "upper/traffic_upper.h"

#include <limits>
#include <utility>

#include "lte/system_information.h"

namespace ebb::upper {

TrafficUpper::TrafficUpper(const lte::Cell& cell, std::span<const Subscriber> subscribers, uint64_t seed,
                           const rrc::Broadcast& broadcast)
    : cell_(cell),
      ue_by_rnti_(std::numeric_limits<lte::Rnti>::max() + 1, kNobody),
      system_information_(system_information_of(cell, broadcast)) {
  ues_.reserve(subscribers.size());
  for (const Subscriber& subscriber : subscribers) {
    if (subscriber.waits_for_page) pageable_.push_back(ues());
    ues_.push_back(
        {traffic::Endpoint(subscriber.traffic, traffic::Direction::downlink, ues(), seed), subscriber.profile});
  }
}

SoftwareRecord TrafficUpper::record(int ue) const {
  SoftwareRecord record = ues_[ue].record;
  record.traffic = ues_[ue].endpoint.stats();
  if (const auto rnti = ues_[ue].rnti) {
    if (const auto stats = mac_->ue_stats(*rnti)) record.add(*stats);
  }
  return record;
}

std::optional<int> TrafficUpper::ue_of(lte::Rnti rnti) const {
  return ue_by_rnti_[rnti] == kNobody ? std::nullopt : std::optional(ue_by_rnti_[rnti]);
}

TrafficUpper::Ue* TrafficUpper::requester(std::span<const uint8_t> request) {
  const auto parsed = traffic::read_request(request);
  return parsed && parsed->ue < ues() ? &ues_[parsed->ue] : nullptr;
}

TrafficUpper::Ue* TrafficUpper::holder(lte::Rnti rnti) {
  const int index = ue_by_rnti_[rnti];
  return index != kNobody && ues_[index].rnti == rnti ? &ues_[index] : nullptr;
}

void TrafficUpper::hang_up(Ue& ue) {
  // A paged UE whose setup fails keeps its data, and is paged again.
  if (ue.record.connected) ue.endpoint.reset();
  ue.record.connected = false;
  ue.rnti.reset();
}

std::optional<lte::UeProfile> TrafficUpper::identify(std::span<const uint8_t> request) {
  Ue* const ue = requester(request);
  if (ue == nullptr) return std::nullopt;
  // A UE that asks anew has given its old connection up. Freeing it here makes room even in a full cell.
  if (ue->rnti) {
    mac_->release(*ue->rnti);
    hang_up(*ue);
  }
  return ue->profile;
}

int TrafficUpper::write_setup(lte::Rnti rnti, std::span<const uint8_t> request, const lte::UeConfig& config,
                              std::span<uint8_t> sdu) {
  if (Ue* const ue = requester(request)) {
    ue_by_rnti_[rnti] = static_cast<int>(ue - ues_.data());
    ue->rnti = rnti;
  }
  return traffic::write_setup(config.resources, sdu);
}

int TrafficUpper::write_reject(std::span<const uint8_t> request, std::span<uint8_t> sdu) {
  return requester(request) != nullptr ? traffic::write_reject({}, sdu) : 0;
}

void TrafficUpper::connected(lte::Rnti rnti) {
  Ue* const ue = holder(rnti);
  if (ue == nullptr) return;
  ue->record.rnti = rnti;
  ue->record.connected = true;
  ++ue->record.connections;
  ue->endpoint.advance(now_);
}

void TrafficUpper::released(lte::Rnti rnti, mac::ReleaseCause cause) {
  const int index = std::exchange(ue_by_rnti_[rnti], kNobody);
  if (index == kNobody) return;
  Ue& ue = ues_[index];
  if (const auto stats = mac_->ue_stats(rnti)) ue.record.add_ended(*stats);
  if (cause == mac::ReleaseCause::link_lost) ++ue.record.links_lost;
  if (ue.rnti == rnti) hang_up(ue);
}

int TrafficUpper::queued_bytes(lte::Rnti rnti, int lcid) {
  Ue* const ue = holder(rnti);
  if (ue == nullptr || !ue->record.connected) return 0;
  ue->endpoint.advance(now_);
  return ue->endpoint.queued_bytes(lcid);
}

int TrafficUpper::pull(lte::Rnti rnti, int lcid, std::span<uint8_t> sdu) {
  return queued_bytes(rnti, lcid) > 0 ? holder(rnti)->endpoint.pull(lcid, sdu) : 0;
}

void TrafficUpper::deliver(lte::Rnti rnti, int lcid, std::span<const uint8_t> sdu) {
  Ue* const ue = holder(rnti);
  if (ue == nullptr) return;
  if (lcid == traffic::kSignallingLcid && traffic::is_goodbye(sdu)) {
    ++ue->record.goodbyes;
    mac_->release(rnti);
    return;
  }
  // The MAC takes a subframe's uplink just before it plans the one kPlanAhead later.
  ue->endpoint.deliver(lcid, sdu, now_ + 1 - mac::kPlanAhead);
}

int TrafficUpper::pull_paging(lte::Tti tti, std::span<uint8_t> message) {
  const int capacity = traffic::paging_capacity(static_cast<int>(message.size()));
  traffic::Paging paging;
  for (const int index : pageable_) {
    Ue& ue = ues_[index];
    if (ue.rnti || !lte::is_paging_occasion(cell_, traffic::paging_id(index), tti)) continue;
    ue.endpoint.advance(now_);
    if (!ue.endpoint.has_data() || paging.size() == capacity) continue;
    paging.push_back(index);
    ++ue.record.pages;
  }
  return traffic::write_paging(paging, message);
}

}  // namespace ebb::upper
