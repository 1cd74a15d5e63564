#include "mac/ul_harq.h"

#include <algorithm>

namespace ebb::mac {

UlProcess& UlHarq::load(int id, GrantKind kind, int occasions, lte::Tti tti) {
  UlProcess& process = processes_[id];
  if (process.state != UlProcess::State::idle) finish(id, false);
  process = {.ndi = process.ndi != (kind == GrantKind::dynamic),
             .kind = kind,
             .first_tti = tti,
             .occasions_left = occasions - 1,
             .decoded_bits = process.decoded_bits,
             .ndi_in_doubt = process.ndi_in_doubt};
  ++stats_.blocks;
  return process;
}

void UlHarq::on_granted(int id, const lte::Pusch& pusch, lte::Tti tti) {
  UlProcess& process = processes_[id];
  process.state = UlProcess::State::awaiting;
  process.last = pusch;
  process.last_tti = tti;
  if (process.transmissions++ > 0) ++stats_.retransmissions;
}

void UlHarq::on_failed(int id, bool heard) {
  UlProcess& process = processes_[id];
  process.state = UlProcess::State::failed;
  process.last_heard = heard;
  process.heard += heard ? 1 : 0;
  stats_.first_failures += process.transmissions == 1 ? 1 : 0;
}

void UlHarq::finish(int id, bool confirmed) {
  UlProcess& process = processes_[id];
  process.state = UlProcess::State::idle;
  // The UE may have missed every grant, and would take a second toggle for a call for the block before.
  if (!confirmed && process.heard == 0 && process.kind == GrantKind::dynamic) process.ndi = !process.ndi;
  process.ndi_in_doubt = !confirmed && (process.ndi_in_doubt || process.heard > 0);
  if (confirmed) process.decoded_bits = process.last.block.bits;
  ++(confirmed ? stats_.confirmed : stats_.dropped);
  stats_.confirmed_bits += confirmed ? process.last.block.bits : 0;
}

void UlHarq::flush() {
  for (int id = 0; id < lte::kMaxUlProcesses; ++id) {
    if (processes_[id].state != UlProcess::State::idle) finish(id, false);
  }
}

void UlHarq::stop_retransmissions() {
  for (int id = 0; id < lte::kMaxUlProcesses; ++id) {
    processes_[id].occasions_left = 0;
    if (processes_[id].state == UlProcess::State::failed) finish(id, false);
  }
}

HarqStats UlHarq::stats(lte::Tti now) const {
  HarqStats stats = stats_;
  for (const UlProcess& process : processes_) {
    if (process.state == UlProcess::State::idle) continue;
    ++stats.in_flight;
    stats.oldest_ms = std::max(stats.oldest_ms, static_cast<int>(now - process.first_tti));
  }
  return stats;
}

}  // namespace ebb::mac
