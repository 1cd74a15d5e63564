#include "mac/random_access.h"

#include <cmath>

#include "lte/prach.h"
#include "mac/pdu/control.h"
#include "mac/pdu/rar.h"
#include "mac/prb_runs.h"
#include "mac/ul_booking.h"

namespace ebb::mac {
namespace {

/// 56 bits, the least that holds a connection request.
constexpr int kMsg3Prbs = 2;
constexpr int kMsg3Mcs = 1;
constexpr int kResponseBytes = 7;
/// Long enough for Msg3's retransmissions even where its process seldom meets an uplink subframe.
constexpr int kMsg3WaitMs = 100;
constexpr int kOrderWaitMs = 120;
constexpr int kMostOrders = 4;
/// An idle UE is recalled after this many link timeouts, to learn whether it is still there.
constexpr int kIdleTimeouts = 10;
constexpr float kCrowdMemoryMs = 60;

lte::Rnti ra_rnti_of(const lte::PreambleResult& preamble) {
  return lte::ra_rnti(preamble.tti, preamble.frequency_index);
}

}  // namespace

void RandomAccess::on_preamble(const lte::PreambleResult& found) {
  const lte::Cell& cell = carrier_.cell;
  ++context_.stats.preambles;
  carrier_.patterns.on_preamble(found.tti);
  Preamble preamble{found, lte::response_window_start(cell, found.tti)};
  if (found.preamble >= cell.rach.contention_preambles) {
    for (const Ue* ue : context_.ues.all()) {
      if (ue->is_connected() && ue->recall.preamble == found.preamble) preamble.ordered = ue->rnti;
    }
    if (preamble.ordered == 0) return;
  }
  crowd_ =
      1 + crowd_ * std::exp(-static_cast<float>(std::max<int64_t>(found.tti - crowd_tti_, 0)) / kCrowdMemoryMs);
  crowd_tti_ = found.tti;
  if (!pending_.full()) pending_.push_back(preamble);
}

void RandomAccess::wish() {
  wish_responses();
  wish_orders();
}

void RandomAccess::send() {
  if (pdsch_) send_responses();
  for (const Order& order : orders_) {
    if (const auto placement = carrier_.control.placement(order.ticket)) send_order(*order.ue, *placement);
  }
}

void RandomAccess::wish_responses() {
  const lte::Cell& cell = carrier_.cell;
  pdsch_.reset();
  responses_.clear();
  pending_.erase_if(
      [&](const Preamble& p) { return carrier_.now >= p.window_start + cell.rach.response_window_ms; });
  if (pending_.empty() || carrier_.now < pending_[0].window_start || !cell.pattern().has_downlink(carrier_.now))
    return;

  ra_rnti_ = ra_rnti_of(pending_[0].found);
  for (const bool delay : {false, true}) grant_msg3s(carrier_.now, delay, pending_[0]);
  const int backoff_bytes = backoff_index() ? 1 : 0;
  // With no room for anyone, a crowd is still told to back off, once, as its window closes.
  const bool last_chance = carrier_.now + 5 >= pending_[0].window_start + cell.rach.response_window_ms;
  if (responses_.empty() && (backoff_bytes == 0 || !last_chance)) return;
  while (true) {
    pdsch_ = CommonPdsch::wish(carrier_, ra_rnti_, backoff_bytes + kResponseBytes * responses_.size());
    if (pdsch_ || responses_.size() <= 1) return;
    responses_.resize(responses_.size() / 2);
  }
}

void RandomAccess::grant_msg3s(lte::Tti now, bool delay, const Preamble& first) {
  const lte::Cell& cell = carrier_.cell;
  const lte::Tti tti = lte::msg3_tti(cell.pattern(), now, delay);
  if (tti > now + Ledger::kAhead || !carrier_.patterns.has_uplink(tti)) return;
  const UplinkSubframe& uplink = carrier_.ledger[tti];
  const lte::PrbSet free = context_.pusch_prbs(tti, now);
  int room = std::min(lte::kMaxPuschs / 2 - uplink.pusch.size(), std::max(cell.prbs / 6, 1));

  lte::Bounded<lte::PhichResource, kMaxResponses> phichs;
  int next = responses_.empty() ? 0 : responses_.back().pending + 1;
  for (int prb = 0; prb + kMsg3Prbs <= cell.prbs && room > 0 && uplink.takes_pusch(); ++prb) {
    const auto is_other = [&](const Preamble& p) {
      return p.found.tti != first.found.tti || p.found.frequency_index != first.found.frequency_index;
    };
    while (next < pending_.size() && is_other(pending_[next])) ++next;
    if (next == pending_.size() || responses_.full()) return;
    if (pending_[next].ordered == 0 && responses_.size() >= context_.ues.free_slots()) return;

    const lte::PrbRange prbs{prb, kMsg3Prbs};
    const lte::PhichResource phich = lte::phich_resource(cell, tti, prb, 0);
    if (!covers(free, prbs) || !lte::rar_grant_fits(cell, prbs)) continue;
    if (!carrier_.phichs.is_free({.tti = lte::phich_tti(cell.pattern(), tti), .resource = phich})) continue;
    if (std::find(phichs.begin(), phichs.end(), phich) != phichs.end()) continue;
    phichs.push_back(phich);
    responses_.push_back({next++, {.prbs = prbs, .mcs = kMsg3Mcs, .delay = delay}});
    prb += kMsg3Prbs - 1;
    --room;
  }
}

void RandomAccess::send_responses() {
  const std::span<uint8_t> block = pdsch_->send(carrier_);
  if (block.empty()) return;

  pdu::RarPdu rar{.backoff_index = backoff_index()};
  for (const Response& response : responses_) {
    Preamble& preamble = pending_[response.pending];
    const lte::Tti tti = lte::msg3_tti(carrier_.cell.pattern(), carrier_.now, response.grant.delay);
    if (Ue* ue = respond(preamble, carrier_.now)) {
      const lte::Pusch pusch = lte::pusch_of(carrier_.cell, response.grant, ue->rnti, tti);
      load_block(*ue, ue->primary(), GrantKind::response, tti, pusch.block.bytes());
      book_pusch(*ue, ue->primary(), tti, pusch, nullptr);
      rar.responses.push_back({preamble.found.preamble, preamble.found.timing_advance,
                               lte::pack_rar_grant(carrier_.cell, response.grant), ue->rnti});
    }
    preamble.window_start = lte::Tti(-lte::kSubframesPerCycle);
  }
  if (responses_.empty()) pending_.erase_if([&](const Preamble& p) { return ra_rnti_of(p.found) == ra_rnti_; });
  if (rar.responses.empty() && !rar.backoff_index) rar.backoff_index = 0;
  context_.stats.backoffs += rar.backoff_index.value_or(0) > 0 ? 1 : 0;
  pdu::write_rar(rar, block);
}

Ue* RandomAccess::respond(const Preamble& preamble, lte::Tti now) {
  if (preamble.ordered == 0) {
    Ue* ue = context_.ues.create(now, preamble.found.snr_db);
    if (ue != nullptr) ue->deadline = now + kMsg3WaitMs;
    return ue;
  }
  Ue* ue = context_.ues.find(preamble.ordered);
  if (ue == nullptr || ue->alignment.is_aligned(now)) return nullptr;
  ue->for_each_link([](Link& link) { link.ul_harq.stop_retransmissions(); });
  ue->recall.responded = now;
  return ue;
}

void RandomAccess::on_msg3(Ue& ue, lte::Tti tti, std::span<const uint8_t> block) {
  pdu::PduReader reader(pdu::Direction::uplink, block);
  while (const auto element = reader.next()) {
    if (element->lcid == pdu::lcid::kCcch && element->payload.size() == ue.request.size()) {
      return identify(ue, tti, element->payload);
    }
    if (element->lcid != pdu::lcid::kCRnti) continue;
    Ue* known = context_.ues.find(pdu::read_c_rnti(*element));
    if (known == nullptr || !known->is_connected()) break;
    // The grant that answers this request resolves the contention (TS 36.321 §5.1.5).
    known->primary().ul_harq.stop_retransmissions();
    known->ul_backlog.on_request();
    known->realign(context_.settings.time_alignment_ms, ue.last_heard, tti);
    known->alignment.on_doubt();
    context_.upper.accessed_again(known->rnti);
    break;
  }
  ue.release = ReleaseCause::setup_failed;
}

void RandomAccess::identify(Ue& ue, lte::Tti tti, std::span<const uint8_t> request) {
  const std::optional<lte::UeProfile> profile = context_.upper.identify(request);
  std::copy(request.begin(), request.end(), ue.request.begin());
  const bool admitted = profile && context_.ues.admit(ue, *profile);
  ue.setup.resize(Ue::kMaxSetupBytes);
  ue.setup.resize(admitted ? context_.upper.write_setup(ue.rnti, request, ue.config, ue.setup)
                           : context_.upper.write_reject(request, ue.setup));
  if (!admitted && ue.setup.empty()) {
    ue.release = ReleaseCause::setup_failed;
    return;
  }
  ++(admitted ? context_.stats.admitted : context_.stats.rejected);
  ue.state = UeState::resolving;
  ue.deadline = tti + carrier_.cell.rach.contention_timer_ms + Ledger::kAhead;
}

void RandomAccess::wish_orders() {
  orders_.clear();
  if (!carrier_.cell.pattern().has_downlink(carrier_.now)) return;
  const lte::Tti now = carrier_.now;
  for (Ue* ue : context_.ues.all()) {
    if (!ue->is_connected() || ue->alignment.is_aligned(now) || now < ue->recall.next_order) continue;
    const bool long_idle = now - ue->last_heard > int64_t{kIdleTimeouts} * context_.settings.link_timeout_ms;
    if ((ue->dl_bytes == 0 && !long_idle) || !ue->is_awake(now) || orders_.full()) continue;
    if (ue->recall.orders == kMostOrders) {
      ue->release = ReleaseCause::link_lost;
      continue;
    }
    // Its last CQI is old, so each order that goes unanswered makes the next more robust.
    const Wish wish{.rank = rank::kStanding,
                    .ue = ue,
                    .link = &ue->primary(),
                    .caution_db = 3.F * static_cast<float>(ue->recall.orders)};
    orders_.push_back({ue, carrier_.control.add(wish)});
  }
}

void RandomAccess::send_order(Ue& ue, const Placement& placement) {
  const lte::Cell& cell = carrier_.cell;
  for (int preamble = cell.rach.contention_preambles; preamble < lte::kPreambles && !ue.recall.preamble;
       ++preamble) {
    const auto holds = [&](const Ue* other) { return other->recall.preamble == preamble; };
    if (std::none_of(context_.ues.all().begin(), context_.ues.all().end(), holds))
      ue.recall.preamble = preamble;
  }
  context_.send_dci(ue, ue.primary(), ue.rnti, {.order = lte::PdcchOrder{ue.recall.preamble.value_or(0)}},
                    placement);
  ue.recall.next_order = carrier_.now + kOrderWaitMs;
  ++ue.recall.orders;
  ++context_.stats.pdcch_orders;
  carrier_.patterns.on_preamble(carrier_.now);
}

std::optional<int> RandomAccess::backoff_index() const {
  // Spreads a crowd so that few of it pick the same preamble (TS 36.321 Table 7.2-1).
  if (crowd_ < 12) return std::nullopt;
  return crowd_ < 24 ? 4 : crowd_ < 40 ? 8 : 10;
}

}  // namespace ebb::mac
