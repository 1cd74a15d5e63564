#include "mac/ul_sps.h"

#include "lte/eimta.h"
#include "lte/mcs.h"
#include "lte/prach.h"
#include "lte/resource_elements.h"
#include "lte/sps.h"
#include "mac/csi_reports.h"
#include "mac/prb_runs.h"

namespace ebb::mac {
namespace {

using State = SpsGrant::State;

/// The MCS has to last, and HARQ-ACK may puncture the block.
constexpr float kUlSpsCautionDb = 4;
constexpr int kUlSpsRetryMs = 5;

/// The narrowest grant of at most `most_prbs` that holds `bytes` safely, or else the widest that holds them.
std::optional<SpsGrant> size_grant(const lte::Cell& cell, const Ue& ue, int bytes, int most_prbs) {
  std::optional<SpsGrant> grant;
  for (int width = 1; width <= most_prbs; ++width) {
    if (!lte::is_pusch_size(width)) continue;
    int mcs = 0;
    while (mcs < lte::kMaxSpsMcs && lte::ul_block(mcs, false, width).bytes() < bytes) ++mcs;
    const lte::BlockFormat block = lte::ul_block(mcs, false, width);
    if (block.bytes() < bytes) continue;
    grant = {.prbs = {0, width}, .mcs = mcs, .bytes = block.bytes()};
    if (mcs == 0 || is_decodable(block, lte::pusch_elements(cell, width, true),
                                 ue.primary().ul[0].level_db() - kUlSpsCautionDb))
      break;
  }
  return grant;
}

}  // namespace

void UlSps::reserve_ahead() {
  const lte::Tti now = carrier_.now;
  for (Ue* ue : context_.ues.all()) {
    if (!ue->is_connected() || !ue->config.profile.ul_sps) continue;
    SpsGrant& grant = ue->ul_sps;
    // A UE whose timeAlignmentTimer runs out clears its grants (TS 36.321 §5.2).
    if (!ue->alignment.is_aligned(now)) grant.state = State::off;
    const lte::Tti opened = now + Ledger::kAhead;
    if (grant.is_on() && (opened - grant.next) % grant.interval == 0) reserve(*ue, opened);
  }
}

void UlSps::wish(const UlTargets& targets, bool may_activate) {
  const lte::Tti now = carrier_.now;
  occasions_.clear();
  for (Ue* ue : context_.ues.all()) {
    if (!ue->is_connected() || !ue->config.profile.ul_sps) continue;
    const SpsGrant& grant = ue->ul_sps;
    for (const UlTarget& target : targets) {
      const bool was_off = !grant.is_on();
      if (may_activate && was_off && target.open) try_to_activate(*ue, now, target);
      if (!is_occasion(*ue, target.tti)) continue;
      Occasion& occasion = occasions_.push_back({ue, target, was_off});
      if (grant.state == State::activating && target.open && ue->is_awake(now)) {
        occasion.ticket = carrier_.control.add({rank::kStanding, ue, &ue->primary(), lte::DciFormat::f0});
      }
    }
  }
}

void UlSps::try_to_activate(Ue& ue, lte::Tti now, const UlTarget& target) {
  const lte::Cell& cell = carrier_.cell;
  const lte::Tti start = target.tti;
  // Six PRBs in one subframe of ten: a standing grant would shut out every Msg3 and every other UE.
  if (cell.prbs == lte::kPrachPrbs && cell.is_tdd() && cell.tdd.config == 5) return;
  if ((ue.ul_backlog.bytes() == 0 && !ue.ul_backlog.is_requested()) || now < ue.ul_sps.next) return;
  if (!lte::is_fixed_uplink(cell, start) || !ue.is_awake(now) || !ue.alignment.is_aligned(now)) return;
  if (ue.primary().ul_harq[target.process].state != UlProcess::State::idle) return;
  if (ue.drx && due_report(ue, start)) return;
  ue.ul_sps.next = now + kUlSpsRetryMs;

  const lte::SpsConfig& config = *ue.config.profile.ul_sps;
  const int interval = lte::sps_interval(cell, config.interval_ms);
  // Clear of every PRACH, and of the edges that the PUCCH is likely to grow into.
  const int edge = cell.prbs / 6;
  lte::PrbSet free = context_.pusch_prbs(start, now) & lte::PrbSet({edge, cell.prbs - 2 * edge});
  for (int n = 1; n < 2 * lte::kSubframesPerFrame; ++n) {
    if (cell.pattern().has_uplink(start + n * interval)) free -= lte::prach_prbs(cell, start + n * interval);
  }
  for (lte::Tti tti = start + interval; tti <= now + Ledger::kAhead; tti = tti + interval)
    free = free & carrier_.ledger[tti].free_prbs();
  lte::Bounded<lte::PhichResource, kMaxOccasions> phichs;
  for (const Ue* other : context_.ues.all()) {
    if (!other->ul_sps.meets(start, interval)) continue;
    if (phichs.size() + 1 == kMaxOccasions) return;
    free -= lte::PrbSet(other->ul_sps.prbs);
    phichs.push_back(lte::phich_resource(cell, start, other->ul_sps.prbs.start, 0));
  }

  const lte::PrbRange run = widest_run(free);
  std::optional<SpsGrant> grant =
      size_grant(cell, ue, config.bytes, std::min(run.count, ue.primary().ul[0].most_prbs()));
  if (!grant || !carrier_.ledger[start].takes_pusch()) return;
  const auto has_own_phich = [&](int prb) {
    return is_phich_free(ue, ue.primary(), start, prb, 0) &&
           std::find(phichs.begin(), phichs.end(), lte::phich_resource(cell, start, prb, 0)) == phichs.end();
  };
  grant->prbs.start = run.end() - grant->prbs.count;
  while (grant->prbs.start >= run.start && !has_own_phich(grant->prbs.start)) --grant->prbs.start;
  if (grant->prbs.start < run.start) return;

  ue.ul_sps = *grant;
  ue.ul_sps.state = State::activating;
  ue.ul_sps.next = start;
  ue.ul_sps.interval = interval;
  for (lte::Tti tti = start; tti <= now + Ledger::kAhead; tti = tti + interval) reserve(ue, tti);
}

void UlSps::reserve(const Ue& ue, lte::Tti tti) const {
  carrier_.ledger[tti].reserve(ue.ul_sps.prbs);
  carrier_.phichs.take(lte::phich_place(ue.connection, 0, tti, ue.ul_sps.prbs.start, 0));
}

void UlSps::send(UlGrants& grants) {
  for (const Occasion& occasion : occasions_) {
    if (occasion.target.open) send(occasion, grants);
    occasion.ue->ul_sps.next = occasion.target.tti + occasion.ue->ul_sps.interval;
  }
}

void UlSps::send(const Occasion& occasion, UlGrants& grants) const {
  const lte::Cell& cell = carrier_.cell;
  const lte::Tti tti = occasion.target.tti;
  Ue& ue = *occasion.ue;
  const Expectation* expectation = carrier_.ledger[tti].find(ue.rnti);
  const bool is_taken = expectation != nullptr && expectation->pusch[0];
  const auto placement = carrier_.control.placement(occasion.ticket);
  // The UE may have had an earlier activation, but it cannot use a grant that never went out.
  if (occasion.is_first && (is_taken || !placement)) ue.ul_sps.state = State::off;
  if (is_taken || !ue.ul_sps.is_on()) return;

  const SpsGrant& grant = ue.ul_sps;
  const lte::Rnti rnti = ue.config.resources.sps_rnti;
  const lte::Dci dci =
      lte::sps_activation(lte::DciFormat::f0, lte::allocate_range(cell.prbs, grant.prbs), grant.mcs);
  Link& link = ue.primary();
  load_block(ue, link, GrantKind::sps, tti, grant.bytes);
  if (placement) return grants.send(ue, link, {rnti, tti, dci, *placement});
  book_pusch(ue, link, tti,
             *lte::pusch_of(cell, dci, {rnti, tti, ue.profile().ul_qam64, sounds(ue, link, tti)}), nullptr);
}

void UlSps::on_occasion(Ue& ue, bool detected) {
  if (ue.ul_sps.is_on()) ue.ul_sps.state = detected ? State::active : State::activating;
  // An activation starts the UE's count anew.
  if (!detected) ue.ul_sps.empty_occasions = 0;
}

void UlSps::on_block(Ue& ue, bool has_data) {
  SpsGrant& grant = ue.ul_sps;
  grant.empty_occasions = has_data ? 0 : grant.empty_occasions + 1;
  if (grant.empty_occasions >= lte::kSpsImplicitRelease) grant.state = State::off;
}

}  // namespace ebb::mac
