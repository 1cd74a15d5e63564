#include "mac/ul_scheduler.h"

#include <cmath>

#include "lte/category.h"
#include "lte/mcs.h"
#include "lte/resource_elements.h"
#include "mac/prb_runs.h"
#include "mac/ul_placement.h"
#include "mac/ul_sps.h"

namespace ebb::mac {
namespace {

using State = UlProcess::State;

/// The answer to a scheduling request holds the reports and a small packet.
constexpr int kRequestedBytes = 40;
constexpr int kHeaderBytes = 8;
/// A request waits for an SPS occasion that is at most this far off.
constexpr int kSpsWaitMs = 40;
/// Reports are asked for while the downlink has been busy this recently.
constexpr int kDownlinkBusyMs = 100;
constexpr int kPollMs = 20;
constexpr float kHeadroom = 1.05F;

int report_prbs(const Ue& ue) { return ue.ul_link.level_db() > 3 ? 2 : 4; }

}  // namespace

void UlScheduler::wish(lte::Tti now, const UlTarget& target) {
  target_ = target;
  asked_ = 0;
  repeats_.clear();
  reports_.clear();
  shortlist_.clear();
  chosen_.clear();
  free_ = target.open ? context_.carrier.pusch_prbs(target.tti, now) : lte::PrbSet();
  shared_prbs_ = free_.count();
  for_each_in_turn(context_.ues, now, [&](Ue& ue) { consider(now, ue); });
  if (shared_prbs_ <= 0) return;

  chosen_ = shortlist_.best(shared_prbs_);
  chosen_.resize(std::min(chosen_.size(), kMaxNewBlocks));
  share_among_chosen();
  // One PUSCH cannot span two runs, so each that is worth a DCI gets a UE, even one that the policy passed
  // over.
  int runs = 0;
  for_each_run(free_, [&](lte::PrbRange run) {
    runs += run.count >= std::max(context_.carrier.cell.prbs / 16, 2) ? 1 : 0;
  });
  for (int i = 0; i < chosen_.size(); ++i) {
    if (chosen_[i]->claim.rbgs != 0 || i < runs) chosen_[i]->ticket = ask(*chosen_[i]->ue);
  }
}

void UlScheduler::consider(lte::Tti now, Ue& ue) {
  UlProcess& process = ue.ul_harq[target_.process];
  if (target_.open) age(ue.ul_service);
  if (process.state != State::idle) {
    if (process.last_tti >= target_.tti) return;  // A Msg3, booked with its response.
    if (process.occasions_left-- == 0) drop_ul_block(ue, target_.process);
  }
  if (free_.empty() || ue.state == UeState::leaving || is_csi_in_doubt(ue)) return;
  if (process.state == State::failed) consider_repeat(now, ue);
  if (process.state == State::idle && ue.is_connected()) consider_new(now, ue);
}

void UlScheduler::consider_repeat(lte::Tti now, Ue& ue) {
  const UlProcess& process = ue.ul_harq[target_.process];
  // A UE that holds a block is awake for its grants (TS 36.321 §5.7).
  if (repeats_.full() || (!process.is_known() && !ue.is_awake(now))) return;
  if (process.kind != GrantKind::response && !ue.alignment.is_aligned(now)) return;
  Candidate& repeat = repeats_.push_back({&ue});
  if (!may_repeat_in_place(ue)) repeat.ticket = ask(ue);
  shared_prbs_ -= process.last.prbs.count;
}

void UlScheduler::consider_new(lte::Tti now, Ue& ue) {
  const lte::Cell& cell = context_.carrier.cell;
  if (!ue.is_awake(now) || !ue.alignment.is_aligned(now)) return;
  Candidate candidate{&ue, ue.ul_backlog.bytes()};
  bool requested = ue.ul_backlog.is_requested();
  if (ue.ul_sps.is_on() && ue.ul_sps.next - target_.tti <= kSpsWaitMs) {
    const bool is_occasion = UlSps::is_occasion(ue, target_.tti);
    if (is_occasion && (ue.ul_sps.state != SpsGrant::State::active || candidate.bytes <= 2 * ue.ul_sps.bytes))
      return;
    if (candidate.bytes <= ue.ul_sps.bytes + ue.ul_sps.bytes / 4) candidate.bytes = 0;
    requested = false;
  }

  const bool polled = now - ue.last_heard > context_.settings.link_timeout_ms / 2 && now >= ue.next_poll;
  candidate.wants_report =
      ue.dl_busy + kDownlinkBusyMs > now && ue.dl_link.wants_report(now, context_.settings.frequency_selective);
  if (lte::subband_count(cell.prbs) == 0) {
    // There are no aperiodic reports, but a periodic one that HARQ-ACK would displace is safe on a PUSCH.
    const bool due = lte::periodic_report_due(cell.duplex, ue.config.resources.csi, target_.tti) !=
                     lte::PeriodicReport::none;
    requested = requested || polled || (candidate.wants_report && due);
    candidate.wants_report = false;
  } else if (candidate.bytes == 0 && !requested && (polled || candidate.wants_report) && !reports_.full()) {
    candidate.ticket = ask(ue);
    reports_.push_back(candidate);
    shared_prbs_ -= report_prbs(ue);
  }
  if (candidate.bytes == 0 && !requested) return;

  candidate.bytes = std::max(candidate.bytes + kHeaderBytes, requested ? kRequestedBytes : 0);
  const int owed = ue.guaranteed_groups == 0 ? 0
                                             : std::min(ue.ul_guarantee.owed_bytes(target_.tti),
                                                        ue.ul_backlog.bytes(ue.guaranteed_groups));
  const int urgent =
      std::max(requested ? kRequestedBytes : 0, owed >= kRequestedBytes ? owed + kHeaderBytes : 0);
  const std::optional<int> fixed = context_.settings.ul_mcs;
  const float rate = fixed ? static_cast<float>(lte::ul_block(*fixed, true, 10).bits) / 10
                           : ue.ul_link.efficiency(ue.profile().ul_qam64) *
                                 static_cast<float>(lte::pusch_elements(cell, 1, false));
  const auto bits = static_cast<float>(std::min(8 * candidate.bytes, lte::max_ul_block_bits(ue.profile())));
  candidate.claim = {.service = ue.ul_service,
                     .bits = std::min(kHeadroom * bits, rate * static_cast<float>(ue.ul_link.most_prbs())),
                     .urgent_bits = static_cast<float>(8 * urgent),
                     .rate = rate};
  shortlist_.offer(context_.policy, candidate);
}

bool UlScheduler::is_csi_in_doubt(const Ue& ue) const {
  // A UE reports only in its active time, and a PUSCH cannot be decoded without knowing whether it did.
  return ue.drx && !ue.drx->is_active(target_.tti) &&
         lte::periodic_report_due(context_.carrier.cell.duplex, ue.config.resources.csi, target_.tti) !=
             lte::PeriodicReport::none;
}

bool UlScheduler::may_repeat_in_place(const Ue& ue) const {
  const UlProcess& process = ue.ul_harq[target_.process];
  const UplinkSubframe& uplink = context_.carrier.ledger[target_.tti];
  // If the last transmission went unheard, the UE may have missed the DCI that moved it.
  const bool is_sure = process.last_heard || (process.kind == GrantKind::response && !process.moved);
  return process.last_tti == target_.previous && is_sure && !UlSps::is_occasion(ue, target_.tti) &&
         covers(free_, process.last.prbs) && uplink.takes_pusch() &&
         uplink.is_phich_free(process.last.prbs.start, process.last.dmrs_field);
}

ControlAllocator::Ticket UlScheduler::ask(const Ue& ue) {
  Carrier& carrier = context_.carrier;
  // A temporary C-RNTI has its grants in the common space (TS 36.213 Table 8-6).
  return carrier.control.add({ue.rnti, ue.is_connected() ? Wish::Space::either : Wish::Space::common,
                              ue.dl_link.aggregation_level(carrier.dci_size(lte::DciFormat::f0)),
                              rank::kUplink + rank::kStep * asked_++});
}

void UlScheduler::share_among_chosen() {
  // UEs that sound can each be given the part of the band that suits them, so they are made to share it.
  constexpr float kSoundedMemory = 0.5F;
  lte::Bounded<Claim*, kMaxClaims> claims;
  bool sounded = context_.settings.frequency_selective;
  for (Candidate* candidate : chosen_) {
    claims.push_back(&candidate->claim);
    sounded = sounded && candidate->ue->ul_link.is_sounded(target_.tti);
  }
  share(context_.policy, shared_prbs_, all_rbgs(shared_prbs_), sounded ? kSoundedMemory : kServiceMemory,
        claims);
}

void UlScheduler::send(Subframe& subframe) {
  if (!target_.open) return;
  const ControlAllocator& control = context_.carrier.control;
  free_ = context_.carrier.pusch_prbs(target_.tti, subframe.tti + 1);
  for (const Candidate& repeat : repeats_) {
    if (may_repeat_in_place(*repeat.ue)) repeat_in_place(*repeat.ue);
  }
  for (const Candidate& repeat : repeats_) {
    const auto cces = control.cces(repeat.ticket);
    if (cces && repeat.ue->ul_harq[target_.process].state == State::failed)
      repeat_by_grant(subframe, *repeat.ue, *cces);
  }
  for (const Candidate& report : reports_) {
    if (const auto cces = control.cces(report.ticket)) send_report(subframe, *report.ue, *cces);
  }
  send_new_blocks(subframe);
}

void UlScheduler::repeat_in_place(Ue& ue) {
  Carrier& carrier = context_.carrier;
  const lte::Pusch pusch = lte::repeat_pusch(carrier.cell, ue.ul_harq[target_.process].last, target_.tti,
                                             sounds(carrier.cell, ue, target_.tti));
  UplinkSubframe& previous = carrier.ledger[target_.previous];
  previous.pusch[*previous.find(ue.rnti)->pusch].repeat = true;
  book_pusch(carrier, ue, target_.tti, pusch, std::nullopt);
  free_ -= lte::PrbSet(pusch.prbs);
}

void UlScheduler::repeat_by_grant(Subframe& subframe, Ue& ue, lte::CceRange cces) {
  UlProcess& process = ue.ul_harq[target_.process];
  const std::optional<Repeat> repeat = place_repeat(ue, process, target_.tti, free_);
  if (!repeat || !grants_.free_dmrs_field(target_.tti, repeat->prbs.start)) return;
  const bool sps = process.kind == GrantKind::sps;
  process.moved = true;
  grant(subframe, ue, sps ? ue.config.resources.sps_rnti : ue.rnti, repeat->prbs,
        {.blocks = {{{repeat->mcs, sps || process.ndi}}}, .tpc = lte::kTpcHold}, cces);
}

void UlScheduler::send_report(Subframe& subframe, Ue& ue, lte::CceRange cces) {
  const lte::PrbRange prbs = place_pusch(ue.ul_link, target_.tti, free_, report_prbs(ue));
  if (prbs.count == 0 || !grants_.free_dmrs_field(target_.tti, prbs.start)) return;
  const int tpc = ue.ul_link.power_command(context_.settings.pusch_snr_db, target_.tti);
  // MCS 29 with a request on at most four PRBs means that there is no block (TS 36.213 §8.6.2).
  grant(subframe, ue, ue.rnti, prbs,
        {.blocks = {{{lte::ul_retransmission_mcs(1), ue.ul_harq[target_.process].ndi}}},
         .tpc = tpc,
         .csi_request = 1},
        cces);
}

void UlScheduler::send_new_blocks(Subframe& subframe) {
  chosen_.erase_if(
      [&](const Candidate* candidate) { return !context_.carrier.control.cces(candidate->ticket); });
  shared_prbs_ = free_.count();
  if (chosen_.empty() || shared_prbs_ == 0) return;
  share_among_chosen();

  const auto quota_of = [&](const Candidate* candidate) {
    return prbs_of(shared_prbs_, candidate->claim.rbgs).count();
  };
  int promised = 0;
  for (const Candidate* candidate : chosen_) promised += quota_of(candidate);
  const bool roam = context_.settings.frequency_selective && 2 * promised <= shared_prbs_;
  for (const Candidate* candidate : chosen_) {
    // Each may take what is not promised to those after it.
    promised -= quota_of(candidate);
    int wanted = static_cast<int>(std::ceil(candidate->claim.bits / candidate->claim.rate - 0.01F));
    while (wanted < candidate->ue->ul_link.most_prbs() && !lte::is_pusch_size(wanted)) ++wanted;
    const lte::PrbRange prbs = place_pusch(candidate->ue->ul_link, target_.tti, free_,
                                           std::clamp(free_.count() - promised, 0, wanted), roam);
    if (prbs.count > 0 && grants_.free_dmrs_field(target_.tti, prbs.start))
      send_new_block(subframe, *candidate, prbs);
  }
}

void UlScheduler::send_new_block(Subframe& subframe, const Candidate& candidate, lte::PrbRange prbs) {
  Ue& ue = *candidate.ue;
  const McsChoice choice =
      choose_ul_mcs(context_, ue, target_.tti, prbs, candidate.bytes, candidate.wants_report);
  const int bytes = lte::ul_block(choice.mcs, ue.profile().ul_qam64, prbs.count).bytes();
  UlProcess& process = load_block(context_.carrier.cell, ue, GrantKind::dynamic, target_.tti, bytes);
  process.mcs = choice.mcs;
  process.at_limit = choice.at_limit;
  ue.ul_harq.set_mcs(choice.mcs);
  const int tpc = ue.ul_link.power_command(context_.settings.pusch_snr_db, target_.tti);
  grant(subframe, ue, ue.rnti, prbs,
        {.blocks = {{{choice.mcs, process.ndi}}}, .tpc = tpc, .csi_request = candidate.wants_report ? 1 : 0},
        *context_.carrier.control.cces(candidate.ticket));
}

void UlScheduler::grant(Subframe& subframe, Ue& ue, lte::Rnti rnti, lte::PrbRange prbs, lte::Dci dci,
                        lte::CceRange cces) {
  dci.format = lte::DciFormat::f0;
  dci.allocation = lte::allocate_range(context_.carrier.cell.prbs, prbs);
  dci.dmrs_field = *grants_.free_dmrs_field(target_.tti, prbs.start);
  grants_.send(subframe, ue, rnti, target_.tti, dci, cces);
  free_ -= lte::PrbSet(prbs);
  ue.next_poll = target_.tti + kPollMs;
  if (dci.csi_request) ue.dl_link.on_report_requested(target_.tti);
}

void UlScheduler::send_phichs(Subframe& subframe) const {
  Carrier& carrier = context_.carrier;
  for (const BookedPusch& booked : carrier.ledger[target_.previous].pusch) {
    if (!booked.has_block()) continue;
    const lte::Pusch& pusch = booked.reception.pusch;
    subframe.request.phich.push_back(
        {lte::phich_resource(carrier.cell, target_.previous, pusch.prbs.start, pusch.dmrs_field),
         !booked.repeat,
         {booked.reception.note.rnti, target_.previous}});
  }
}

}  // namespace ebb::mac
