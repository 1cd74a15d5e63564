#include "mac/ul_request.h"

#include "lte/prach.h"
#include "lte/srs.h"
#include "mac/csi_reports.h"

namespace ebb::mac {
namespace {

/// A UE whose setup is out may be using it already, though its HARQ-ACK was lost.
bool uses_seat(const Ue* ue, lte::Tti tti) {
  const bool set_up =
      ue != nullptr && (ue->is_connected() || (ue->state == UeState::resolving && ue->setup.empty()));
  return set_up && ue->alignment.is_aligned(tti - Ledger::kAhead);
}

void expect_periodic(const Context& context, UplinkSubframe& uplink) {
  const lte::Tti tti = uplink.tti();
  context.seating.for_each_sr(tti, [&](int seat) {
    const Ue* ue = context.ues.at_seat(seat);
    if (uses_seat(ue, tti)) uplink.expect(ue->rnti).sr_occasion = true;
  });
  context.seating.for_each_csi(tti, [&](int seat, int stream) {
    const Ue* ue = context.ues.at_seat(seat);
    if (const auto report = uses_seat(ue, tti) ? due_report(*ue, stream, tti) : std::nullopt)
      uplink.expect(ue->rnti).report = report;
  });
}

void add_control(const Ue& ue, lte::Tti tti, Expectation& expectation, lte::PuschReception& reception) {
  const lte::PuschReception::Note& note = reception.note;
  const auto dai = note.ul_dai ? std::optional(lte::UplinkDai{*note.ul_dai, *note.grant_tti}) : std::nullopt;
  expectation.pusch_plan = lte::plan_pusch_ack(ue.connection, tti, expectation.window, dai);
  reception.known_nacks = lte::known_zeros(expectation.pusch_plan, expectation.window);
  lte::UciFormat& uci = reception.pusch.uci;
  uci.ack_bits = expectation.pusch_plan.bits();
  uci.ack_bundled = expectation.pusch_plan.bundled;
  if (expectation.report && expectation.report->certain && uci.cqi_bits[0] == 0) {
    (expectation.report->kind == lte::PeriodicReport::ri ? uci.ri_bits : uci.cqi_bits[0]) =
        expectation.report->bits;
  }
}

/// The control information goes on the lowest serving cell that has a PUSCH for it (TS 36.213 §10.1).
void describe_puschs(const Ue& ue, lte::Tti tti, Expectation& expectation) {
  for (int place = 0; place < ue.connection.cells.size(); ++place) {
    const Link& link = ue.link_at(place);
    const std::optional<int8_t> index = expectation.pusch[link.carrier->index];
    if (!index) continue;
    BookedPusch& booked = link.carrier->ledger[tti].pusch[*index];
    booked.reception.pusch.uci.beta = lte::beta_offsets(ue.connection, place, tti);
    if (booked.csi_stream) describe_aperiodic(ue, *booked.csi_stream, booked.reception.pusch.uci);
    const bool is_msg3 =
        booked.has_block() && link.ul_harq[booked.reception.note.harq].kind == GrantKind::response;
    if (expectation.uci_carrier || is_msg3) continue;
    if (lte::carries_uci(ue.connection, place, tti)) {
      expectation.uci_carrier = link.carrier->index;
      add_control(ue, tti, expectation, booked.reception);
    } else if (booked.csi_stream) {
      expectation.report.reset();  // An aperiodic report displaces a periodic one (§7.2).
    }
  }
}

void listen(const Ue& ue, const lte::AckWindow& window, const lte::Periodic& periodic, Expectation& expectation,
            lte::UplinkRequest& request) {
  const auto plan = lte::plan_pucch(ue.connection, request.tti, window, periodic);
  if (!plan || expectation.options.full() ||
      request.pucch.size() + lte::kMaxSelectionChannels > lte::kMaxPucchs)
    return;
  for (const PucchOption& option : expectation.options) {
    if (option.plan.looks_like(*plan)) return;
  }
  expectation.options.push_back({*plan, request.pucch.size()});
  for (int channel = 0; channel < lte::kMaxSelectionChannels; ++channel) {
    if (!plan->resources[channel]) continue;
    lte::PucchReception& reception = request.pucch.push_back({plan->pucch(ue.rnti, channel)});
    if (plan->format == lte::PucchFormat::f3) reception.known_nacks = lte::known_zeros(*plan, window);
    reception.pucch.shortened = lte::is_pucch_shortened(ue.connection.primary(), request.tti, plan->format);
  }
}

/// Also for a UE with a PUSCH, which uses the PUCCH if it missed its grant.
void describe_pucch(const Ue& ue, Expectation& expectation, lte::UplinkRequest& request) {
  const lte::AckWindow& window = expectation.window;
  lte::Periodic periodic{.sr_occasion = expectation.sr_occasion};
  if (expectation.report) {
    periodic.csi_stream = expectation.report->stream;
    periodic.csi_bits = expectation.report->bits;
  } else if (window.empty() && !expectation.sr_occasion) {
    return;
  }
  listen(ue, window, periodic, expectation, request);
  if (ue.profile().epdcch) {
    if (const auto twins = lte::through_twins(window)) listen(ue, *twins, periodic, expectation, request);
  }

  // The eNB cannot be sure of a UE's active time.
  if (expectation.report && (ue.drx || !expectation.report->certain)) {
    listen(ue, window, {.sr_occasion = expectation.sr_occasion}, expectation, request);
  }
  if (!expectation.sr_occasion) return;
  periodic.sr_positive = true;
  listen(ue, window, periodic, expectation, request);
  periodic.sr_positive = false;
  periodic.pattern_missed = true;
  if (ue.connection.extensions.pattern_ack == lte::PatternAck::resource)
    listen(ue, window, periodic, expectation, request);
}

void describe_srs_and_prach(const Context& context, lte::UplinkRequest& request) {
  const lte::Cell& cell = context.primary.cell;
  const lte::Tti tti = request.tti;
  context.seating.for_each_srs(tti, [&](int seat) {
    const Ue* ue = context.ues.at_seat(seat);
    if (!uses_seat(ue, tti) || !ue->config.resources.srs || (ue->drx && !ue->drx->is_active(tti))) return;
    for (const lte::Srs& srs : lte::srs_symbols(cell, ue->rnti, *ue->config.resources.srs, tti)) {
      if (!request.srs.full()) request.srs.push_back(srs);
    }
  });

  const lte::PreambleFormat format = lte::preamble_format(cell);
  const lte::Pattern pattern = context.primary.pattern;
  if (format.number == 4 ? pattern.is_special(tti) : pattern.has_uplink(tti + format.subframes - 1)) {
    request.prach = lte::prach_occasions(cell, tti);
  }
}

}  // namespace

void write_uplink_requests(const Context& context, std::span<Carrier* const> carriers, std::span<Plan> plans) {
  const lte::Tti tti = context.primary.now;
  for (Plan& plan : plans) {
    plan.uplink.tti = tti;
    plan.uplink.pusch.clear();
    plan.uplink.pucch.clear();
    plan.uplink.srs.clear();
    plan.uplink.prach.clear();
  }
  describe_srs_and_prach(context, plans[0].uplink);

  UplinkSubframe& uplink = context.primary.ledger[tti];
  expect_periodic(context, uplink);
  for (Expectation& expectation : uplink.expectations()) {
    const Ue* ue = context.ues.find(expectation.rnti);
    if (ue == nullptr) continue;
    describe_puschs(*ue, tti, expectation);
    describe_pucch(*ue, expectation, plans[0].uplink);
    expectation.awaited = expectation.uci_carrier.value_or(0) == 0 ? 1 : 2;
  }
  for (Carrier* carrier : carriers) {
    UplinkSubframe& booked = carrier->ledger[tti];
    for (const BookedPusch& pusch : booked.pusch) plans[carrier->index].uplink.pusch.push_back(pusch.reception);
    booked.settled = booked.pusch.empty() && booked.expectations().empty();
  }
  if (context.primary.pattern.has_uplink(tti)) {
    ++context.stats.uplink_subframes;
    context.stats.pucch_prbs += uplink.pucch_prbs().count();
  }
}

}  // namespace ebb::mac
