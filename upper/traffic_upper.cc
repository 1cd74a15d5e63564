#include "upper/traffic_upper.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "lte/system_information.h"

namespace ebb::upper {
namespace {

/// Adds a later connection's figures.
void accumulate(mac::HarqStats& total, const mac::HarqStats& later) {
  const mac::HarqStats earlier = std::exchange(total, later);
  total.add_totals(earlier);
}

void accumulate(mac::UeStats& total, const mac::UeStats& later) {
  const mac::UeStats earlier = std::exchange(total, later);
  total.dl = earlier.dl;
  total.ul = earlier.ul;
  accumulate(total.dl, later.dl);
  accumulate(total.ul, later.ul);
}

void drop_in_flight(mac::HarqStats& stats) {
  stats.dropped += std::exchange(stats.in_flight, 0);
  stats.oldest_ms = 0;
}

}  // namespace

TrafficUpper::TrafficUpper(const lte::Cell& cell, std::span<const Subscriber> subscribers, uint64_t seed)
    : cell_(cell), ue_by_rnti_(std::numeric_limits<lte::Rnti>::max() + 1, kNobody) {
  ues_.reserve(subscribers.size());
  for (const Subscriber& subscriber : subscribers) {
    if (subscriber.waits_for_page) pageable_.push_back(ues());
    ues_.push_back(
        {traffic::Endpoint(subscriber.traffic, traffic::Direction::downlink, ues(), seed), subscriber.profile});
  }
  for (int index = 0; index <= cell.si.messages; ++index) {
    system_information_.push_back(traffic::system_information(cell, index));
  }
}

UeRecord TrafficUpper::record(int ue) const {
  UeRecord record = ues_[ue].record;
  record.traffic = ues_[ue].endpoint.stats();
  if (const auto rnti = ues_[ue].rnti) {
    if (const auto stats = mac_->ue_stats(*rnti)) accumulate(record.mac, *stats);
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
  if (const auto stats = mac_->ue_stats(rnti)) accumulate(ue.record.mac, *stats);
  drop_in_flight(ue.record.mac.dl);
  drop_in_flight(ue.record.mac.ul);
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

std::span<const uint8_t> TrafficUpper::system_information(int index) {
  const traffic::SystemInformation& message = system_information_[index];
  return {message.begin(), message.end()};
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
