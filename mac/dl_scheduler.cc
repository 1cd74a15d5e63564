#include "mac/dl_scheduler.h"

#include "lte/category.h"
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

}  // namespace

void DlScheduler::wish(Subframe& subframe) {
  const lte::Cell& cell = context_.carrier.cell;
  fixed_.clear();
  shortlist_.clear();
  chosen_.clear();
  if (!lte::carries_pdsch(cell, subframe.pattern, subframe.tti)) return;

  for (const bool dwpts : {false, true}) {
    if (dwpts && !cell.pattern().is_special(subframe.tti)) continue;
    const int elements = lte::pdsch_elements(cell, subframe.tti, context_.carrier.control.lowest_cfi(), dwpts,
                                             lte::PrbSet({0, cell.prbs}));
    elements_per_prb_[dwpts ? 1 : 0] = static_cast<float>(elements) / static_cast<float>(cell.prbs);
  }
  for_each_in_turn(context_.ues, subframe.tti, [&](Ue& ue) { consider(subframe, ue); });

  shared_rbgs_ = subframe.free_rbgs;
  if (shared_rbgs_ == 0) return;
  chosen_ = shortlist_.best(prbs_of(cell.prbs, shared_rbgs_).count());
  chosen_.resize(std::min(chosen_.size(), kMaxAssignments - fixed_.size()));
  share_among(chosen_, shared_rbgs_);
  int place = fixed_.size();
  for (Candidate* candidate : chosen_) {
    if (candidate->claim.rbgs != 0)
      candidate->ticket = context_.carrier.control.add(wish_of(*candidate, subframe.tti, place++));
  }
}

void DlScheduler::consider(Subframe& subframe, Ue& ue) {
  const lte::Tti now = subframe.tti;
  age(ue.dl_service);
  const std::optional<int> due = ue.dl_harq.due_process();
  if (due && now - ue.dl_harq[*due].sent > kLongestWaitMs) return drop_process(ue, *due, now);
  if (ue.dl_bytes == 0 && !due) return;
  if (!ue.is_awake(now) || !ue.alignment.is_aligned(now) || DlSps::is_occasion(ue, now)) return;
  const std::optional<DlOpening> opening = dl_opening(context_.carrier, ue, subframe);
  if (!opening) return;

  // An SPS process must be answered before its next occasion.
  if (due && ue.dl_harq[*due].sps && ue.dl_sps.is_on() &&
      opening->ack_tti + kPlanAhead >
          ue.dl_harq[*due].blocks[0].first_sent + lte::kSpsProcesses * ue.dl_sps.interval) {
    return drop_process(ue, *due, now);
  }
  if (due && wish_fixed(subframe, {&ue, *opening, *due})) return;
  const int first = ue.profile().dl_sps ? lte::kSpsProcesses : 0;
  const std::optional<int> idle =
      ue.dl_harq.idle_process(first, lte::dl_processes(lte::dl_reference(context_.carrier.cell, ue.profile())));
  // What fits the next SPS occasion waits for it.
  const bool waits = ue.dl_sps.state == SpsGrant::State::active && ue.dl_bytes <= ue.dl_sps.bytes + 2;
  if (!idle || ue.dl_bytes == 0 || waits) return;
  if (ue.is_connected()) return offer_new_data(subframe, {&ue, *opening, *idle});
  wish_fixed(subframe, {&ue, *opening, *idle});
}

bool DlScheduler::wish_fixed(Subframe& subframe, Candidate candidate) {
  Carrier& carrier = context_.carrier;
  Ue& ue = *candidate.ue;
  if (fixed_.full() || subframe.free_rbgs == 0 || !can_acknowledge(carrier, ue, candidate.opening))
    return false;
  const DlProcess& process = ue.dl_harq[candidate.process];
  if (process.is_pending()) {
    candidate.claim.rbgs = format_of(candidate, subframe.tti, carrier.control.lowest_cfi())
                               .rbgs_to_repeat(process, subframe.free_rbgs);
  } else {
    const int cfi = lte::allowed_cfis(carrier.cell, subframe.tti).max;
    const auto run =
        format_of(candidate, subframe.tti, cfi).run_for(ue.dl_bytes, lte::kMaxSpsMcs, subframe.free_rbgs);
    candidate.claim.rbgs = run ? run->first : 0;
  }
  if (candidate.claim.rbgs == 0) return false;
  subframe.free_rbgs &= ~candidate.claim.rbgs;
  candidate.ticket = carrier.control.add(wish_of(candidate, subframe.tti, fixed_.size()));
  fixed_.push_back(candidate);
  return true;
}

