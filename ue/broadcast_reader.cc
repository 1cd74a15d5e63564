#include "ue/broadcast_reader.h"

#include <algorithm>

#include "lte/system_information.h"
#include "traffic/messages.h"

namespace ebb::ue {
namespace {

constexpr int kModificationPeriodMs = 1280;

}  // namespace

void BroadcastReader::read_system_information(lte::Tti tti) {
  const lte::Cell& cell = context_.cell;
  if (tti.in_cycle() % kModificationPeriodMs == 0) forget();

  int index = 0;
  if (!lte::is_sib1_occasion(tti)) {
    if (!lte::may_carry_si_message(cell, tti)) return;
    index = 1 + lte::si_window(cell, tti)->message;
  }
  const auto& messages = context_.settings.system_information;
  if ((known_ >> index & 1) != 0 || index >= std::ssize(messages) || messages[index].empty()) return;
  const std::span<const uint8_t> block = receiver_.read_broadcast(lte::kSiRnti);
  if (block.empty()) return;
  known_ |= uint64_t{1} << index;
  const std::vector<uint8_t>& expected = messages[index];
  const bool agrees =
      block.size() >= expected.size() && std::equal(expected.begin(), expected.end(), block.begin());
  ++(agrees ? context_.stats.si_blocks : context_.stats.bad_si_blocks);
}

bool BroadcastReader::read_paging(lte::Tti tti) {
  if (!lte::is_paging_occasion(context_.cell, traffic::paging_id(index_), tti)) return false;
  const auto paging = traffic::read_paging(receiver_.read_broadcast(lte::kPagingRnti));
  if (!paging || std::find(paging->begin(), paging->end(), index_) == paging->end()) return false;
  ++context_.stats.pages;
  return true;
}

}  // namespace ebb::ue
