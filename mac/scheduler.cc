#include "mac/scheduler.h"

#include "mac/demand.h"
#include "mac/dl_multiplexer.h"
#include "mac/ul_request.h"

namespace ebb::mac {
namespace {

/// An uplink subframe's results are of use until this long after it.
constexpr int kResultDeadline = 2 * kPlanAhead;
/// Longer than the ledger remembers a UE.
constexpr int kRestMs = Ledger::kAhead + Ledger::kBehind + 1;

void accumulate(HarqStats& total, const HarqStats& part) {
  total.blocks += part.blocks;
  total.confirmed += part.confirmed;
  total.confirmed_bits += part.confirmed_bits;
  total.dropped += part.dropped;
  total.retransmissions += part.retransmissions;
  total.first_failures += part.first_failures;
  total.in_flight += part.in_flight;
  total.oldest_ms = std::max(total.oldest_ms, part.oldest_ms);
}

}  // namespace

Scheduler::Scheduler(const Settings& settings, const lte::Cell& cell, Upper& upper,
                     const Strategies& strategies)
    : settings_(settings),
      chooser_(strategies.pattern_chooser != nullptr ? *strategies.pattern_chooser : fair_chooser_),
      carrier_(cell, settings_, settings.patterns.empty() ? std::vector<int>() : settings.patterns[0]),
      ues_(carrier_.cell, settings_, carrier_.seating),
      context_{settings_, strategies.policy != nullptr ? *strategies.policy : built_in_policy(settings.policy),
               upper,     carrier_,
               ues_,      stats_},
      broadcast_(context_),
      random_access_(context_),
      dl_sps_(context_),
      downlink_(context_),
      grants_(carrier_),
      ul_sps_(context_, grants_),
      uplinks_{{{context_, grants_}, {context_, grants_}}},
      results_(context_, random_access_) {}

void Scheduler::receive(const lte::UplinkRequest& request, const lte::UplinkIndication& indication) {
  if (started_ && request.tti <= now_) results_.receive(request, indication);
}

void Scheduler::plan(lte::Tti tti, Plan& plan) {
  if (!started_) {
    started_ = true;
    now_ = tti - 1;
    for (Ue* ue : ues_.all()) ue->realign(settings_.time_alignment_ms, tti, tti);
  }
  // Time passes for HARQ, SPS and the pattern in subframes that were skipped, too.
  while (now_ < tti) {
    ++now_;
    step(plan, now_ == tti);
  }
}

void Scheduler::step(Plan& plan, bool on_air) {
  carrier_.ledger.advance(now_);
  if (!carrier_.ledger[now_ - kPlanAhead].settled) ++stats_.late_results;
  results_.give_up(now_ - kResultDeadline);
  context_.upper.start_subframe(now_);
  tend_ues();

  PatternSchedule& patterns = carrier_.patterns;
  while (patterns.is_due(now_)) {
    stats_.pattern_changes +=
        patterns.settle(now_, chooser_, survey_demand(context_, patterns.next_period(now_))) ? 1 : 0;
  }
  plan_downlink(plan.downlink, on_air);
  write_uplink_request(context_, now_, plan.uplink);
}

void Scheduler::tend_ues() {
  // From the back, since a UE that has rested is taken out of the list.
  for (size_t i = ues_.all().size(); i-- > 0;) {
    Ue& ue = *ues_.all()[i];
    if (ue.state == UeState::leaving) {
      if (now_ >= ue.deadline) ues_.destroy(ue);
    } else if (ue.release) {
      retire(ue, *ue.release);
    } else if (!ue.is_connected() && now_ >= ue.deadline) {
      retire(ue, ReleaseCause::setup_failed);
    } else if (ue.is_connected() && ue.alignment.is_aligned(now_) &&
               now_ - ue.last_heard > settings_.link_timeout_ms) {
      retire(ue, ReleaseCause::link_lost);
    } else {
      survey_downlink(context_.upper, ue, now_);
    }
  }
}

void Scheduler::retire(Ue& ue, ReleaseCause cause) {
  for (int process = 0; process < lte::kMaxDlProcesses; ++process) drop_process(ue, process, now_);
  ue.ul_harq.flush();
  accumulate(stats_.dl, ue.dl_harq.stats(now_));
  accumulate(stats_.ul, ue.ul_harq.stats(now_));
  if (ue.seat) {
    ++stats_.released;
    context_.upper.released(ue.rnti, cause);
  }
  ue.state = UeState::leaving;
  ue.deadline = now_ + kRestMs;
  ue.adaptive = false;
  ue.dl_bytes = 0;
  ue.dl_sps = ue.ul_sps = {};
  ue.recall = {};
}

void Scheduler::plan_downlink(lte::DownlinkRequest& request, bool on_air) {
  Subframe subframe{now_, carrier_.patterns.at(now_), request, all_rbgs(carrier_.cell.prbs)};
  request.tti = now_;
  request.pattern = subframe.pattern;
  request.pdcch.clear();
  request.phich.clear();
  request.pdsch.clear();
  request.blocks.clear();
  on_air = on_air && subframe.pattern.has_downlink(now_);
  const UlTargets targets = ul_targets(carrier_, now_, on_air);

  // Those whose PRBs cannot move ask first.
  carrier_.control.begin(now_);
  if (on_air) {
    dl_sps_.wish(subframe);
    broadcast_.wish(subframe);
    random_access_.wish(subframe);
    downlink_.wish(subframe);
  }
  ul_sps_.wish(now_, targets);
  for (int i = 0; i < targets.size(); ++i) uplinks_[i].wish(now_, targets[i]);

  // The downlink goes first: its HARQ-ACKs size the PUCCH, and are counted in the uplink's DAI.
  if (on_air) {
    request.cfi = carrier_.control.settle();
    broadcast_.send(subframe);
    random_access_.send(subframe);
    dl_sps_.send(subframe);
    downlink_.send(subframe);
  }
  grants_.begin();
  for (int i = 0; i < targets.size(); ++i) uplinks_[i].send(subframe);
  ul_sps_.send(subframe);
  for (int i = 0; i < targets.size(); ++i) uplinks_[i].send_phichs(subframe);
  dl_sps_.end_subframe(now_);
}

std::optional<lte::Rnti> Scheduler::admit(const lte::UeProfile& profile) {
  constexpr float kUnknownSnrDb = 5;
  Ue* ue = ues_.create(now_, kUnknownSnrDb);
  if (ue != nullptr && ues_.admit(*ue, profile)) {
    ues_.connect(*ue, now_);
    ++stats_.admitted;
    return ue->rnti;
  }
  if (ue != nullptr) ues_.destroy(*ue);
  ++stats_.rejected;
  return std::nullopt;
}

UeStats Scheduler::stats(const Ue& ue) const {
  return {.dl = ue.dl_harq.stats(now_),
          .ul = ue.ul_harq.stats(now_),
          .cqi = ue.dl_link.cqi(),
          .rank = ue.dl_link.rank(),
          .pusch_snr_db = ue.ul_link.level_db(),
          .pucch_snr_db = ue.pucch_power.snr_db(),
          .power_headroom_db = ue.ul_link.headroom_db()};
}

CellStats Scheduler::stats() const {
  CellStats stats = stats_;
  for (const Ue* ue : ues_.all()) {
    if (ue->state == UeState::leaving) continue;
    stats.ues += ue->seat ? 1 : 0;
    accumulate(stats.dl, ue->dl_harq.stats(now_));
    accumulate(stats.ul, ue->ul_harq.stats(now_));
  }
  return stats;
}

}  // namespace ebb::mac