void DlScheduler::offer_new_data(const Subframe& subframe, Candidate candidate) {
  const Ue& ue = *candidate.ue;
  if (!can_acknowledge(context_.carrier, ue, candidate.opening)) return;
  float efficiency = ue.dl_link.efficiency();
  if (const std::optional<int> mcs = context_.settings.dl_mcs) {
    const bool qam256 = ue.profile().dl_qam256;
    const int bits =
        lte::dl_block(context_.carrier.cell, std::min(*mcs, lte::max_dl_mcs(qam256)), qam256, 10, false).bits;
    efficiency = static_cast<float>(bits * ue.dl_link.rank()) / (10 * 150);
  }
  const int most_bits = ue.dl_link.rank() * lte::max_dl_block_bits(ue.profile(), ue.dl_link.rank());
  candidate.claim = {.service = ue.dl_service,
                     .bits = kHeadroom * static_cast<float>(std::min(8 * ue.dl_bytes, most_bits)),
                     .urgent_bits = kHeadroom * static_cast<float>(8 * ue.dl_owed_bytes),
                     .rate = efficiency * elements_per_prb_[candidate.opening.dwpts ? 1 : 0]};
  if (context_.settings.frequency_selective) candidate.claim.gain = ue.dl_link.gain(subframe.tti);
  shortlist_.offer(context_.policy, candidate);
}

void DlScheduler::share_among(std::span<Candidate* const> candidates, Rbgs free) const {
  lte::Bounded<Claim*, kMaxClaims> claims;
  for (Candidate* candidate : candidates) claims.push_back(&candidate->claim);
  share(context_.policy, context_.carrier.cell.prbs, free, kServiceMemory, claims);
}

DlFormat DlScheduler::format_of(const Candidate& candidate, lte::Tti now, int cfi) const {
  const DlProcess& process = candidate.ue->dl_harq[candidate.process];
  return {context_, *candidate.ue, now, candidate.opening, cfi, process.is_pending() && process.sps};
}

Wish DlScheduler::wish_of(const Candidate& candidate, lte::Tti now, int place) const {
  return assignment_wish(context_.carrier, *candidate.ue, candidate.opening,
                         format_of(candidate, now, 1).dci_format(), rank::kDownlink + rank::kStep * place);
}

bool DlScheduler::is_sendable(const Candidate& candidate) const {
  return candidate.ticket && context_.carrier.control.cces(*candidate.ticket) &&
         can_acknowledge(context_.carrier, *candidate.ue, candidate.opening);
}

void DlScheduler::send(Subframe& subframe) {
  for (const Candidate& candidate : fixed_) {
    if (!send(subframe, candidate)) subframe.free_rbgs |= candidate.claim.rbgs;
  }

  // Where a DCI found no place, its PRBs go to the others, and to those that were next in line.
  const auto is_blocked = [&](const Candidate* candidate) {
    return candidate->ticket && !is_sendable(*candidate);
  };
  if (subframe.free_rbgs != shared_rbgs_ || std::any_of(chosen_.begin(), chosen_.end(), is_blocked)) {
    for (Candidate* candidate : chosen_) {
      if (!candidate->ticket)
        candidate->ticket = context_.carrier.control.add_late(wish_of(*candidate, subframe.tti, 0));
    }
    chosen_.erase_if(is_blocked);
    share_among(chosen_, subframe.free_rbgs);
  }
  for (const Candidate* candidate : chosen_) {
    if (candidate->claim.rbgs != 0) send(subframe, *candidate);
  }
}

bool DlScheduler::send(Subframe& subframe, const Candidate& candidate) const {
  if (!is_sendable(candidate)) return false;
  DlFormat format = format_of(candidate, subframe.tti, subframe.request.cfi);
  const lte::Dci dci = format.fill(candidate.process, candidate.claim.rbgs);
  send_assignment(context_, subframe, *candidate.ue, candidate.opening,
                  {.dci = dci,
                   .sps = candidate.ue->dl_harq[candidate.process].sps,
                   .process = candidate.process,
                   .cces = context_.carrier.control.cces(*candidate.ticket)});
  return true;
}

}  // namespace ebb::mac
