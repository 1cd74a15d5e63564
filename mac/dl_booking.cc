#include "mac/dl_booking.h"

#include <cassert>

#include "lte/grant.h"
#include "lte/pucch_resource.h"
#include "lte/special_subframe.h"
#include "mac/dl_multiplexer.h"

namespace ebb::mac {
namespace {

int dcis_so_far(Carrier& carrier, const Ue& ue, const DlOpening& opening) {
  const Expectation* expectation = carrier.ledger[opening.ack_tti].find(ue.rnti);
  return expectation != nullptr ? expectation->dcis : 0;
}

std::optional<int> free_format3_field(const UplinkSubframe& uplink, const Ue& ue) {
  const auto& resources = ue.config.resources.format3;
  for (int field = 0; field < 4; ++field) {
    if (uplink.is_free(lte::PucchFormat::f3, resources[field])) return field;
  }
  return std::nullopt;
}

/// Whether the first DCI of a window may lead to two resources (TS 36.213 §10.1.3.2.2).
bool has_paired_resources(const lte::Cell& cell, const Ue& ue) {
  const lte::UeProfile& profile = ue.profile();
  return profile.dl_sps && lte::max_codewords(profile) == 2 && lte::tpc_picks_format3(cell, profile, 2);
}

/// Adds the assignment to its window, books its PUCCH resource, and sets the DCI's DAI and TPC fields.
lte::AckItem& book_acknowledgement(const Context& context, Ue& ue, lte::Tti now, const DlOpening& opening,
                                   DlAssignment& assignment) {
  const lte::Cell& cell = context.carrier.cell;
  UplinkSubframe& uplink = context.carrier.ledger[opening.ack_tti];
  Expectation& expectation = uplink.expect(ue.rnti);
  uplink.count_ack();
  lte::AckItem& item = expectation.window.push_back({.tti = now});
  if (!assignment.cces) {
    item.resource = ue.config.resources.sps_ack[0];
    return item;
  }

  item.first_cce = assignment.cces->first;
  item.dai = lte::dai_of(++expectation.dcis);
  assignment.dci.dai = item.dai - 1;
  if (lte::tpc_picks_format3(cell, ue.profile(), expectation.dcis)) {
    if (!expectation.format3_field) expectation.format3_field = free_format3_field(uplink, ue);
    assignment.dci.tpc = *expectation.format3_field;
    item.resource = ue.config.resources.format3[*expectation.format3_field];
    uplink.book(lte::PucchFormat::f3, item.resource);
    return item;
  }

  const int resource = lte::implicit_resource(cell, now, opening.ack_tti, *item.first_cce);
  uplink.book(lte::PucchFormat::f1, resource);
  if (has_paired_resources(cell, ue)) uplink.book(lte::PucchFormat::f1, resource + 1);
  // SPS commands have other uses for the field.
  if (assignment.kind == SentItem::Kind::data) {
    assignment.dci.tpc = ue.pucch_power.command(context.settings.pucch_snr_db, opening.ack_tti, true);
  }
  return item;
}

}  // namespace

std::optional<DlOpening> dl_opening(Carrier& carrier, const Ue& ue, const Subframe& subframe) {
  const lte::Cell& cell = carrier.cell;
  const lte::Tti now = subframe.tti;
  const bool informed = ue.adaptive && ue.knows_pattern(now);
  const lte::Pattern pattern = informed ? subframe.pattern : cell.pattern();
  if (!lte::carries_pdsch(cell, pattern, now)) return std::nullopt;
  // It may have heard the pattern after all, and would then expect a longer PDSCH.
  if (ue.adaptive && pattern.kind(now) != subframe.pattern.kind(now)) return std::nullopt;

  const lte::Tti ack_tti = lte::ack_tti(lte::dl_reference(cell, ue.profile()), now);
  if (!carrier.patterns.has_uplink(ack_tti)) return std::nullopt;
  return DlOpening{ack_tti, pattern.is_special(now)};
}

Wish assignment_wish(Carrier& carrier, const Ue& ue, const DlOpening& opening, lte::DciFormat format,
                     int rank) {
  Wish wish{ue.rnti, format == lte::DciFormat::f1a ? Wish::Space::either : Wish::Space::own,
            ue.dl_link.aggregation_level(carrier.dci_size(format)), rank};
  if (!lte::tpc_picks_format3(carrier.cell, ue.profile(), dcis_so_far(carrier, ue, opening) + 1)) {
    wish.ack_tti = opening.ack_tti;
    wish.paired = has_paired_resources(carrier.cell, ue);
  }
  return wish;
}

bool can_acknowledge(Carrier& carrier, const Ue& ue, const DlOpening& opening) {
  const UplinkSubframe& uplink = carrier.ledger[opening.ack_tti];
  if (!uplink.takes_acks()) return false;
  const bool needs_format3 =
      lte::tpc_picks_format3(carrier.cell, ue.profile(), 2) && dcis_so_far(carrier, ue, opening) == 1;
  return !needs_format3 || free_format3_field(uplink, ue);
}

void send_assignment(const Context& context, Subframe& subframe, Ue& ue, const DlOpening& opening,
                     DlAssignment assignment) {
  const lte::Cell& cell = context.carrier.cell;
  const lte::Tti now = subframe.tti;
  const lte::Rnti rnti = assignment.sps ? ue.config.resources.sps_rnti : ue.rnti;
  lte::AckItem& item = book_acknowledgement(context, ue, now, opening, assignment);
  Expectation& expectation = context.carrier.ledger[opening.ack_tti].expect(ue.rnti);
  SentItem& sent = expectation.sent[expectation.window.size() - 1];
  sent = {assignment.kind, static_cast<int8_t>(assignment.process)};
  if (assignment.cces) {
    subframe.add_dci(cell, rnti, assignment.dci, *assignment.cces);
    context.carrier.on_assignments(now, subframe.request.cfi);
  }
  if (assignment.kind == SentItem::Kind::sps_release) return;

  const DlProcess& process = ue.dl_harq[assignment.process];
  const auto meaning =
      lte::assignment_of(cell, ue.profile(), assignment.dci, {rnti, now, subframe.pattern, assignment.sps});
  assert(meaning);
  lte::PdschTransmission& transmission = subframe.request.pdsch.push_back({meaning->pdsch});
  const bool has_dai =
      assignment.cces && cell.is_tdd() && lte::dl_reference(cell, ue.profile()) != lte::Pattern(0);
  transmission.note = {ue.rnti, assignment.cces, has_dai ? item.dai : 0, assignment.process,
                       {},      opening.ack_tti};
  item.codewords = meaning->pdsch.codewords.size();
  bool is_new = false;
  for (int codeword = 0; codeword < item.codewords; ++codeword) {
    const int block = meaning->blocks[codeword];
    const std::span<const uint8_t> bytes = ue.dl_harq.bytes(assignment.process, block);
    assert(static_cast<int>(bytes.size()) == meaning->pdsch.codewords[codeword].bytes());
    transmission.data[codeword] = subframe.request.blocks.allocate(static_cast<int>(bytes.size()));
    std::copy(bytes.begin(), bytes.end(), subframe.request.blocks[transmission.data[codeword]].begin());
    transmission.note->retx[codeword] = process.blocks[block].transmissions;
    sent.blocks[codeword] = static_cast<int8_t>(block);
    is_new = is_new || process.blocks[block].transmissions == 0;
  }
  ue.dl_harq.on_sent(assignment.process, now);

  if (!ue.drx) return;
  ue.drx->on_downlink(assignment.process, opening.ack_tti);
  if (is_new && assignment.cces) ue.drx->on_new_transmission(now);
}

void load_block(const Context& context, Ue& ue, lte::Tti now, int process, int block, int bits) {
  ue.dl_harq.load(process, block, bits, now);
  ue.dl_harq[process].blocks[block].has_timing_advance =
      write_downlink_pdu(context.upper, ue, now, ue.dl_harq.bytes(process, block));
  serve(ue.dl_service, bits);
}

}  // namespace ebb::mac
