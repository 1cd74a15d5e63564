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

/// The answer to a scheduling request holds the reports and a small packet.
constexpr int kRequestedBytes = 40;
constexpr int kHeaderBytes = 8;
/// A request waits for an SPS occasion that is at most this far off.
constexpr int kSpsWaitMs = 40;
/// Reports are asked for while the downlink has been busy this recently.
constexpr int kDownlinkBusyMs = 100;
constexpr int kPollMs = 20;
constexpr float kUlHeadroom = 1.05F;

int report_prbs(const UlLink& link) { return link.level_db() > 3 ? 2 : 4; }

/// A PUSCH cannot be decoded without knowing whether a periodic report is in it.
bool is_report_in_doubt(const Ue& ue, lte::Tti tti) {
  if (ue.change && has_new_report(ue, tti)) return true;
  if (!ue.drx && ue.activation.is_certain(tti)) return false;
  const std::optional<DueReport> report = due_report(ue, tti);
  return report && !report->certain;
}

}  // namespace

void UlScheduler::wish(const UlTarget& target) {
  target_ = target;
  asked_ = 0;
  repeats_.clear();
  reports_.clear();
  shortlist_.clear();
  chosen_.clear();
  free_ = target.open ? usable_prbs(control_.now) : lte::PrbSet();
  shared_prbs_ = free_.count();
  for_each_in_turn(context_.ues, control_.now, [&](Ue& ue) { consider(ue); });
  if (shared_prbs_ <= 0) return;

  chosen_ = shortlist_.best(shared_prbs_, [](const Candidate&) { return true; });
  chosen_.resize(std::min(chosen_.size(), kMaxNewBlocks));
  if (chosen_.empty()) return;
  carrier_.uplink_wanted_until[&control_ == &carrier_ ? 0 : 1] = target.tti + 2 * lte::kSubframesPerFrame;
  share_among_chosen();
  // One PUSCH cannot span two runs, so each that is worth a DCI gets a UE, even one that the policy passed
  // over.
  int runs = 0;
  for_each_run(free_,
               [&](lte::PrbRange run) { runs += run.count >= std::max(carrier_.cell.prbs / 16, 2) ? 1 : 0; });
  for (int i = 0; i < chosen_.size(); ++i) {
    if (chosen_[i]->claim.rbgs != 0 || i < runs) chosen_[i]->ticket = ask(*chosen_[i]);
  }
}

lte::PrbSet UlScheduler::usable_prbs(lte::Tti first_unplanned) const {
  const lte::PrbSet free = context_.pusch_prbs(target_.tti, first_unplanned);
  // A carrier's own UEs and those that the primary schedules are granted at different times, so where both want
  // the uplink each has half of it.
  const bool own = &control_ == &carrier_;
  if (carrier_.uplink_wanted_until[own ? 1 : 0] <= target_.tti) return free;
  const lte::PrbSet lower({0, carrier_.cell.prbs / 2});
  return own ? free & lower : free - lower;
}

void UlScheduler::consider(Ue& ue) {
  Link* link = ue.links[carrier_.index];
  if (link == nullptr || link->control != &control_) return;
  UlProcess& process = link->ul_harq[target_.process];
  if (process.state != UlProcess::State::idle) {
    if (process.last_tti >= target_.tti) return;  // A Msg3, booked with its response.
    if (process.occasions_left-- == 0) drop_ul_block(ue, *link, target_.process);
  }
  if (free_.empty() || ue.state == UeState::leaving || is_report_in_doubt(ue, target_.tti)) return;
  if (link->place > 0) {
    const lte::SubframeKind primary = context_.primary.patterns.at(target_.tti).kind(target_.tti);
    if (!ue.connection.cells[link->place].has_uplink || !ue.uses(*link, control_.now) ||
        !lte::may_transmit(ue.connection, primary))
      return;
    // A half-duplex UE hears a secondary cell's grant only while the primary is not uplink.
    const lte::Tti now = control_.now;
    if (&control_ == &carrier_ &&
        !lte::may_receive(ue.connection, context_.primary.cell.pattern().kind(now), lte::SubframeKind::special))
      return;
  }
  if (process.state == UlProcess::State::failed) consider_repeat({&ue, link});
  if (process.state == UlProcess::State::idle && ue.is_connected()) consider_new(ue, *link);
}

