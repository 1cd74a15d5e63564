#include "ue/stand_in.h"

#include <algorithm>

#include "traffic/messages.h"

namespace ebb::ue {

void StandIn::advance(lte::Tti tti) {
  user_plane_ != nullptr ? user_plane_->advance(tti) : flows_.advance(tti);
}

int StandIn::queued_bytes(int lcid) const {
  if (lcid == traffic::kSignallingLcid) return goodbye_queued_ ? int{traffic::kGoodbye.size()} : 0;
  if (leaving_) return 0;
  return user_plane_ != nullptr ? user_plane_->queued_bytes(lcid) : flows_.queued_bytes(lcid);
}

int StandIn::pull(int lcid, std::span<uint8_t> sdu) {
  if (lcid != traffic::kSignallingLcid)
    return user_plane_ != nullptr ? user_plane_->pull(lcid, sdu) : flows_.pull(lcid, sdu);
  if (!goodbye_queued_ || sdu.size() < traffic::kGoodbye.size()) return 0;
  std::copy(traffic::kGoodbye.begin(), traffic::kGoodbye.end(), sdu.begin());
  goodbye_queued_ = false;
  return traffic::kGoodbye.size();
}

void StandIn::deliver(int lcid, std::span<const uint8_t> sdu, lte::Tti tti) {
  user_plane_ != nullptr ? user_plane_->deliver(lcid, sdu, tti) : flows_.deliver(lcid, sdu, tti);
}

void StandIn::reset() {
  user_plane_ != nullptr ? user_plane_->reset() : flows_.reset();
  leaving_ = goodbye_queued_ = false;
}

bool StandIn::wants_system_information(int index) const {
  const auto& messages = settings_.system_information;
  return index < std::ssize(messages) && !messages[index].empty();
}

bool StandIn::take_system_information(int index, std::span<const uint8_t> block) {
  const std::vector<uint8_t>& expected = settings_.system_information[index];
  return block.size() >= expected.size() && std::equal(expected.begin(), expected.end(), block.begin());
}

int StandIn::paging_id() const { return traffic::paging_id(index_); }

bool StandIn::take_paging(std::span<const uint8_t> message) {
  const auto paging = traffic::read_paging(message);
  return paging && std::find(paging->begin(), paging->end(), index_) != paging->end();
}

std::optional<Upper::Request> StandIn::connection_request() {
  return traffic::write_request({index_, static_cast<uint32_t>(random_.next())});
}

Upper::Answer StandIn::take_answer(std::span<const uint8_t> sdu) {
  if (const auto reject = traffic::read_reject(sdu)) return {.wait_ms = reject->wait_ms};
  if (const auto resources = traffic::read_setup(sdu))
    return {.setup = lte::UeConfig{settings_.profile, *resources}};
  return {};
}

}  // namespace ebb::ue
