#include "lte/drx.h"

#include <algorithm>

namespace ebb::lte {

Drx::Drx(const DrxConfig& config, int offset, Pattern sib1) : config_(config), offset_(offset) {
  for (int subframe = 0; subframe < kSubframesPerFrame; ++subframe) {
    pdcch_before_[subframe + 1] = pdcch_before_[subframe] + (sib1.has_downlink(Tti(subframe)) ? 1 : 0);
  }
}

int64_t Drx::pdcch_count(Tti tti) const {
  return tti.frame_start().count() / kSubframesPerFrame * pdcch_before_.back() + pdcch_before_[tti.subframe()];
}

bool Drx::is_on_duration(Tti tti) const {
  const Tti start = tti - modulo(tti.count() - offset_, config_.cycle_ms);
  if (command_ && *command_ >= start && *command_ < tti) return false;
  return pdcch_count(tti) - pdcch_count(start) < config_.on_duration;
}

bool Drx::is_active(Tti tti) const {
  const int64_t now = pdcch_count(tti);
  const auto is_running = [&](const Timer& timer) { return tti >= timer.start && now < timer.expiry; };
  if (is_running(inactivity_) || is_on_duration(tti)) return true;
  return now < last_retransmission_expiry_ &&
         std::any_of(retransmission_.begin(), retransmission_.end(), is_running);
}

void Drx::on_new_transmission(Tti tti) { inactivity_ = {tti, pdcch_count(tti + 1) + config_.inactivity}; }

void Drx::on_downlink(int process, Tti ack_tti) {
  const Tti start = ack_tti + 4;  // Where the HARQ RTT timer runs out (TS 36.321 §7.7).
  retransmission_[process] = {start, pdcch_count(start) + config_.retransmission};
  last_retransmission_expiry_ = std::max(last_retransmission_expiry_, retransmission_[process].expiry);
}

void Drx::on_decoded(int process) { retransmission_[process] = {}; }

void Drx::on_command(Tti tti) {
  command_ = tti;
  inactivity_ = {};
}

}  // namespace ebb::lte
