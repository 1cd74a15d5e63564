#include "mac/ul_results.h"

#include <cmath>

#include "mac/csi_reports.h"
#include "mac/ul_sps.h"

namespace ebb::mac {
namespace {

/// Keeps NaN, and what no radio can see, out of every average.
float sane_db(float db) { return std::isfinite(db) ? std::clamp(db, -30.F, 60.F) : -30.F; }

/// A timing estimate needs this much SNR over its whole width.
bool tells_time(float snr_db, int prbs) {
  return prbs >= 2 && snr_db + 10 * std::log10(static_cast<float>(prbs)) > 10;
}

/// The strongest of the resources that the UE may have chosen.
std::optional<HeardPucch> hear_pucch(const Ue& ue, const Expectation& expectation,
                                     const lte::UplinkIndication& indication) {
  // Noise passes the PHY's test now and then, and is far weaker than the UE is known to be.
  constexpr float kDeepestFadeDb = 16;
  float strongest_db = std::min(ue.pucch_power.snr_db() - kDeepestFadeDb, 0.F);
  std::optional<HeardPucch> heard;
  for (int option = 0; option < expectation.options.size(); ++option) {
    int reception = expectation.options[option].first_reception;
    for (int channel = 0; channel < lte::kMaxSelectionChannels; ++channel) {
      if (!expectation.options[option].plan.resources[channel]) continue;
      const lte::PucchResult& result = indication.pucch[reception++];
      if (!result.detected || sane_db(result.link.snr_db) <= strongest_db) continue;
      strongest_db = sane_db(result.link.snr_db);
      heard = {option, {channel, result.uci}, strongest_db};
    }
  }
  return heard;
}

}  // namespace

void UlResults::receive(Carrier& carrier, const lte::UplinkRequest& request,
                        const lte::UplinkIndication& indication) {
  for (lte::PreambleResult preamble : indication.preambles) {
    preamble.snr_db = sane_db(preamble.snr_db);
    if (carrier.index == 0) random_access_.on_preamble(preamble);
  }
  for (int i = 0; i < std::min(request.srs.size(), indication.srs.size()); ++i) {
    read_sounding(request.tti, request.srs[i], indication.srs[i]);
  }
  const UplinkSubframe& uplink = carrier.ledger[request.tti];
  const bool answers =
      indication.pusch.size() == uplink.pusch.size() && indication.pucch.size() == request.pucch.size();
  if (uplink.tti() == request.tti && answers) settle(carrier, request.tti, &indication);
}

void UlResults::give_up(Carrier& carrier, lte::Tti tti) { settle(carrier, tti, nullptr); }

void UlResults::settle(Carrier& carrier, lte::Tti tti, const lte::UplinkIndication* indication) {
  UplinkSubframe& uplink = carrier.ledger[tti];
  if (uplink.settled) return;
  uplink.settled = true;
  for (Expectation& expectation : context_.primary.ledger[tti].expectations()) {
    Ue* ue = context_.ues.find(expectation.rnti);
    if (ue == nullptr) continue;
    if (const std::optional<int8_t> index = expectation.pusch[carrier.index]) {
      static constexpr lte::PuschResult kNothing;
      const lte::PuschResult& result = indication != nullptr ? indication->pusch[*index] : kNothing;
      Link& link = *ue->links[carrier.index];
      if (result.detected) read_pusch(*ue, link, tti, expectation, uplink.pusch[*index], result);
      settle_block(*ue, link, tti, uplink.pusch[*index], result,
                   result.crc ? indication->blocks[result.data] : std::span<const uint8_t>());
    }
    if (carrier.index != 0 && expectation.uci_carrier != carrier.index) continue;
    if (carrier.index == 0 && indication != nullptr && !expectation.answered)
      expectation.heard = hear_pucch(*ue, expectation, *indication);
    expectation.lost = expectation.lost || indication == nullptr;
    if (--expectation.awaited == 0 && !expectation.answered) conclude(*ue, tti, expectation);
  }
}

void UlResults::read_sounding(lte::Tti tti, const lte::Srs& srs, const lte::SrsResult& result) const {
  Ue* ue = context_.ues.find(srs.rnti);
  if (ue == nullptr || !result.detected) return;
  for (UlLink& link : ue->primary().ul) link.on_srs(tti, srs.prbs, result);
  if (tells_time(result.link.snr_db, srs.prbs.count)) ue->alignment.measure(tti, result.link.timing_ts);
}

void UlResults::read_pusch(Ue& ue, Link& link, lte::Tti tti, Expectation& expectation,
                           const BookedPusch& booked, const lte::PuschResult& result) const {
  const lte::Pusch& pusch = booked.reception.pusch;
  const float snr_db = sane_db(result.link.snr_db);
  // A DMRS alone may be noise or another's; a CRC is this UE's.
  if (result.crc || (booked.csi_stream && result.cqi_valid)) ue.last_heard = std::max(ue.last_heard, tti);
  if (ue.is_connected() || result.crc) {
    ue.ul_link(link, tti).on_pusch(tti, pusch.prbs, snr_db);
    if (link.place == 0 && tells_time(snr_db, pusch.prbs.count))
      ue.alignment.measure(tti, result.link.timing_ts);
  }
  if (booked.csi_stream && result.cqi_valid) read_aperiodic(ue, tti, *booked.csi_stream, result.uci);
  if (expectation.uci_carrier != link.carrier->index) return;

  expectation.answered = true;
  if (!booked.csi_stream && (pusch.uci.ri_bits > 0 || (pusch.uci.cqi_bits[0] > 0 && result.cqi_valid))) {
    read_periodic(ue, tti, *expectation.report, pusch.uci.ri_bits > 0 ? result.uci.ri : result.uci.cqi);
  }
  if (pusch.uci.ack_bits == 0 || !result.ack_detected)
    return apply_feedback(context_, ue, expectation, Answer::silent, true, tti);
  const lte::PuschAckPlan& plan = expectation.pusch_plan;
  if (lte::decode_pusch_ack(plan, result.uci.ack, expectation.window).value_or(false))
    ue.on_pattern_missed(tti);
  apply_feedback(context_, ue, expectation, Answer::heard,
                 lte::shares_outcomes(plan.codebook, expectation.window), tti);
}

void UlResults::conclude(Ue& ue, lte::Tti tti, Expectation& expectation) const {
  if (!expectation.heard) {
    return apply_feedback(context_, ue, expectation,
                          expectation.lost || expectation.uci_carrier ? Answer::lost : Answer::silent, true,
                          tti);
  }
  const lte::PucchPlan& plan = expectation.options[expectation.heard->option].plan;
  // A lone SR is listened for so often that noise would keep a lost UE alive. Its grant will show if it is
  // there.
  if (plan.format != lte::PucchFormat::f1) {
    ue.last_heard = std::max(ue.last_heard, tti);
    ue.pucch_power.measure(tti, expectation.heard->snr_db);
  }
  const lte::PucchMeaning meaning = lte::decode_pucch(plan, expectation.heard->signal, expectation.window);
  if (meaning.sr) ue.ul_backlog.on_request(tti);
  if (meaning.pattern_missed.value_or(false)) ue.on_pattern_missed(tti);
  if (plan.csi_bits > 0) read_periodic(ue, tti, *expectation.report, meaning.csi);
  apply_feedback(context_, ue, expectation, Answer::heard,
                 lte::shares_outcomes(plan.codebook, expectation.window), tti);
  // A request shows that the UE has its setup. An answer to Msg4 that is still due goes by the old timing, and
  // so comes first.
  if (ue.state == UeState::resolving && meaning.sr && !ue.primary().dl_harq.is_awaiting())
    complete_setup(context_, ue, tti);
}

void UlResults::settle_block(Ue& ue, Link& link, lte::Tti tti, const BookedPusch& booked,
                             const lte::PuschResult& result, std::span<const uint8_t> block) {
  const int id = booked.reception.note.harq;
  UlProcess& process = link.ul_harq[id];
  if (!booked.has_block() || process.state != UlProcess::State::awaiting || process.last_tti != tti) return;
  if (process.kind == GrantKind::sps && process.transmissions == 1) UlSps::on_occasion(ue, result.detected);
  if (process.kind == GrantKind::dynamic) {
    const std::optional<lte::Tti> grant_tti = booked.reception.note.grant_tti;
    if (grant_tti) ue.control_link(link, *grant_tti).on_control_outcome(result.detected);
    if (result.detected && process.transmissions == 1) {
      ue.ul_link(link, tti).on_outcome(result.crc, process.at_limit, context_.settings.target_bler);
    }
  }

  if (result.crc) {
    link.ul_harq.finish(id, true);
    return read_block(ue, link, tti, process, block);
  }
  link.ul_harq.on_failed(id, result.detected);
  // A UE that missed an activation would answer a grant for its retransmission with an older block.
  const bool unsent_occasion = process.kind == GrantKind::sps && process.heard == 0;
  const int most = ue.is_connected() ? context_.settings.max_ul_transmissions
                                     : context_.primary.cell.rach.max_msg3_transmissions;
  if (process.heard >= most || process.occasions_left == 0 || unsent_occasion) drop_ul_block(ue, link, id);
}

void UlResults::read_block(Ue& ue, Link& link, lte::Tti tti, const UlProcess& process,
                           std::span<const uint8_t> block) {
  if (ue.state == UeState::responded) return random_access_.on_msg3(ue, tti, block);
  if (!ue.is_connected()) return;
  if (process.kind == GrantKind::response)
    ue.realign(context_.settings.time_alignment_ms, ue.recall.responded, tti);

  bool has_data = false;
  bool has_report = false;
  pdu::PduReader reader(pdu::Direction::uplink, block);
  while (const auto element = reader.next()) {
    if (pdu::is_bsr(element->lcid)) {
      ue.ul_backlog.on_report(pdu::read_bsr(*element), process.backlog_mark);
      has_report = true;
    } else if (pdu::is_power_headroom(element->lcid)) {
      if (const auto db = pdu::read_power_headroom(*element, link.place))
        ue.ul_link(link, process.first_tti).on_headroom(static_cast<float>(*db), process.last.initial_prbs);
    } else if (element->is_sdu() && element->lcid != pdu::lcid::kCcch) {
      context_.upper.deliver(ue.rnti, element->lcid, element->payload);
      has_data = true;
    }
  }
  if (has_data) ue.alignment.on_traffic(tti);
  if (has_data && !has_report) ue.ul_backlog.on_full_block(process.backlog_mark);
  if (process.kind == GrantKind::sps) UlSps::on_block(ue, has_data);
}

}  // namespace ebb::mac
