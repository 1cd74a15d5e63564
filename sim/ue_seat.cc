#include "sim/ue_seat.h"

#include <utility>

#include "sim/summary.h"

namespace ebb::sim {
namespace {

/// A missed DCI bears on the next eIMTA period at the most, and then on one more HARQ-ACK window.
int loss_reach_ms(const Scenario& scenario) {
  int period_ms = 0;
  for (const lte::Cell& cell : scenario.cells) period_ms = cell.eimta ? cell.eimta->period_ms : period_ms;
  return period_ms + 2 * lte::kSubframesPerFrame;
}

std::vector<ue::Phy*> phys_of(const Scenario& scenario, int index, Air& air) {
  std::vector<ue::Phy*> phys(scenario.ues[index].settings.profile.carriers.size());
  for (int place = 0; place < static_cast<int>(phys.size()); ++place) phys[place] = &air.ue_phy(index, place);
  return phys;
}

}  // namespace

UeSeat::UeSeat(const Scenario& scenario, int index, Air& air, const ue::Layers& layers)
    : index_(index),
      loss_reach_ms_(loss_reach_ms(scenario)),
      ue_(scenario.cells, settings_of(scenario, index), index, scenario.seed, phys_of(scenario, index, air),
          this, layers) {}

void UeSeat::step(lte::Tti now) {
  now_ = now;
  deliveries_.clear();
  ue_.step();
  const ue::Stats::Lost lost = ue_.stats().lost;
  const int64_t losses = lost.dcis + lost.eimta_dcis + lost.ul_blocks;
  if (std::exchange(losses_, losses) != losses) last_loss_ = now;
}

void UeSeat::collect(lte::Tti tti, std::vector<Sent>& sent) {
  for (const Sent& one : sent_) {
    if (one.transmission.tti == tti)
      sent.emplace_back(one).after_loss = last_loss_ && tti - *last_loss_ <= loss_reach_ms_;
  }
  std::erase_if(sent_, [tti](const Sent& one) { return one.transmission.tti <= tti; });
}

void UeSeat::sent(int carrier, lte::Rnti rnti, const lte::UeTransmission& transmission) {
  Sent& sent =
      sent_.emplace_back(Sent{.ue = index_, .rnti = rnti, .transmission = transmission, .carrier = carrier});
  sent.transmission.tti = on_enb_count(transmission.tti);
  if (!transmission.pusch) return;
  sent.digest = digest_of(transmission.pusch->block);
  sent.transmission.pusch->block = {};
}

void UeSeat::delivered(const ue::DeliveredBlock& block) {
  deliveries_.push_back({.ue = index_,
                         .tti = on_enb_count(block.tti),
                         .rnti = block.rnti,
                         .harq = block.harq,
                         .digest = digest_of(block.bytes),
                         .carrier = block.carrier});
}

lte::Tti UeSeat::on_enb_count(lte::Tti tti) const {
  constexpr int kHalfCycle = lte::kSubframesPerCycle / 2;
  return now_ + lte::modulo(tti - now_ + kHalfCycle, lte::kSubframesPerCycle) - kHalfCycle;
}

}  // namespace ebb::sim
