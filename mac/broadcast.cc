#include "mac/broadcast.h"

#include "lte/eimta.h"
#include "lte/system_information.h"

namespace ebb::mac {
namespace {

bool send_message(const std::optional<CommonPdsch>& pdsch, Carrier& carrier, std::span<const uint8_t> message) {
  const std::span<uint8_t> block = pdsch->send(carrier);
  if (!block.empty()) std::copy(message.begin(), message.end(), block.begin());
  return !block.empty();
}

}  // namespace

Broadcast::Broadcast(const Context& context, std::span<Carrier* const> carriers)
    : context_(context), carrier_(context.carrier) {
  for (const Carrier* carrier : carriers) {
    if (carrier->cell.eimta) adaptive_.push_back(carrier);
  }
}

void Broadcast::wish() {
  const bool announces = !adaptive_.empty() && lte::is_eimta_occasion(adaptive_[0]->cell, carrier_.now);
  eimta_ = announces ? carrier_.control.add({.rank = rank::kEimta}) : ControlAllocator::kRefused;

  paging_.reset();
  // Every frame is the paging frame of the UEs whose identity is its number.
  if (lte::is_paging_occasion(carrier_.cell, carrier_.now.sfn(), carrier_.now)) {
    paging_message_.resize(kMaxPagingBytes);
    paging_message_.resize(context_.upper.pull_paging(carrier_.now, paging_message_));
    if (!paging_message_.empty())
      paging_ = CommonPdsch::wish(carrier_, lte::kPagingRnti, paging_message_.size());
  }
  wish_system_information();
}

void Broadcast::wish_system_information() {
  const lte::Cell& cell = carrier_.cell;
  si_.reset();
  if (lte::is_sib1_occasion(carrier_.now)) {
    si_index_ = 0;
  } else if (lte::may_carry_si_message(cell, carrier_.now)) {
    const lte::SiWindow window = *lte::si_window(cell, carrier_.now);
    if (si_window_start_ != carrier_.now - window.position) si_sent_ = 0;
    si_window_start_ = carrier_.now - window.position;
    if (si_sent_ == kSiRepeats) return;
    si_index_ = 1 + window.message;
  } else {
    return;
  }
  const int bytes = static_cast<int>(context_.upper.system_information(si_index_).size());
  if (bytes > 0) si_ = CommonPdsch::wish(carrier_, lte::kSiRnti, bytes, lte::si_rv(cell, carrier_.now));
}

void Broadcast::send() {
  if (const auto placement = carrier_.control.placement(eimta_)) send_pattern(placement->cces);
  if (paging_ && send_message(paging_, carrier_, paging_message_)) ++context_.stats.pages;
  if (si_ && send_message(si_, carrier_, context_.upper.system_information(si_index_)) && si_index_ > 0) {
    ++si_sent_;
  }
}

void Broadcast::send_pattern(lte::CceRange cces) {
  const lte::Cell& cell = adaptive_[0]->cell;
  const lte::Tti start = lte::eimta_governed_start(cell, carrier_.now);
  lte::Bounded<lte::Pattern, lte::kMaxCarriers> patterns;
  for (const Carrier* carrier : adaptive_) patterns.push_back(carrier->patterns.at(start));
  const lte::Bits payload = lte::pack_eimta_dci(carrier_.cell, patterns);
  carrier_.request->pdcch.push_back({lte::kEimtaRnti, lte::DciFormat::f1c, cces, payload});

  for (Ue* ue : context_.ues.all()) {
    if (!ue->is_connected() || !ue->is_awake(carrier_.now)) continue;
    if (ue->informed_until < start) ue->informed_from = start;
    ue->informed_until = start + cell.eimta->period_ms;
  }
}

}  // namespace ebb::mac