void UlScheduler::consider_repeat(Candidate candidate) {
  const Ue& ue = *candidate.ue;
  const UlProcess& process = candidate.link->ul_harq[target_.process];
  // A UE that holds a block is awake for its grants (TS 36.321 §5.7).
  if (repeats_.full() || (!process.is_known() && !ue.is_awake(control_.now))) return;
  if (process.kind != GrantKind::response && !ue.alignment.is_aligned(control_.now)) return;
  if (!may_repeat_in_place(candidate)) candidate.ticket = ask(candidate);
  repeats_.push_back(candidate);
  shared_prbs_ -= process.last.prbs.count;
}

void UlScheduler::consider_new(Ue& ue, Link& link) {
  if (!ue.is_awake(control_.now) || !ue.alignment.is_aligned(control_.now)) return;
  Candidate candidate{&ue, &link};
  const bool primary = candidate.link->place == 0;
  candidate.bytes = ue.ul_backlog.bytes();
  bool requested = ue.ul_backlog.is_requested() && primary;
  if (ue.ul_sps.is_on() && ue.ul_sps.next - target_.tti <= kSpsWaitMs) {
    const bool is_occasion = primary && UlSps::is_occasion(ue, target_.tti);
    if (is_occasion && (ue.ul_sps.state != SpsGrant::State::active || candidate.bytes <= 2 * ue.ul_sps.bytes))
      return;
    if (candidate.bytes <= ue.ul_sps.bytes + ue.ul_sps.bytes / 4) candidate.bytes = 0;
    requested = false;
  }
  if (primary && !ue.change && consider_report(candidate, candidate.bytes > 0 || requested)) requested = true;
  if (candidate.bytes == 0 && !requested) return;

  candidate.bytes = std::max(candidate.bytes + kHeaderBytes, requested ? kRequestedBytes : 0);
  const int owed = ue.guaranteed_groups == 0 ? 0
                                             : std::min(ue.ul_guarantee.owed_bytes(target_.tti),
                                                        ue.ul_backlog.bytes(ue.guaranteed_groups));
  const int urgent =
      std::max(requested ? kRequestedBytes : 0, owed >= kRequestedBytes ? owed + kHeaderBytes : 0);
  const UlLink& ul = ue.ul_link(*candidate.link, target_.tti);
  const std::optional<int> fixed = context_.settings.ul_mcs;
  const float rate = fixed ? static_cast<float>(lte::ul_block(*fixed, true, 10).bits) / 10
                           : ul.efficiency(ue.profile().ul_qam64) *
                                 static_cast<float>(lte::pusch_elements(carrier_.cell, 1, false));
  const auto bits = static_cast<float>(std::min(8 * candidate.bytes, lte::max_ul_block_bits(ue.profile())));
  const Claim claim{.service = ue.ul_service,
                    .bits = std::min(kUlHeadroom * bits, rate * static_cast<float>(ul.most_prbs())),
                    .urgent_bits = static_cast<float>(8 * urgent),
                    .rate = rate};
  shortlist_.offer(context_.policy, candidate, claim);
}

bool UlScheduler::consider_report(Candidate& candidate, bool has_block) {
  const Ue& ue = *candidate.ue;
  const lte::Tti now = control_.now;
  std::optional<WantedReport> wanted;
  if (ue.dl_busy + kDownlinkBusyMs > now)
    wanted = wanted_report(ue, now, target_.tti, context_.settings.frequency_selective);
  const bool polled = now - ue.last_heard > context_.settings.link_timeout_ms / 2 && now >= ue.next_poll;
  if (!wanted && polled) wanted = {0, lte::can_request(ue.connection, 0, target_.tti, true, 0)};
  if (!wanted) return false;
  if (!wanted->aperiodic) return true;

  candidate.csi_stream = wanted->stream;
  if (!has_block && !reports_.full()) {
    reports_.push_back(candidate).ticket = ask(candidate);
    shared_prbs_ -= report_prbs(ue.ul_link(*candidate.link, target_.tti));
  }
  return false;
}

