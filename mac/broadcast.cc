#include "mac/broadcast.h"

#include "lte/eimta.h"
#include "lte/system_information.h"

namespace ebb::mac {
namespace {

bool send_message(const std::optional<CommonPdsch>& pdsch, Carrier& carrier, Subframe& subframe,
                  std::span<const uint8_t> message) {
  const std::span<uint8_t> block = pdsch->send(carrier, subframe);
  if (!block.empty()) std::copy(message.begin(), message.end(), block.begin());
  return !block.empty();
}

}  // namespace

void Broadcast::wish(Subframe& subframe) {
  Carrier& carrier = context_.carrier;
  const bool announces = carrier.cell.eimta && lte::is_eimta_occasion(carrier.cell, subframe.tti);
  eimta_ = announces ? carrier.control.add({.rank = rank::kEimta}) : ControlAllocator::kRefused;

  paging_.reset();
  // Every frame is the paging frame of the UEs whose identity is its number.
  if (lte::is_paging_occasion(carrier.cell, subframe.tti.sfn(), subframe.tti)) {
    paging_message_.resize(kMaxPagingBytes);
    paging_message_.resize(context_.upper.pull_paging(subframe.tti, paging_message_));
    if (!paging_message_.empty())
      paging_ = CommonPdsch::wish(carrier, subframe, lte::kPagingRnti, paging_message_.size());
  }
  wish_system_information(subframe);
}

void Broadcast::wish_system_information(Subframe& subframe) {
  const lte::Cell& cell = context_.carrier.cell;
  si_.reset();
  if (lte::is_sib1_occasion(subframe.tti)) {
    si_index_ = 0;
  } else if (lte::may_carry_si_message(cell, subframe.tti)) {
    const lte::SiWindow window = *lte::si_window(cell, subframe.tti);
    if (si_window_start_ != subframe.tti - window.position) si_sent_ = 0;
    si_window_start_ = subframe.tti - window.position;
    // The first must be decodable alone, which at a low rate any version is.
    if (si_sent_ == kSiRepeats) return;
    si_index_ = 1 + window.message;
  } else {
    return;
  }
  const int bytes = static_cast<int>(context_.upper.system_information(si_index_).size());
  if (bytes > 0)
    si_ = CommonPdsch::wish(context_.carrier, subframe, lte::kSiRnti, bytes, lte::si_rv(cell, subframe.tti));
}

void Broadcast::send(Subframe& subframe) {
  Carrier& carrier = context_.carrier;
  if (const auto cces = carrier.control.cces(eimta_)) send_pattern(subframe, *cces);
  if (paging_ && send_message(paging_, carrier, subframe, paging_message_)) ++context_.stats.pages;
  if (si_ && send_message(si_, carrier, subframe, context_.upper.system_information(si_index_)) &&
      si_index_ > 0) {
    ++si_sent_;
  }
}

void Broadcast::send_pattern(Subframe& subframe, lte::CceRange cces) {
  const lte::Cell& cell = context_.carrier.cell;
  const lte::Tti start = lte::eimta_governed_start(cell, subframe.tti);
  const lte::Bits payload = lte::pack_eimta_dci(cell, std::array{context_.carrier.patterns.at(start)});
  subframe.request.pdcch.push_back({lte::kEimtaRnti, lte::DciFormat::f1c, cces, payload});

  for (Ue* ue : context_.ues.all()) {
    if (!ue->adaptive || !ue->is_awake(subframe.tti)) continue;
    if (ue->informed_until < start) ue->informed_from = start;
    ue->informed_until = start + cell.eimta->period_ms;
  }
}

}  // namespace ebb::mac
