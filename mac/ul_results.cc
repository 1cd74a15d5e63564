#include "mac/ul_results.h"

#include <cmath>

#include "mac/ul_sps.h"

namespace ebb::mac {
namespace {

/// Keeps NaN, and what no radio can see, out of every average.
float sane_db(float db) { return std::isfinite(db) ? std::clamp(db, -30.F, 60.F) : -30.F; }

/// Noise passes the PHY's test now and then, and is far weaker than the UE is known to be.
bool is_credible(const Ue& ue, const lte::PucchResult& result) {
  constexpr float kDeepestFadeDb = 16;
  return result.detected && result.link.snr_db > std::min(ue.pucch_power.snr_db() - kDeepestFadeDb, 0.F);
}

/// A timing estimate needs this much SNR over its whole width.
bool tells_time(float snr_db, int prbs) {
  return prbs >= 2 && snr_db + 10 * std::log10(static_cast<float>(prbs)) > 10;
}

void read_periodic_report(Ue& ue, lte::Tti tti, const Expectation& expectation, const lte::Bits& bits) {
  const lte::UeProfile& profile = ue.config.profile;
  const int mode = profile.transmission_mode;
  if (expectation.report == lte::PeriodicReport::ri && !bits.empty()) {
    ue.dl_link.on_periodic_rank(bits[0] ? 2 : 1);
  } else if (bits.size() == lte::periodic_cqi_bits(mode, expectation.report_rank)) {
    ue.dl_link.on_wideband(tti, lte::unpack_periodic_cqi(mode, expectation.report_rank, bits),
                           profile.dl_qam256);
  }
}

void read_aperiodic_report(const lte::Cell& cell, Ue& ue, lte::Tti tti, const lte::Uci& uci) {
  const lte::UeProfile& profile = ue.config.profile;
  const int mode = profile.transmission_mode;
  const int rank = !uci.ri.empty() && uci.ri[0] ? 2 : 1;
  if (uci.cqi.size() != lte::aperiodic_cqi_bits(cell.prbs, mode, rank)) return;
  ue.dl_link.on_subbands(tti, lte::unpack_aperiodic_cqi(cell.prbs, mode, rank, uci.cqi), profile.dl_qam256);
}

}  // namespace

void UlResults::receive(const lte::UplinkRequest& request, const lte::UplinkIndication& indication) {
  const lte::Tti tti = request.tti;
  for (lte::PreambleResult preamble : indication.preambles) {
    preamble.snr_db = sane_db(preamble.snr_db);
    random_access_.on_preamble(preamble);
  }
  for (int i = 0; i < std::min(request.srs.size(), indication.srs.size()); ++i) {
    Ue* ue = context_.ues.find(request.srs[i].rnti);
    if (ue == nullptr || !indication.srs[i].detected) continue;
    const lte::LinkMeasure& link = indication.srs[i].link;
    ue->ul_link.on_srs(tti, request.srs[i].prbs, indication.srs[i]);
    if (tells_time(link.snr_db, request.srs[i].prbs.count)) ue->alignment.measure(tti, link.timing_ts);
  }

  UplinkSubframe& uplink = context_.carrier.ledger[tti];
  if (uplink.tti() != tti || uplink.settled) return;
  if (indication.pusch.size() != uplink.pusch.size() || indication.pucch.size() != request.pucch.size()) return;
  uplink.settled = true;
  for (Expectation& expectation : uplink.expectations()) {
    Ue* ue = context_.ues.find(expectation.rnti);
    if (ue == nullptr) continue;
    bool heard = false;
    if (expectation.pusch) {
      const BookedPusch& booked = uplink.pusch[*expectation.pusch];
      const lte::PuschResult& result = indication.pusch[*expectation.pusch];
      heard = result.detected;
      if (heard) read_pusch(*ue, tti, expectation, booked, result);
      settle_block(*ue, tti, booked, result,
                   result.crc ? indication.blocks[result.data] : std::span<const uint8_t>());
    }
    if (!heard && !read_pucch(*ue, tti, expectation, indication)) {
      apply_feedback(context_, *ue, expectation, expectation.pusch ? Answer::lost : Answer::silent, true, tti);
    }
  }
}

void UlResults::give_up(lte::Tti tti) {
  UplinkSubframe& uplink = context_.carrier.ledger[tti];
  if (uplink.settled) return;
  uplink.settled = true;
  for (const Expectation& expectation : uplink.expectations()) {
    Ue* ue = context_.ues.find(expectation.rnti);
    if (ue == nullptr) continue;
    if (expectation.pusch) settle_block(*ue, tti, uplink.pusch[*expectation.pusch], {}, {});
    apply_feedback(context_, *ue, expectation, Answer::lost, true, tti);
  }
}

void UlResults::read_pusch(Ue& ue, lte::Tti tti, Expectation& expectation, const BookedPusch& booked,
                           const lte::PuschResult& result) {
  const lte::Pusch& pusch = booked.reception.pusch;
  const float snr_db = sane_db(result.link.snr_db);
  // A DMRS alone may be noise or another's; a CRC is this UE's.
  if (result.crc || (booked.csi_request && result.cqi_valid)) ue.last_heard = std::max(ue.last_heard, tti);
  if (ue.is_connected() || result.crc) {
    ue.ul_link.on_pusch(tti, pusch.prbs, snr_db);
    if (tells_time(snr_db, pusch.prbs.count)) ue.alignment.measure(tti, result.link.timing_ts);
  }

  if (booked.csi_request) {
    if (result.cqi_valid) read_aperiodic_report(context_.carrier.cell, ue, tti, result.uci);
  } else if (pusch.uci.ri_bits > 0 || (pusch.uci.cqi_bits[0] > 0 && result.cqi_valid)) {
    read_periodic_report(ue, tti, expectation, pusch.uci.ri_bits > 0 ? result.uci.ri : result.uci.cqi);
  }
  if (pusch.uci.ack_bits > 0 && result.ack_detected) {
    read_acks(ue, tti, expectation, expectation.pusch_codebook, {0, result.uci.ack});
  } else {
    apply_feedback(context_, ue, expectation, Answer::silent, true, tti);
  }
}

bool UlResults::read_pucch(Ue& ue, lte::Tti tti, Expectation& expectation,
                           const lte::UplinkIndication& indication) {
  const lte::PucchChoice* choice = nullptr;
  const lte::PucchResult* best = nullptr;
  int best_channel = 0;
  for (const PucchOption& option : expectation.options) {
    int reception = option.first_reception;
    for (int channel = 0; channel < lte::kMaxSelectionChannels; ++channel) {
      if (!option.choice.resources[channel]) continue;
      const lte::PucchResult& result = indication.pucch[reception++];
      if (!is_credible(ue, result) || (best != nullptr && best->link.snr_db >= result.link.snr_db)) continue;
      choice = &option.choice;
      best = &result;
      best_channel = channel;
    }
  }
  if (best == nullptr) return false;

  // A lone SR is listened for so often that noise would keep a lost UE alive. Its grant will show if it is
  // there.
  if (choice->format != lte::PucchFormat::f1) {
    ue.last_heard = std::max(ue.last_heard, tti);
    ue.pucch_power.measure(tti, sane_db(best->link.snr_db));
  }
  const lte::Bits& bits = best->uci.ack;
  const bool request = choice->sr_bit ? !bits.empty() && bits[bits.size() - 1] : choice->carries_sr;
  if (request) ue.ul_backlog.on_request();
  if (choice->csi_bits > 0) read_periodic_report(ue, tti, expectation, best->uci.cqi);
  read_acks(ue, tti, expectation, choice->codebook, {best_channel, bits});
  if (ue.state == UeState::resolving && (request || choice->csi_bits > 0)) complete_setup(context_, ue, tti);
  return true;
}

void UlResults::read_acks(Ue& ue, lte::Tti tti, Expectation& expectation, const lte::AckCodebook& codebook,
                          const lte::Selection& received) {
  lte::decode_acks(codebook, received, expectation.window);
  const int items = expectation.window.size();
  const bool together = codebook.coding == lte::AckCodebook::Coding::counted ||
                        (items > 1 && codebook.position[0][0] == codebook.position[1][0]);
  apply_feedback(context_, ue, expectation, Answer::heard, together, tti);
}

void UlResults::settle_block(Ue& ue, lte::Tti tti, const BookedPusch& booked, const lte::PuschResult& result,
                             std::span<const uint8_t> block) {
  const int id = booked.reception.note.harq;
  UlProcess& process = ue.ul_harq[id];
  if (!booked.has_block() || process.state != UlProcess::State::awaiting || process.last_tti != tti) return;
  if (process.kind == GrantKind::sps && process.transmissions == 1) UlSps::on_occasion(ue, result.detected);
  if (process.kind == GrantKind::dynamic && booked.reception.note.grant_tti)
    ue.dl_link.on_control_outcome(result.detected);
  if (process.kind == GrantKind::dynamic && result.detected && process.heard == 0) {
    ue.ul_link.on_outcome(result.crc, process.at_limit, context_.settings.target_bler);
  }

  if (result.crc) {
    ue.ul_harq.finish(id, true);
    return read_block(ue, tti, process, block);
  }
  ue.ul_harq.on_failed(id, result.detected);
  // A UE that missed an activation would answer a grant for its retransmission with an older block.
  const bool unsent_occasion = process.kind == GrantKind::sps && process.heard == 0;
  const int most = ue.is_connected() ? context_.settings.max_ul_transmissions
                                     : context_.carrier.cell.rach.max_msg3_transmissions;
  if (process.heard >= most || process.occasions_left == 0 || unsent_occasion) drop_ul_block(ue, id);
}

void UlResults::read_block(Ue& ue, lte::Tti tti, const UlProcess& process, std::span<const uint8_t> block) {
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
    } else if (element->lcid == pdu::lcid::kPowerHeadroom) {
      ue.ul_link.on_headroom(static_cast<float>(pdu::read_power_headroom(*element)), process.last.initial_prbs);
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
