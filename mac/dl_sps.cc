#include "mac/dl_sps.h"

#include "lte/eimta.h"
#include "lte/sps.h"
#include "mac/dl_feedback.h"
#include "mac/dl_format.h"

namespace ebb::mac {
namespace {

using State = SpsGrant::State;

constexpr int kEmptyOccasionsToRelease = 4;
/// Prime to the frame, so that each try falls in another subframe.
constexpr int kRetryMs = 3;

Rbgs rbgs_of(int cell_prbs, lte::PrbRange prbs) {
  const int size = lte::rbg_size(cell_prbs);
  return rbg_run(prbs.start / size, (prbs.count + size - 1) / size);
}

}  // namespace

void DlSps::wish() {
  occasions_.clear();
  if (context_.settings.population.dl_sps_ues == 0) return;
  for (Ue* ue : context_.ues.all()) {
    if (!ue->is_connected() || !ue->config.profile.dl_sps) continue;
    if (!ue->dl_sps.is_on()) try_to_activate(*ue);
    if (!is_occasion(*ue, carrier_.now)) continue;

    Occasion& occasion = occasions_.push_back({ue, *dl_opening(*ue, ue->primary())});
    carrier_.free_rbgs &= ~rbgs_of(carrier_.cell.prbs, ue->dl_sps.prbs);
    if (ue->dl_sps.state == State::active && ue->dl_sps.empty_occasions >= kEmptyOccasionsToRelease &&
        ue->dl_bytes == 0) {
      ue->dl_sps.state = State::releasing;
    }
    if (ue->dl_sps.state != State::active && ue->is_awake(carrier_.now)) {
      occasion.ticket = carrier_.control.add(
          {rank::kStanding, ue, &ue->primary(), lte::DciFormat::f1a, occasion.opening.ack});
    }
  }
}

void DlSps::try_to_activate(Ue& ue) {
  const lte::Cell& cell = carrier_.cell;
  const lte::Tti now = carrier_.now;
  if (ue.dl_bytes == 0 || now < ue.dl_sps.next || !ue.primary().dl[0].has_report() || !ue.is_awake(now)) return;
  // Every occasion must be a whole downlink subframe, and be acknowledged in an uplink one, under any pattern.
  const std::optional<DlOpening> opening = dl_opening(ue, ue.primary());
  if (!opening || cell.pattern().kind(now) != lte::SubframeKind::downlink) return;
  if (!lte::is_fixed_uplink(cell, opening->ack->tti()) || !ue.alignment.is_aligned(now)) return;
  ue.dl_sps.next = now + kRetryMs;

  const lte::SpsConfig& config = *ue.config.profile.dl_sps;
  const int interval = lte::sps_interval(cell, config.interval_ms);
  // The lowest third of the band stays free for system information and random access.
  Rbgs free = all_rbgs(cell.prbs) & ~rbg_run(0, lte::rbg_count(cell.prbs) / 3);
  free &= ~carrier_.epdcch_rbgs[0] & ~carrier_.epdcch_rbgs[1];
  int others = 0;
  for (const Ue* other : context_.ues.all()) {
    if (!other->dl_sps.meets(now, interval)) continue;
    free &= ~rbgs_of(cell.prbs, other->dl_sps.prbs);
    ++others;
  }
  const DlFormat format(context_, ue, ue.primary(), *opening, lte::allowed_cfis(cell, now).max, true);
  const auto run = format.run_for(config.bytes, lte::kMaxSpsMcs, free);
  if (!run || others >= kMaxOccasions) return;
  const lte::PrbRange prbs = range_of(cell.prbs, run->first);
  ue.dl_sps = {
      State::activating, now, interval, prbs, run->second, format.block(run->second, prbs.count).bytes()};
}

void DlSps::send() {
  for (const Occasion& occasion : occasions_) send(occasion);
}

void DlSps::send(const Occasion& occasion) {
  const lte::Cell& cell = carrier_.cell;
  const lte::Tti now = carrier_.now;
  Ue& ue = *occasion.ue;
  SpsGrant& grant = ue.dl_sps;
  Link& link = ue.primary();
  DlAssignment assignment{.sps = true, .placement = carrier_.control.placement(occasion.ticket)};
  const auto fit = assignment.placement ? fit_ack(*occasion.opening.ack, ue, link, now, *assignment.placement)
                                        : std::nullopt;
  if (!fit) assignment.placement.reset();
  assignment.fit = fit.value_or(AckFit{lte::ack_item(ue.connection, {.tti = now})});
  if (grant.state == State::activating && !assignment.placement) return;
  if (grant.state == State::releasing && assignment.placement) {
    assignment.kind = SentItem::Kind::sps_release;
    assignment.dci = lte::sps_release(cell, lte::DciFormat::f1a);
    return send_assignment(context_, ue, link, occasion.opening, assignment);
  }

  // The UE decodes every occasion, so an empty one is sent too: silence would be a NACK, and spoil its window.
  grant.empty_occasions = ue.dl_bytes == 0 ? grant.empty_occasions + 1 : 0;
  assignment.kind = assignment.placement ? SentItem::Kind::sps_activation : SentItem::Kind::data;
  assignment.dci =
      lte::sps_activation(lte::DciFormat::f1a, lte::allocate_range(cell.prbs, grant.prbs), grant.mcs);
  assignment.process = lte::sps_process(cell, ue.config.profile.dl_sps->interval_ms, now);
  drop_process(ue, link, assignment.process, now);
  load_block(context_, ue, link, assignment.process, 0, 8 * grant.bytes);
  DlProcess& process = link.dl_harq[assignment.process];
  process.sps = true;
  process.snr_db = ue.primary().dl[0].snr_db(now, 0, all_rbgs(cell.prbs)) - 3;
  send_assignment(context_, ue, link, occasion.opening, assignment);
}

void DlSps::end_subframe() {
  const lte::Tti now = carrier_.now;
  if (context_.settings.population.dl_sps_ues == 0) return;
  for (Ue* ue : context_.ues.all()) {
    if (!is_occasion(*ue, now)) continue;
    ue->dl_sps.next = now + ue->dl_sps.interval;
    // A UE whose timeAlignmentTimer runs out clears its grants (TS 36.321 §5.2).
    if (!ue->alignment.is_aligned(now)) ue->dl_sps.state = State::off;
  }
}

}  // namespace ebb::mac
