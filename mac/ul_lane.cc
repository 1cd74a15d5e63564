#include "mac/ul_lane.h"

namespace ebb::mac {

UlLane::UlLane(const Context& context, Carrier& control, lte::Pattern timing)
    : carrier_(context.carrier),
      control_(control),
      timing_(timing),
      grants_(context),
      schedulers_{{{context, control, grants_}, {context, control, grants_}}} {}

void UlLane::begin() {
  constexpr int kLongestPhichDelay = 7;
  constexpr int kShortestPhichDelay = 4;
  const lte::Tti now = control_.now;
  const bool can_grant = control_.sends && control_.cell.pattern().has_downlink(now);
  targets_.clear();
  grants_.begin();
  for (lte::Tti previous = now - kLongestPhichDelay; previous <= now - kShortestPhichDelay; ++previous) {
    if (!timing_.has_uplink(previous) || lte::phich_tti(timing_, previous) != now) continue;
    const lte::Tti tti = lte::next_pusch_tti(timing_, previous);
    targets_.push_back(
        {tti, previous, lte::ul_process(timing_, tti), can_grant && carrier_.patterns.has_uplink(tti)});
  }
}

void UlLane::wish() {
  for (int i = 0; i < targets_.size(); ++i) schedulers_[i].wish(targets_[i]);
}

void UlLane::send() {
  for (int i = 0; i < targets_.size(); ++i) schedulers_[i].send();
}

void UlLane::send_phichs() const {
  for (const UlTarget& target : targets_) {
    for (const BookedPusch& booked : carrier_.ledger[target.previous].pusch) {
      const lte::PuschReception::Note& note = booked.reception.note;
      if (!booked.has_block() || note.control_carrier != control_.index ||
          !control_.phichs.can_send(booked.phich))
        continue;
      if (control_.request->phich.full()) return;
      control_.request->phich.push_back({booked.phich.resource,
                                         !booked.repeat,
                                         {note.rnti, target.previous, carrier_.index},
                                         booked.phich.kind == lte::PhichPlace::Kind::overlay});
    }
  }
}

}  // namespace ebb::mac
