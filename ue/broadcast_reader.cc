#include "ue/broadcast_reader.h"

#include "lte/system_information.h"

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
  if ((known_ >> index & 1) != 0 || !context_.upper.wants_system_information(index)) return;
  const std::span<const uint8_t> block = receiver_.read_broadcast(lte::kSiRnti);
  if (block.empty()) return;
  known_ |= uint64_t{1} << index;
  const bool agrees = context_.upper.take_system_information(index, block);
  ++(agrees ? context_.stats.si_blocks : context_.stats.bad_si_blocks);
}

bool BroadcastReader::read_paging(lte::Tti tti) {
  if (!lte::is_paging_occasion(context_.cell, context_.upper.paging_id(), tti)) return false;
  if (!context_.upper.take_paging(receiver_.read_broadcast(lte::kPagingRnti))) return false;
  ++context_.stats.pages;
  return true;
}

}  // namespace ebb::ue
