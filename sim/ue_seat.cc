#include "sim/ue_seat.h"

namespace ebb::sim {

void UeSeat::collect(lte::Tti tti, std::vector<Sent>& sent) {
  for (const Sent& one : sent_) {
    if (one.transmission.tti == tti) sent.push_back(one);
  }
  std::erase_if(sent_, [tti](const Sent& one) { return one.transmission.tti <= tti; });
}

void UeSeat::sent(int /*carrier*/, lte::Rnti rnti, const lte::UeTransmission& transmission) {
  Sent& sent = sent_.emplace_back(Sent{.ue = index_, .rnti = rnti, .transmission = transmission});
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
                         .digest = digest_of(block.bytes)});
}

lte::Tti UeSeat::on_enb_count(lte::Tti tti) const {
  constexpr int kHalfCycle = lte::kSubframesPerCycle / 2;
  return now_ + lte::modulo(tti - now_ + kHalfCycle, lte::kSubframesPerCycle) - kHalfCycle;
}

}  // namespace ebb::sim
