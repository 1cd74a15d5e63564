#include "mac/dl_booking.h"

#include <cassert>

#include "lte/grant.h"
#include "lte/special_subframe.h"
#include "mac/dl_multiplexer.h"

namespace ebb::mac {
namespace {

/// The pattern that the UE takes to be in force on this carrier.
lte::Pattern believed_pattern(const Ue& ue, const Link& link) {
  const Carrier& carrier = *link.carrier;
  return ue.connection.cells[link.place].adaptive && ue.knows_pattern(carrier.now) ? carrier.pattern
                                                                                   : carrier.cell.pattern();
}

void send_dci(const Context& context, Ue& ue, const Link& link, lte::Rnti rnti, const DlOpening& opening,
              DlAssignment& assignment) {
  lte::Dci& dci = assignment.dci;
  const AckFit& fit = assignment.fit;
  dci.dai = lte::dai_of(fit.item.count) - 1;
  dci.aro = fit.aro;
  if (fit.tpc) {
    dci.tpc = *fit.tpc;
  } else if (assignment.kind == SentItem::Kind::data && link.place == 0) {
    dci.tpc = lte::tpc_field(ue.pucch_power.wanted_step_db(context.settings.pucch_snr_db));
    ue.pucch_power.on_step(lte::tpc_db(dci.tpc), opening.ack->tti());
  }
  context.send_dci(ue, link, rnti, dci, *assignment.placement);
  context.forecast.on_assignment(link.control->now, link.control->index == 0 ? link.control->request->cfi : 1);
}

}  // namespace

std::optional<DlOpening> dl_opening(const Ue& ue, const Link& link) {
  const Carrier& carrier = *link.carrier;
  const lte::ServingCell& serving = ue.connection.cells[link.place];
  const lte::Tti now = carrier.now;
  const lte::Pattern pattern = believed_pattern(ue, link);
  if (!lte::carries_pdsch(carrier.cell, pattern, now) || !serving.dl_reference.has_downlink(now))
    return std::nullopt;
  // It may have heard the pattern after all, and would then expect a longer PDSCH.
  if (serving.adaptive && pattern.kind(now) != carrier.pattern.kind(now)) return std::nullopt;

  Carrier& primary = *ue.primary().carrier;
  if (link.place > 0) {
    const lte::SubframeKind primary_kind = believed_pattern(ue, ue.primary()).kind(now);
    if (!lte::may_receive(ue.connection, primary_kind, pattern.kind(now))) return std::nullopt;
    if (link.control == &primary && (!primary.sends || primary_kind == lte::SubframeKind::uplink))
      return std::nullopt;
  }
  const lte::Tti ack_tti = lte::ack_tti(serving.dl_reference, now);
  if (!primary.patterns.has_uplink(ack_tti)) return std::nullopt;
  return DlOpening{&primary.ledger[ack_tti], pattern.is_special(now),
                   lte::csi_set(ue.connection, link.place, now)};
}

void send_assignment(const Context& context, Ue& ue, Link& link, const DlOpening& opening,
                     DlAssignment assignment) {
  const Carrier& carrier = *link.carrier;
  const lte::Tti now = carrier.now;
  const lte::Rnti rnti = assignment.sps ? ue.config.resources.sps_rnti : ue.rnti;
  const int index = book_ack(*opening.ack, ue, assignment.fit);
  Expectation& expectation = opening.ack->expect(ue.rnti);
  lte::AckItem& item = expectation.window[index];
  SentItem& sent = expectation.sent[index] = {assignment.kind, assignment.process};
  if (assignment.placement) send_dci(context, ue, link, rnti, opening, assignment);
  if (assignment.kind == SentItem::Kind::sps_release) return;

  const auto cces = assignment.placement ? std::optional(assignment.placement->cces) : std::nullopt;
  // An SPS occasion starts where the UE's EPDCCH would (TS 36.213 §7.1.6.4).
  const bool by_epdcch = cces ? cces->set.has_value() : ue.profile().epdcch && carrier.control.has_epdcch();
  const auto meaning = lte::assignment_of(ue.connection, link.place, by_epdcch, assignment.dci,
                                          {rnti, now, carrier.pattern, assignment.sps});
  assert(meaning);
  lte::DownlinkRequest& request = *carrier.request;
  lte::PdschTransmission& transmission = request.pdsch.push_back({meaning->pdsch});
  const lte::Pattern reference = ue.connection.cells[link.place].dl_reference;
  const bool has_dai = cces && !reference.is_fdd() && reference != lte::Pattern(0);
  transmission.note = {.rnti = ue.rnti,
                       .cces = cces,
                       .dai = has_dai ? lte::dai_of(item.count) : 0,
                       .harq = assignment.process,
                       .ack_tti = opening.ack->tti(),
                       .aro = assignment.fit.aro_offset,
                       .control_carrier = link.control->index};

  DlProcess& process = link.dl_harq[assignment.process];
  item.codewords = meaning->pdsch.codewords.size();
  bool is_new = false;
  for (int codeword = 0; codeword < item.codewords; ++codeword) {
    const int block = meaning->blocks[codeword];
    const std::span<const uint8_t> bytes = link.dl_harq.bytes(assignment.process, block);
    assert(static_cast<int>(bytes.size()) == meaning->pdsch.codewords[codeword].bytes());
    transmission.data[codeword] = request.blocks.allocate(static_cast<int>(bytes.size()));
    std::copy(bytes.begin(), bytes.end(), request.blocks[transmission.data[codeword]].begin());
    transmission.note->retx[codeword] = process.blocks[block].transmissions;
    sent.blocks[codeword] = block;
    is_new = is_new || process.blocks[block].transmissions == 0;
  }
  process.set = link.measured_set(opening.set);
  link.dl_harq.on_sent(assignment.process, now);

  if (!ue.drx) return;
  ue.drx->on_downlink(drx_process(link, assignment.process), opening.ack->tti());
  if (is_new && cces) ue.drx->on_new_transmission(now);
}

void load_block(const Context& context, Ue& ue, Link& link, int process, int block, int bits) {
  const lte::Tti now = link.carrier->now;
  link.dl_harq.load(process, block, bits, now);
  link.dl_harq[process].blocks[block].commands =
      write_downlink_pdu(context.upper, ue, link, now, link.dl_harq.bytes(process, block));
  serve(ue.dl_service, bits);
}

}  // namespace ebb::mac
