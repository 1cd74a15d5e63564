#include "mac/dl_harq.h"

#include <algorithm>
#include <bit>

namespace ebb::mac {

std::span<uint8_t> DlHarq::bytes(int id, int block) {
  const size_t stride = storage_.size() / (lte::kMaxDlProcesses * lte::kMaxCodewords);
  return storage_.subspan((block * lte::kMaxDlProcesses + id) * stride, processes_[id].blocks[block].bits / 8);
}

std::optional<int> DlHarq::idle_process(int first, int count) const {
  const int id = first + std::countr_one(busy_ >> first);
  return id < count ? std::optional(id) : std::nullopt;
}

std::optional<int> DlHarq::due_process() const {
  std::optional<int> oldest;
  for (unsigned rest = due_; rest != 0; rest &= rest - 1) {
    const int id = std::countr_zero(rest);
    if (!oldest || processes_[id].sent < processes_[*oldest].sent) oldest = id;
  }
  return oldest;
}

void DlHarq::load(int id, int block, int bits, lte::Tti tti) {
  DlBlock& slot = processes_[id].blocks[block];
  slot = {.bits = bits, .ndi = !slot.ndi, .first_sent = tti};
  ++stats_.blocks;
}

void DlHarq::on_sent(int id, lte::Tti tti) {
  DlProcess& process = processes_[id];
  for (DlBlock& block : process.blocks) {
    if (block.is_pending() && block.transmissions++ > 0) ++stats_.retransmissions;
  }
  process.awaiting = true;
  process.sent = tti;
  busy_ |= 1U << id;
  due_ &= ~(1U << id);
}

void DlHarq::on_failed(int id, int block, bool heard) {
  DlBlock& failed = processes_[id].blocks[block];
  failed.heard += heard ? 1 : 0;
  stats_.first_failures += failed.transmissions == 1 ? 1 : 0;
}

void DlHarq::finish(int id, int block, bool confirmed) {
  int& bits = processes_[id].blocks[block].bits;
  ++(confirmed ? stats_.confirmed : stats_.dropped);
  stats_.confirmed_bits += confirmed ? bits : 0;
  bits = 0;
}

void DlHarq::on_withdrawn(int id) {
  for (const DlBlock& block : processes_[id].blocks) stats_.withdrawn += block.is_pending() ? 1 : 0;
}

void DlHarq::on_answered(int id) {
  processes_[id].awaiting = false;
  if (processes_[id].is_pending()) {
    due_ |= 1U << id;
  } else {
    due_ &= ~(1U << id);
    busy_ &= ~(1U << id);
  }
}

HarqStats DlHarq::stats(lte::Tti now) const {
  HarqStats stats = stats_;
  for (const DlProcess& process : processes_) {
    for (const DlBlock& block : process.blocks) {
      if (!block.is_pending()) continue;
      ++stats.in_flight;
      stats.oldest_ms = std::max(stats.oldest_ms, static_cast<int>(now - block.first_sent));
    }
  }
  return stats;
}

}  // namespace ebb::mac