bool UlScheduler::may_repeat_in_place(const Candidate& repeat) const {
  const Ue& ue = *repeat.ue;
  const UlProcess& process = repeat.link->ul_harq[target_.process];
  const lte::Pusch& last = process.last;
  // If the last transmission went unheard, the UE may have missed the DCI that moved it.
  const bool is_sure = process.last_heard || (process.kind == GrantKind::response && !process.moved);
  if (process.last_tti != target_.previous || !is_sure ||
      (carrier_.index == 0 && UlSps::is_occasion(ue, target_.tti)))
    return false;
  const auto phich_of = [&](lte::Tti tti) {
    return lte::phich_place(ue.connection, repeat.link->place, tti, last.prbs.start, last.dmrs_field);
  };
  return covers(free_, last.prbs) && carrier_.ledger[target_.tti].takes_pusch() &&
         control_.phichs.can_send(phich_of(target_.previous)) && control_.phichs.is_free(phich_of(target_.tti));
}

ControlAllocator::Ticket UlScheduler::ask(const Candidate& candidate) {
  return control_.control.add(
      {rank::kUplink + rank::kStep * asked_++, candidate.ue, candidate.link, lte::DciFormat::f0});
}

void UlScheduler::share_among_chosen() {
  // UEs that sound can each be given the part of the band that suits them, so they are made to share it.
  constexpr float kSoundedMemory = 0.5F;
  lte::Bounded<Claim*, kMaxClaims> claims;
  bool sounded = context_.settings.frequency_selective;
  for (Candidate* candidate : chosen_) {
    claims.push_back(&candidate->claim);
    sounded = sounded && candidate->link->ul[0].is_sounded(target_.tti);
  }
  share(context_.policy, shared_prbs_, all_rbgs(shared_prbs_), sounded ? kSoundedMemory : kServiceMemory,
        claims);
}

void UlScheduler::send() {
  if (!target_.open || (repeats_.empty() && reports_.empty() && chosen_.empty())) return;
  free_ = usable_prbs(control_.now + 1);
  for (const Candidate& repeat : repeats_) {
    if (may_repeat_in_place(repeat)) repeat_in_place(repeat);
  }
  for (const Candidate& repeat : repeats_) {
    if (repeat.link->ul_harq[target_.process].state == UlProcess::State::failed) repeat_by_grant(repeat);
  }
  for (const Candidate& report : reports_) send_report(report);
  send_new_blocks();
}

void UlScheduler::repeat_in_place(const Candidate& repeat) {
  Ue& ue = *repeat.ue;
  const lte::Pusch& last = repeat.link->ul_harq[target_.process].last;
  const lte::Pusch pusch =
      lte::repeat_pusch(carrier_.cell, last, target_.tti, sounds(ue, *repeat.link, target_.tti));
  const int8_t previous = *context_.primary.ledger[target_.previous].find(ue.rnti)->pusch[carrier_.index];
  carrier_.ledger[target_.previous].pusch[previous].repeat = true;
  book_pusch(ue, *repeat.link, target_.tti, pusch, nullptr);
  free_ -= lte::PrbSet(pusch.prbs);
}

void UlScheduler::repeat_by_grant(const Candidate& repeat) {
  const Ue& ue = *repeat.ue;
  UlProcess& process = repeat.link->ul_harq[target_.process];
  const std::optional<Repeat> place =
      place_repeat(ue.ul_link(*repeat.link, target_.tti), process, target_.tti, free_);
  std::optional<UlGrant> grant = place ? grant_of(repeat, place->prbs) : std::nullopt;
  if (!grant) return;
  const bool sps = process.kind == GrantKind::sps;
  if (sps) grant->rnti = ue.config.resources.sps_rnti;
  grant->dci.blocks[0] = {place->mcs, sps || process.ndi};
  grant->controls_power = false;
  process.moved = true;
  send_grant(repeat, place->prbs, *grant);
}

