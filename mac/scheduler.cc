#include "mac/scheduler.h"

#include "lte/prach.h"
#include "mac/demand.h"
#include "mac/dl_multiplexer.h"
#include "mac/ul_request.h"

namespace ebb::mac {
namespace {

/// An uplink subframe's results are of use until this long after it.
constexpr int kResultDeadline = 2 * kPlanAhead;
constexpr int kSib1PeriodFrames = 8;
/// Longer than the ledger remembers a UE.
constexpr int kRestMs = Ledger::kAhead + Ledger::kBehind + 1;

void accumulate(HarqStats& total, const HarqStats& part) {
  total.add_totals(part);
  total.in_flight += part.in_flight;
  total.oldest_ms = std::max(total.oldest_ms, part.oldest_ms);
}

void accumulate(HarqStats& dl, HarqStats& ul, const Ue& ue, lte::Tti now) {
  ue.for_each_link([&](const Link& link) {
    accumulate(dl, link.dl_harq.stats(now));
    accumulate(ul, link.ul_harq.stats(now));
  });
}

std::vector<Carrier*> make_carriers(std::deque<Carrier>& storage, std::span<const lte::Cell> cells,
                                    const Settings& settings) {
  std::vector<Carrier*> carriers;
  for (const lte::Cell& cell : cells)
    carriers.push_back(&storage.emplace_back(static_cast<int>(storage.size()), cell, settings));
  return carriers;
}

}  // namespace

Scheduler::Scheduler(const Settings& settings, std::span<const lte::Cell> cells, Upper& upper,
                     const Strategies& strategies)
    : settings_(settings),
      cells_(cells.begin(), cells.end()),
      chooser_(strategies.pattern_chooser != nullptr ? *strategies.pattern_chooser : fair_chooser_),
      carriers_(make_carriers(carrier_storage_, cells_, settings_)),
      seating_(cells_[0], settings_),
      forecast_(*carriers_[0], seating_.picked_prbs()),
      ues_(cells_, carriers_, settings_, seating_),
      context_(
          context_of(*carriers_[0], upper,
                     strategies.policy != nullptr ? *strategies.policy : built_in_policy(settings.policy))),
      broadcast_(context_, carriers_),
      random_access_(context_),
      dl_sps_(context_),
      ul_sps_(context_),
      results_(context_, random_access_) {
  for (Carrier* carrier : carriers_) {
    const Context context = context_of(*carrier, upper, context_.policy);
    downlinks_.emplace_back(context);
    uplinks_.emplace_back(context, *carrier, carrier->cell.pattern());
    if (carrier->index == 0) continue;
    const lte::Connection crossed =
        lte::connection_of(cells_, {{.carriers = {0, carrier->index}, .cross_carrier = true}});
    uplinks_.emplace_back(context, *carriers_[0], crossed.cells[1].ul_reference);
  }
}

Context Scheduler::context_of(Carrier& carrier, Upper& upper, const Policy& policy) {
  return {settings_, policy, upper, carrier, *carriers_[0], seating_, forecast_, ues_, stats_};
}

void Scheduler::receive(int carrier, const lte::UplinkRequest& request,
                        const lte::UplinkIndication& indication) {
  if (started_ && request.tti <= now_) results_.receive(*carriers_[carrier], request, indication);
}

void Scheduler::plan(lte::Tti tti, std::span<Plan> plans) {
  if (!started_) {
    started_ = true;
    now_ = tti - 1;
    for (lte::Tti opened = tti - Ledger::kBehind; opened < tti + Ledger::kAhead; ++opened)
      open_bookings(opened);
    for (Ue* ue : ues_.all()) ue->realign(settings_.time_alignment_ms, tti, tti);
  }
  // Time passes for HARQ, SPS and the pattern in subframes that were skipped, too.
  while (now_ < tti) {
    ++now_;
    step(plans, now_ == tti);
  }
}

void Scheduler::step(std::span<Plan> plans, bool on_air) {
  open_bookings(now_ + Ledger::kAhead);
  for (Carrier* carrier : carriers_) {
    if (!carrier->ledger[now_ - kPlanAhead].settled) ++stats_.late_results;
    results_.give_up(*carrier, now_ - kResultDeadline);
  }
  context_.upper.start_subframe(now_);
  tend_ues();

  for (Carrier* carrier : carriers_) {
    PatternSchedule& patterns = carrier->patterns;
    while (patterns.is_due(now_)) {
      const Demand demand = survey_demand(ues_, *carrier, now_, patterns.next_period(now_));
      stats_.pattern_changes += patterns.settle(now_, chooser_, demand) ? 1 : 0;
    }
    carrier->begin(now_, plans[carrier->index].downlink, on_air);
  }
  wish();
  send();
  write_uplink_requests(context_, carriers_, plans);
}

void Scheduler::open_bookings(lte::Tti tti) {
  for (Carrier* carrier : carriers_) {
    const bool has_control = carrier->index == 0 && carrier->cell.pattern().has_uplink(tti);
    carrier->ledger[tti].open(tti, has_control ? seating_.periodic_prbs(tti) : lte::PrbSet(),
                              has_control ? lte::prach_prbs(carrier->cell, tti) : lte::PrbSet());
    carrier->phichs.open(tti + PhichBook::kAhead - Ledger::kAhead);
  }
}

void Scheduler::tend_ues() {
  const auto any_has = [&](bool (lte::Pattern::*direction)(lte::Tti) const) {
    return std::any_of(carriers_.begin(), carriers_.end(),
                       [&](const Carrier* c) { return (c->patterns.at(now_).*direction)(now_); });
  };
  const bool downlink = any_has(&lte::Pattern::has_downlink);
  const bool uplink = any_has(&lte::Pattern::has_uplink);

  // From the back, since a UE that has rested is taken out of the list.
  for (size_t i = ues_.all().size(); i-- > 0;) {
    Ue& ue = *ues_.all()[i];
    if (ue.state == UeState::leaving) {
      if (now_ >= ue.deadline) ues_.destroy(ue);
    } else if (ue.release) {
      retire(ue, *ue.release);
    } else if (!ue.is_connected() && now_ >= ue.deadline && !ue.primary().dl_harq.is_awaiting()) {
      retire(ue, ReleaseCause::setup_failed);
    } else if (ue.is_connected() && ue.alignment.is_aligned(now_) &&
               now_ - ue.last_heard > settings_.link_timeout_ms) {
      retire(ue, ReleaseCause::link_lost);
    } else {
      if (ue.change && ue.change->confirmed) complete_change(ue);
      survey_downlink(context_.upper, ue, now_);
      if (downlink) age(ue.dl_service, ue.dl_bytes > 0);
      if (uplink) age(ue.ul_service, ue.ul_backlog.bytes() > 0);
    }
  }
}

void Scheduler::complete_change(Ue& ue) {
  // A HARQ-ACK window must be read by the configuration that it was booked under.
  bool awaiting = false;
  ue.for_each_link([&](const Link& link) { awaiting = awaiting || link.dl_harq.is_awaiting(); });
  if (awaiting) return;
  // The new configuration may have fewer processes, or keep some for SPS.
  ue.for_each_link([&](Link& link) {
    for (int process = 0; process < lte::kMaxDlProcesses; ++process) drop_process(ue, link, process, now_);
  });
  ues_.adopt(ue, now_);
  forecast_.on_connected(ue.connection);
}

void Scheduler::retire(Ue& ue, ReleaseCause cause) {
  ue.for_each_link([&](Link& link) {
    for (int process = 0; process < lte::kMaxDlProcesses; ++process) drop_process(ue, link, process, now_);
    link.ul_harq.flush();
  });
  accumulate(stats_.dl, stats_.ul, ue, now_);
  if (ue.seat) {
    ++stats_.released;
    context_.upper.released(ue.rnti, cause);
  }
  ue.state = UeState::leaving;
  ue.deadline = now_ + kRestMs;
  ue.dl_bytes = ue.dl_unclaimed_bytes = 0;
  ue.dl_sps = ue.ul_sps = {};
  ue.recall = {};
}

// Those whose PRBs cannot move ask first.
void Scheduler::wish() {
  ul_sps_.reserve_ahead();
  if (context_.primary.sends) {
    dl_sps_.wish();
    // A narrow carrier has room for one common DCI. SIB1 is repeated in every other frame, just as a UE repeats
    // its preamble, so it gives way to a response in all but the first of its four frames.
    const bool sib1_first = now_.sfn() % kSib1PeriodFrames == 0;
    if (!sib1_first) random_access_.wish();
    broadcast_.wish();
    if (sib1_first) random_access_.wish();
  }
  for (DlScheduler& downlink : downlinks_) downlink.wish();
  for (UlLane& uplink : uplinks_) {
    uplink.begin();
    if (&uplink == &uplinks_[0]) ul_sps_.wish(uplink.targets(), !random_access_.is_responding());
    uplink.wish();
  }
}

// The downlink goes first: its HARQ-ACKs size the PUCCH, and are counted in the uplink's DAI.
void Scheduler::send() {
  for (Carrier* carrier : carriers_) {
    if (carrier->sends) carrier->request->cfi = carrier->control.settle(carrier->free_rbgs);
  }
  if (context_.primary.sends) {
    broadcast_.send();
    random_access_.send();
    dl_sps_.send();
  }
  for (DlScheduler& downlink : downlinks_) downlink.send();
  for (UlLane& uplink : uplinks_) uplink.send();
  ul_sps_.send(uplinks_[0].grants());
  for (const UlLane& uplink : uplinks_) uplink.send_phichs();
  dl_sps_.end_subframe();
  for (const Carrier* carrier : carriers_)
    stats_.blocked_dcis += carrier->sends ? carrier->control.blocked() : 0;
}

std::optional<lte::Rnti> Scheduler::admit(const lte::UeProfile& profile) {
  constexpr float kUnknownSnrDb = 5;
  Ue* ue = ues_.create(now_, kUnknownSnrDb);
  if (ue != nullptr && ues_.admit(*ue, profile)) {
    ues_.connect(*ue, now_);
    forecast_.on_connected(ue->connection);
    ++stats_.admitted;
    return ue->rnti;
  }
  if (ue != nullptr) ues_.destroy(*ue);
  ++stats_.rejected;
  return std::nullopt;
}

UeStats Scheduler::stats(const Ue& ue) const {
  const Link& link = ue.primary();
  UeStats stats{.rnti = ue.rnti,
                .connected = ue.is_connected(),
                .left = ue.state == UeState::leaving,
                .dl_queue_bytes = ue.dl_bytes,
                .ul_queue_bytes = ue.ul_backlog.bytes(),
                .cqi = link.dl[0].cqi(),
                .rank = link.dl[0].rank(),
                .pusch_snr_db = link.ul[0].level_db(),
                .pucch_snr_db = ue.pucch_power.snr_db(),
                .power_headroom_db = link.ul[0].headroom_db()};
  accumulate(stats.dl, stats.ul, ue, now_);
  stats.dl.mcs = link.dl_harq.stats(now_).mcs;
  stats.ul.mcs = link.ul_harq.stats(now_).mcs;
  return stats;
}

CellStats Scheduler::stats() const {
  CellStats stats = stats_;
  for (const Ue* ue : ues_.all()) {
    if (ue->state == UeState::leaving) continue;
    stats.ues += ue->seat ? 1 : 0;
    accumulate(stats.dl, stats.ul, *ue, now_);
  }
  return stats;
}

}  // namespace ebb::mac
