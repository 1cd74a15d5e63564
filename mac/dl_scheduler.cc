#include "mac/dl_scheduler.h"

#include "lte/category.h"
#include "lte/grant.h"
#include "lte/mcs.h"
#include "lte/resource_elements.h"
#include "lte/special_subframe.h"
#include "lte/sps.h"
#include "mac/dl_feedback.h"
#include "mac/dl_sps.h"
#include "mac/mac.h"

namespace ebb::mac {
namespace {

/// A block that has found no room for this long never will.
constexpr int kLongestWaitMs = 200;
/// Sizes come in steps, and the estimate of a rate is rough.
constexpr float kHeadroom = 1.1F;

/// An SPS process must be answered before its next occasion.
bool is_overtaken(const Ue& ue, const DlProcess& process, const DlOpening& opening) {
  return process.sps && ue.dl_sps.is_on() &&
         opening.ack->tti() + kPlanAhead >
             process.blocks[0].first_sent + lte::kSpsProcesses * ue.dl_sps.interval;
}

}  // namespace

void DlScheduler::wish() {
  const lte::Cell& cell = carrier_.cell;
  const lte::Tti now = carrier_.now;
  fixed_.clear();
  shortlist_.clear();
  chosen_.clear();
  if (!carrier_.sends || !lte::carries_pdsch(cell, carrier_.pattern, now)) return;

  for (const bool dwpts : {false, true}) {
    if (dwpts && !cell.pattern().is_special(now)) continue;
    const int elements =
        lte::pdsch_elements(cell, now, carrier_.control.lowest_cfi(), dwpts, lte::PrbSet({0, cell.prbs}));
    elements_per_prb_[dwpts ? 1 : 0] = static_cast<float>(elements) / static_cast<float>(cell.prbs);
  }
  for_each_in_turn(context_.ues, now, [&](Ue& ue) { consider(ue); });

  shared_rbgs_ = carrier_.free_rbgs;
  if (shared_rbgs_ == 0) return;
  chosen_ = shortlist_.best(prbs_of(cell.prbs, shared_rbgs_).count(), [&](const Candidate& c) {
    return can_acknowledge(*c.opening.ack, *c.ue, *c.link, now);
  });
  chosen_.resize(std::min(chosen_.size(), kMaxAssignments - fixed_.size()));
  share_among_chosen(shared_rbgs_);
  int place = fixed_.size();
  for (Candidate* candidate : chosen_) {
    const Claim& claim = candidate->claim;
    if (claim.rbgs == 0) continue;
    ask(*candidate, place++);
    const float bits = claim.rate * static_cast<float>(prbs_of(cell.prbs, claim.rbgs).count());
    candidate->ue->dl_unclaimed_bytes =
        std::max(candidate->ue->dl_unclaimed_bytes - static_cast<int>(bits / 8), 0);
  }
}

void DlScheduler::consider(Ue& ue) {
  const lte::Tti now = carrier_.now;
  Link* link = ue.links[carrier_.index];
  if (link == nullptr) return;
  const std::optional<int> due = link->dl_harq.due_process();
  if (due && now - link->dl_harq[*due].sent > kLongestWaitMs) return drop_process(ue, *link, *due, now);
  if ((ue.dl_unclaimed_bytes == 0 && !due) || (ue.change && ue.change->confirmed)) return;
  if (!ue.uses(*link, now) || !ue.is_awake(now) || !ue.alignment.is_aligned(now)) return;
  if (link->place == 0 && DlSps::is_occasion(ue, now)) return;
  const std::optional<DlOpening> opening = dl_opening(ue, *link);
  if (!opening) return;

  if (due && is_overtaken(ue, link->dl_harq[*due], *opening)) return drop_process(ue, *link, *due, now);
  if (due && wish_fixed({&ue, link, *opening, *due})) return;
  const int first = ue.profile().dl_sps && link->place == 0 ? lte::kSpsProcesses : 0;
  const std::optional<int> idle =
      link->dl_harq.idle_process(first, lte::dl_processes(ue.connection.cells[link->place].dl_reference));
  // What fits the next SPS occasion waits for it.
  const bool waits = ue.dl_sps.state == SpsGrant::State::active && ue.dl_bytes <= ue.dl_sps.bytes + 2;
  if (!idle || ue.dl_unclaimed_bytes == 0 || waits) return;
  if (ue.is_settled()) return offer_new_data({&ue, link, *opening, *idle});
  wish_fixed({&ue, link, *opening, *idle});
}

bool DlScheduler::wish_fixed(Candidate candidate) {
  const Ue& ue = *candidate.ue;
  if (fixed_.full() || carrier_.free_rbgs == 0) return false;
  if (!can_acknowledge(*candidate.opening.ack, ue, *candidate.link, carrier_.now)) return false;
  const DlProcess& process = candidate.link->dl_harq[candidate.process];
  const DlFormat format =
      format_of(candidate, process.is_pending() ? carrier_.control.lowest_cfi()
                                                : lte::allowed_cfis(carrier_.cell, carrier_.now).max);
  candidate.claim.rbgs = carrier_.find_beside_epdcch([&](Rbgs free) {
    if (process.is_pending()) return format.rbgs_to_repeat(process, free);
    if (const auto run = format.run_for(ue.dl_bytes, lte::kMaxSpsMcs, free)) return run->first;
    // Msg4 alone cannot be split.
    return ue.is_connected() ? longest_run(free) : 0;
  });
  if (candidate.claim.rbgs == 0) return false;
  carrier_.free_rbgs &= ~candidate.claim.rbgs;
  ask(candidate, fixed_.size());
  fixed_.push_back(candidate);
  return true;
}

void DlScheduler::offer_new_data(const Candidate& candidate) {
  const Ue& ue = *candidate.ue;
  const DlLink& dl = candidate.link->dl[candidate.link->measured_set(candidate.opening.set)];
  float efficiency = dl.efficiency();
  if (const std::optional<int> mcs = context_.settings.dl_mcs) {
    const bool qam256 = ue.profile().dl_qam256;
    const int bits =
        lte::dl_block(carrier_.cell, std::min(*mcs, lte::max_dl_mcs(qam256)), qam256, 10, false).bits;
    efficiency = static_cast<float>(bits * dl.rank()) / (10 * 150);
  }
  const int most_bits = dl.rank() * lte::max_dl_block_bits(ue.profile(), dl.rank());
  Claim claim{.service = ue.dl_service,
              .bits = kHeadroom * static_cast<float>(std::min(8 * ue.dl_unclaimed_bytes, most_bits)),
              .urgent_bits = kHeadroom * static_cast<float>(8 * ue.dl_owed_bytes),
              .rate = efficiency * elements_per_prb_[candidate.opening.dwpts ? 1 : 0]};
  if (context_.settings.frequency_selective) claim.gain = dl.gain(carrier_.now);
  shortlist_.offer(context_.policy, candidate, claim);
}

void DlScheduler::share_among_chosen(Rbgs free) const {
  lte::Bounded<Claim*, kMaxClaims> claims;
  for (Candidate* candidate : chosen_) claims.push_back(&candidate->claim);
  share(context_.policy, carrier_.cell.prbs, free, kServiceMemory, claims);
}

DlFormat DlScheduler::format_of(const Candidate& candidate, int cfi) const {
  const DlProcess& process = candidate.link->dl_harq[candidate.process];
  return {context_,          *candidate.ue, *candidate.link,
          candidate.opening, cfi,           process.is_pending() && process.sps};
}

Wish DlScheduler::wish_of(const Candidate& candidate, int place) const {
  return {rank::kDownlink + rank::kStep * place, candidate.ue, candidate.link,
          format_of(candidate, 1).dci_format(), candidate.opening.ack};
}

void DlScheduler::ask(Candidate& candidate, int place) {
  candidate.ticket = candidate.link->control->control.add(wish_of(candidate, place));
  if (candidate.link->control != &carrier_) carrier_.control.end_before(carrier_.cell.cross_carrier_start);
}

std::optional<AckFit> DlScheduler::fit_of(const Candidate& candidate) const {
  const auto placement =
      candidate.ticket ? candidate.link->control->control.placement(*candidate.ticket) : std::nullopt;
  if (!placement) return std::nullopt;
  return fit_ack(*candidate.opening.ack, *candidate.ue, *candidate.link, carrier_.now, *placement);
}

void DlScheduler::send() {
  for (const Candidate& candidate : fixed_) {
    if (!send(candidate)) carrier_.free_rbgs |= candidate.claim.rbgs;
  }
  if (chosen_.empty()) return;

  // Where a DCI found no place, its PRBs go to the others, and to those that were next in line.
  const auto is_blocked = [&](const Candidate* candidate) { return candidate->ticket && !fit_of(*candidate); };
  if (carrier_.free_rbgs != shared_rbgs_ || std::any_of(chosen_.begin(), chosen_.end(), is_blocked)) {
    const bool takes_others =
        lte::control_symbols(carrier_.cell, carrier_.request->cfi) <= carrier_.cell.cross_carrier_start;
    for (Candidate* candidate : chosen_) {
      Carrier& control = *candidate->link->control;
      if (!candidate->ticket && (&control == &carrier_ || takes_others))
        candidate->ticket = control.control.add_late(wish_of(*candidate, 0));
    }
    chosen_.erase_if([&](const Candidate* candidate) { return !fit_of(*candidate); });
    share_among_chosen(carrier_.free_rbgs);
  }
  for (const Candidate* candidate : chosen_) {
    if (candidate->claim.rbgs != 0 && candidate->ue->dl_bytes > 0) send(*candidate);
  }
}

bool DlScheduler::send(const Candidate& candidate) const {
  const std::optional<AckFit> fit = fit_of(candidate);
  if (!fit) return false;
  Link& link = *candidate.link;
  const Placement placement = *link.control->control.placement(*candidate.ticket);
  const std::optional<int> start =
      lte::pdsch_start(candidate.ue->connection, link.place, placement.cces.set.has_value());
  const int cfi = start ? *start - lte::control_symbols(carrier_.cell, 0) : carrier_.request->cfi;
  const lte::Dci dci = format_of(candidate, cfi).fill(candidate.process, candidate.claim.rbgs);
  send_assignment(
      context_, *candidate.ue, link, candidate.opening,
      {dci, SentItem::Kind::data, link.dl_harq[candidate.process].sps, candidate.process, placement, *fit});
  return true;
}

}  // namespace ebb::mac