void UlScheduler::send_report(const Candidate& report) {
  const UlLink& ul = report.ue->ul_link(*report.link, target_.tti);
  const lte::PrbRange prbs = place_pusch(ul, target_.tti, free_, report_prbs(ul));
  std::optional<UlGrant> grant = grant_of(report, prbs);
  if (!grant || !grant->csi_stream) return;
  // MCS 29 with a request on at most four PRBs means that there is no block (TS 36.213 §8.6.2).
  grant->dci.blocks[0] = {lte::ul_retransmission_mcs(1), report.link->ul_harq[target_.process].ndi};
  send_grant(report, prbs, *grant);
}

void UlScheduler::send_new_blocks() {
  chosen_.erase_if([&](const Candidate* candidate) {
    // Another carrier may have emptied the queue meanwhile.
    const bool is_served = candidate->link->place > 0 && candidate->ue->ul_backlog.bytes() == 0;
    return is_served || !control_.control.placement(candidate->ticket);
  });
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
    const UlLink& ul = candidate->ue->ul_link(*candidate->link, target_.tti);
    const auto control =
        static_cast<float>(2 * control_bits(*candidate->ue, target_.tti, candidate->csi_stream));
    int wanted = std::min(
        static_cast<int>(std::ceil((candidate->claim.bits + control) / candidate->claim.rate)), ul.most_prbs());
    while (wanted < ul.most_prbs() && !lte::is_pusch_size(wanted)) ++wanted;
    send_new_block(*candidate,
                   place_pusch(ul, target_.tti, free_, std::clamp(free_.count() - promised, 0, wanted), roam));
  }
}

void UlScheduler::send_new_block(const Candidate& candidate, lte::PrbRange prbs) {
  std::optional<UlGrant> grant = grant_of(candidate, prbs);
  if (!grant) return;
  Ue& ue = *candidate.ue;
  Link& link = *candidate.link;
  McsChoice choice =
      choose_ul_mcs(context_.settings, ue, link, target_.tti, prbs, candidate.bytes, grant->csi_stream);
  const auto block_of = [&](int mcs) { return lte::ul_block(mcs, ue.profile().ul_qam64, prbs.count); };
  // A UE that missed a whole block sees the NDI of the one before, and for the same size would send that again.
  if (const UlProcess& last = link.ul_harq[target_.process]; last.ndi_in_doubt && !context_.settings.ul_mcs) {
    const int step = choice.mcs > 1 ? -1 : 1;
    while (block_of(choice.mcs).bits == last.decoded_bits) choice.mcs += step;
  }
  const int bytes = block_of(choice.mcs).bytes();
  UlProcess& process = load_block(ue, link, GrantKind::dynamic, target_.tti, bytes);
  process.mcs = choice.mcs;
  process.at_limit = choice.at_limit;
  link.ul_harq.set_mcs(choice.mcs);
  grant->dci.blocks[0] = {choice.mcs, process.ndi};
  send_grant(candidate, prbs, *grant);
}

std::optional<UlGrant> UlScheduler::grant_of(const Candidate& candidate, lte::PrbRange prbs) const {
  const Ue& ue = *candidate.ue;
  const std::optional<Placement> placement = control_.control.placement(candidate.ticket);
  const auto dmrs_field = placement && prbs.count > 0
                              ? grants_.free_dmrs_field(ue, *candidate.link, target_.tti, prbs.start)
                              : std::nullopt;
  if (!dmrs_field) return std::nullopt;
  const bool own_space = placement->space != lte::SearchSpace::common;
  const bool asks =
      candidate.csi_stream && lte::can_request(ue.connection, 0, target_.tti, own_space, *candidate.csi_stream);
  return UlGrant{ue.rnti,
                 target_.tti,
                 {.format = lte::DciFormat::f0,
                  .allocation = lte::allocate_range(carrier_.cell.prbs, prbs),
                  .dmrs_field = *dmrs_field},
                 *placement,
                 true,
                 asks ? candidate.csi_stream : std::nullopt};
}

void UlScheduler::send_grant(const Candidate& candidate, lte::PrbRange prbs, const UlGrant& grant) {
  grants_.send(*candidate.ue, *candidate.link, grant);
  free_ -= lte::PrbSet(prbs);
  candidate.ue->next_poll = target_.tti + kPollMs;
}

}  // namespace ebb::mac
