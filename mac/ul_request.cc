#include "mac/ul_request.h"

#include "lte/prach.h"
#include "lte/srs.h"

namespace ebb::mac {
namespace {

/// A UE whose setup is out may be using it already, though its HARQ-ACK was lost.
bool uses_seat(const Ue* ue, lte::Tti tti) {
  const bool set_up =
      ue != nullptr && (ue->is_connected() || (ue->state == UeState::resolving && ue->setup.empty()));
  return set_up && ue->alignment.is_aligned(tti - Ledger::kAhead);
}

bool is_active(const Ue& ue, lte::Tti tti) { return !ue.drx || ue.drx->is_active(tti); }

int report_bits(const Ue& ue, const Expectation& expectation) {
  const int mode = ue.config.profile.transmission_mode;
  switch (expectation.report) {
    case lte::PeriodicReport::cqi:
      return lte::periodic_cqi_bits(mode, expectation.report_rank);
    case lte::PeriodicReport::ri:
      return lte::ri_bits(mode);
    default:
      return 0;
  }
}

void expect_periodic(const Context& context, UplinkSubframe& uplink) {
  const Carrier& carrier = context.carrier;
  const lte::Tti tti = uplink.tti();
  carrier.seating.for_each_sr(tti, [&](int seat) {
    const Ue* ue = context.ues.at_seat(seat);
    if (uses_seat(ue, tti)) uplink.expect(ue->rnti).sr_occasion = true;
  });
  carrier.seating.for_each_csi(tti, [&](int seat) {
    const Ue* ue = context.ues.at_seat(seat);
    if (!uses_seat(ue, tti)) return;
    Expectation& expectation = uplink.expect(ue->rnti);
    expectation.report = lte::periodic_report_due(carrier.cell.duplex, ue->config.resources.csi, tti);
    expectation.report_rank = ue->dl_link.periodic_rank();
  });
}

void describe_pusch(const lte::Cell& cell, const Ue& ue, lte::Tti tti, Expectation& expectation,
                    BookedPusch& booked) {
  lte::PuschReception& reception = booked.reception;
  lte::UciFormat& uci = reception.pusch.uci;
  const lte::PuschAck ack =
      lte::choose_pusch_ack(cell, ue.profile(), tti, expectation.window, reception.note.ul_dai);
  expectation.pusch_codebook = ack.codebook;
  reception.known_nacks = lte::known_nacks(ack.codebook, expectation.window);
  uci = {.ack_bits = ack.codebook.bits(), .ack_bundled = ack.bundled, .beta = ue.config.resources.beta};

  const int mode = ue.profile().transmission_mode;
  // An aperiodic report displaces a periodic one, and a Msg3 carries neither (TS 36.213 §7.2).
  if (booked.csi_request) {
    uci.ri_bits = lte::ri_bits(mode);
    for (const int rank : {1, 2}) uci.cqi_bits[rank - 1] = lte::aperiodic_cqi_bits(cell.prbs, mode, rank);
  } else if (is_active(ue, tti) && ue.ul_harq[reception.note.harq].kind != GrantKind::response) {
    (expectation.report == lte::PeriodicReport::ri ? uci.ri_bits : uci.cqi_bits[0]) =
        report_bits(ue, expectation);
  }
}

void listen(const lte::Cell& cell, const Ue& ue, const lte::PeriodicUci& periodic, Expectation& expectation,
            lte::UplinkRequest& request) {
  const auto choice = lte::choose_pucch(cell, ue.profile(), request.tti, expectation.window, periodic);
  if (!choice || request.pucch.size() + lte::kMaxSelectionChannels > lte::kMaxPucchs) return;
  for (const PucchOption& option : expectation.options) {
    if (option.choice.format == choice->format && option.choice.resources == choice->resources) return;
  }
  expectation.options.push_back({*choice, request.pucch.size()});
  const uint32_t known_nacks =
      choice->format == lte::PucchFormat::f3 ? lte::known_nacks(choice->codebook, expectation.window) : 0;
  for (int channel = 0; channel < lte::kMaxSelectionChannels; ++channel) {
    if (!choice->resources[channel]) continue;
    lte::Pucch& pucch = request.pucch.push_back({choice->pucch(ue.rnti, channel), known_nacks}).pucch;
    pucch.shortened = lte::is_pucch_shortened(cell, request.tti, pucch.format);
  }
}

/// Also for a UE with a PUSCH, which uses the PUCCH if it missed its grant.
void describe_pucch(const lte::Cell& cell, const Ue& ue, Expectation& expectation,
                    lte::UplinkRequest& request) {
  const lte::UeResources& resources = ue.config.resources;
  lte::PeriodicUci periodic{.csi_resource = resources.csi.resource, .csi_bits = report_bits(ue, expectation)};
  if (expectation.sr_occasion) periodic.sr_resource = resources.sr.resource;
  listen(cell, ue, periodic, expectation, request);
  // Whether a UE reports depends on its active time, or on its having its setup, which the eNB cannot be sure
  // of.
  if (periodic.csi_bits > 0 && (ue.drx || !ue.is_connected())) {
    periodic.csi_bits = 0;
    listen(cell, ue, periodic, expectation, request);
  }
  periodic.sr_positive = true;
  if (expectation.sr_occasion) listen(cell, ue, periodic, expectation, request);
}

void describe_srs_and_prach(const Context& context, lte::UplinkRequest& request) {
  const Carrier& carrier = context.carrier;
  const lte::Cell& cell = carrier.cell;
  const lte::Tti tti = request.tti;
  carrier.seating.for_each_srs(tti, [&](int seat) {
    const Ue* ue = context.ues.at_seat(seat);
    if (!uses_seat(ue, tti) || !ue->config.resources.srs || !is_active(*ue, tti)) return;
    for (const lte::Srs& srs : lte::srs_symbols(cell, ue->rnti, *ue->config.resources.srs, tti)) {
      if (!request.srs.full()) request.srs.push_back(srs);
    }
  });

  const lte::PreambleFormat format = lte::preamble_format(cell);
  const lte::Pattern pattern = carrier.patterns.at(tti);
  if (format.number == 4 ? pattern.is_special(tti) : pattern.has_uplink(tti + format.subframes - 1)) {
    request.prach = lte::prach_occasions(cell, tti);
  }
}

}  // namespace

void write_uplink_request(const Context& context, lte::Tti tti, lte::UplinkRequest& request) {
  Carrier& carrier = context.carrier;
  request.tti = tti;
  request.pusch.clear();
  request.pucch.clear();
  request.srs.clear();
  request.prach.clear();
  describe_srs_and_prach(context, request);

  UplinkSubframe& uplink = carrier.ledger[tti];
  expect_periodic(context, uplink);
  for (Expectation& expectation : uplink.expectations()) {
    const Ue* ue = context.ues.find(expectation.rnti);
    if (ue == nullptr) continue;
    if (expectation.pusch)
      describe_pusch(carrier.cell, *ue, tti, expectation, uplink.pusch[*expectation.pusch]);
    describe_pucch(carrier.cell, *ue, expectation, request);
  }
  for (const BookedPusch& booked : uplink.pusch) request.pusch.push_back(booked.reception);
  uplink.settled = uplink.expectations().empty();
}

}  // namespace ebb::mac
