#include "sim/tally.h"

#include "lte/csi.h"
#include "phy/uplink/pusch_layout.h"

namespace ebb::sim {

void Tally::planned(std::span<const mac::Plan> plans) {
  for (const mac::Plan& plan : plans) {
    const lte::DownlinkRequest& request = plan.downlink;
    counters_.dl_subframes += request.pattern.has_downlink(request.tti) ? 1 : 0;
    for (const lte::Pdcch& pdcch : request.pdcch) {
      counters_.ul_dcis += pdcch.format == lte::DciFormat::f0 ? 1 : 0;
      counters_.epdcch_dcis += pdcch.cces.set ? 1 : 0;
    }
    for (const lte::Phich& phich : request.phich) counters_.overlay_indicators += phich.overlay ? 1 : 0;
  }
}

void Tally::radiated(lte::Tti /*tti*/, std::span<const Sent> sent) { sent_ = sent; }

void Tally::connected(int /*ue*/, lte::Rnti rnti, const lte::UeConfig& config) {
  const lte::Cell& cell = cells_[0];
  Reporter& reporter = reporters_[rnti] = {.sets = {config.resources.csi}};
  if (!lte::is_adaptive(cell, config.profile) || !cell.eimta->subframe_sets) return;
  const bool joint = config.profile.extensions && cell.extensions.joint_csi != lte::JointCsi::off;
  reporter.sets.push_back(joint ? config.resources.csi : config.resources.more_csi[0]);
}

void Tally::received(int carrier, const lte::UplinkRequest& request, const lte::UplinkIndication& indication) {
  for (const lte::PuschReception& reception : request.pusch) {
    counters_.nonadaptive_retx += reception.note.retx > 0 && !reception.note.grant_tti ? 1 : 0;
    if (reception.pusch.uci.ack_bits == 0) continue;
    ++counters_.pusch_with_ack;
    counters_.pusch_ack_bits += reception.pusch.uci.ack_bits;
    counters_.pusch_ack_elements += phy::PuschLayout(cells_[carrier], reception.pusch).ack().symbols;
  }
  for (const Sent& sent : sent_) {
    if (sent.carrier != carrier || !reporters_.contains(sent.rnti)) continue;
    if (sent.transmission.pusch) compare_pusch(sent, request, indication);
    if (sent.transmission.pucch) compare_pucch(sent, request, indication);
  }
}

void Tally::compare_pusch(const Sent& sent, const lte::UplinkRequest& request,
                          const lte::UplinkIndication& indication) {
  const lte::UciFormat& format = sent.transmission.pusch->pusch.uci;
  const lte::Uci& uci = sent.transmission.uci;
  const auto* reception = std::find_if(request.pusch.begin(), request.pusch.end(),
                                       [&](const auto& entry) { return entry.note.rnti == sent.rnti; });
  const bool expected = reception != request.pusch.end();
  const lte::PuschResult result =
      expected ? indication.pusch[static_cast<int>(reception - request.pusch.begin())] : lte::PuschResult{};
  if (format.ack_bits > 0) {
    const bool same_size = expected && reception->pusch.uci.ack_bits == format.ack_bits;
    count_ack(sent, same_size, result.ack_detected && result.uci.ack == uci.ack);
    // A first transmission that decodes shows that the UE had the grant. One bit or two may rest on the
    // codewords of the very DCI that it missed.
    if (expected && !same_size && format.ack_bits * reception->pusch.uci.ack_bits != 2 &&
        reception->note.ul_dai && result.crc && reception->note.retx == 0) {
      ++counters_.size_disagreements;
    }
  }
  if (format.cqi_bits[0] > 0) count_report(sent, result.cqi_valid && result.uci.cqi == uci.cqi);
}

void Tally::compare_pucch(const Sent& sent, const lte::UplinkRequest& request,
                          const lte::UplinkIndication& indication) {
  const lte::UeTransmission::Control& control = *sent.transmission.pucch;
  const lte::Pucch& pucch = control.pucch;
  const lte::Uci& uci = sent.transmission.uci;
  const auto* reception = std::find_if(request.pucch.begin(), request.pucch.end(), [&](const auto& entry) {
    return entry.pucch.rnti == pucch.rnti && entry.pucch.format == pucch.format &&
           entry.pucch.resource == pucch.resource && entry.pucch.ack_bits == pucch.ack_bits;
  });
  const bool expected = reception != request.pucch.end();
  const lte::PucchResult result =
      expected ? indication.pucch[static_cast<int>(reception - request.pucch.begin())] : lte::PucchResult{};
  const bool right_ack = result.detected && result.uci.ack == uci.ack;
  if (control.carries_ack) count_ack(sent, expected, right_ack);
  // Format 3 has one payload for everything.
  if (control.carries_csi) {
    count_report(
        sent, pucch.format == lte::PucchFormat::f3 ? right_ack : result.detected && result.uci.cqi == uci.cqi);
  }
}

void Tally::count_ack(const Sent& sent, bool listened, bool right) {
  if (listened) {
    ++counters_.acks_sent;
    counters_.ack_errors += right ? 0 : 1;
  } else {
    ++counters_.disagreements;
    counters_.unexplained_disagreements += sent.after_loss ? 0 : 1;
  }
}

void Tally::count_report(const Sent& sent, bool right) {
  ++counters_.csi_reports;
  if (!right) {
    ++counters_.csi_errors;
    return;
  }
  const lte::Tti tti = sent.transmission.tti;
  Reporter& reporter = reporters_.at(sent.rnti);
  for (int set = 0; set < reporter.sets.size(); ++set) {
    if (lte::periodic_report_due(cells_[0].duplex, reporter.sets[set], tti) != lte::PeriodicReport::cqi)
      continue;
    const int64_t gap = tti - reporter.newest[set].value_or(tti);
    counters_.csi_age_sum[set] += gap * (gap - 1) / 2;
    counters_.csi_age_terms[set] += gap;
    reporter.newest[set] = tti;
  }
}

}  // namespace ebb::sim
