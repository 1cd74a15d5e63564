#include "tools/report/collector.h"

#include "lte/prach.h"
#include "lte/pucch_resource.h"
#include "upper/stack.h"

namespace ebb::report {

void Collector::attach(const mac::Mac& mac, const upper::TrafficUpper& upper, const upper::Stack* stack) {
  mac_ = &mac;
  upper_ = &upper;
  stack_ = stack;
}

void Collector::flush() {
  push({now_, 0, mac_->stats()});
  push_ues(0, 1);
}

void Collector::push(const Event& event) {
  if (!queue_.try_push(event)) ++dropped_;
}

void Collector::planned(std::span<const mac::Plan> plans) {
  for (int carrier = 0; carrier < std::ssize(plans); ++carrier) push_downlink(carrier, plans[carrier].downlink);
  now_ = plans[0].downlink.tti - mac::kPlanAhead + 1;
  // A simulation plans its first subframes while it is being made.
  if (mac_ == nullptr) return;
  if (now_.subframe() == 0) push({now_, 0, mac_->stats()});
  // Each UE once a frame, and no subframe pays for all of them.
  push_ues(now_.subframe(), lte::kSubframesPerFrame);
}

void Collector::push_ues(int first, int stride) {
  for (int place = first; place < mac_->ue_count(); place += stride) {
    const mac::UeStats stats = mac_->ue_stats_at(place);
    if (stats.connected || stats.left) push({now_, 0, UeEvent{stats, label_of(stats.rnti)}});
  }
}

std::optional<Label> Collector::label_of(lte::Rnti rnti) const {
  if (const auto ue = upper_->ue_of(rnti)) return Label{Label::List::ues, *ue};
  const std::optional<int> subscriber = stack_ != nullptr ? stack_->subscriber_of(rnti) : std::nullopt;
  return subscriber ? std::optional(Label{Label::List::subscribers, *subscriber}) : std::nullopt;
}

void Collector::push_downlink(int carrier, const lte::DownlinkRequest& request) {
  const lte::Tti tti = request.tti;
  push({tti, carrier, SubframeEvent{request.pattern, request.cfi}});
  if (detail_ != Detail::everything) return;
  for (const lte::Pdcch& pdcch : request.pdcch) {
    push({tti, carrier, DciEvent{pdcch.c_rnti.value_or(pdcch.rnti), pdcch.format, pdcch.cces}});
  }
  for (const lte::Phich& phich : request.phich) push({tti, carrier, phich});
  for (const lte::PdschTransmission& sent : request.pdsch) {
    PdschEvent event{.rnti = sent.note ? sent.note->rnti : sent.pdsch.rnti,
                     .prbs = sent.pdsch.prbs,
                     .modulation = sent.pdsch.codewords[0].modulation,
                     .note = sent.note};
    for (const lte::BlockFormat& block : sent.pdsch.codewords) event.bits += block.bits;
    push({tti, carrier, event});
  }
}

void Collector::received(int carrier, const lte::UplinkRequest& request,
                         const lte::UplinkIndication& indication) {
  if (detail_ != Detail::everything) return;
  const lte::Cell& cell = cells_[carrier];
  for (int i = 0; i < request.pusch.size(); ++i) {
    const lte::PuschReception& reception = request.pusch[i];
    const lte::Pusch& pusch = reception.pusch;
    const lte::PuschResult& result = indication.pusch[i];
    push({request.tti, carrier,
          PuschEvent{reception.note, pusch.prbs, pusch.block, pusch.uci.ack_bits, result.detected, result.crc,
                     result.link.snr_db}});
    if (result.symbols.empty()) continue;
    push({request.tti, carrier, SymbolsEvent{reception.note.rnti, pusch.block.modulation, result.symbols}});
  }

  ControlPrbsEvent control{.preambles = indication.preambles.size()};
  for (int i = 0; i < request.pucch.size(); ++i) {
    const lte::Pucch& pucch = request.pucch[i].pucch;
    const lte::PucchResult& result = indication.pucch[i];
    const int pair = lte::pucch_index(cell, pucch.format, pucch.resource);
    control.pucch |= lte::pucch_prbs(cell, pair);
    push({request.tti, carrier, PucchEvent{pucch, pair, result.detected, result.link.snr_db}});
  }
  for (const lte::PrachOccasion& occasion : request.prach) {
    control.prach |= lte::PrbSet({occasion.first_prb, lte::kPrachPrbs});
  }
  if (!control.pucch.empty() || !control.prach.empty() || control.preambles > 0)
    push({request.tti, carrier, control});
}

}  // namespace ebb::report
