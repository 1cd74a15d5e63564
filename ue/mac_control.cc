// Where the MAC entity's HARQ-ACK, SR and CSI go: on a PUSCH, or on the PUCCH (TS 36.213 §10.1).

#include "lte/scheduling_request.h"
#include "lte/srs.h"
#include "ue/mac.h"

namespace ebb::ue {

void Mac::send_control(const Grants& grants, bool has_resources, bool awake, Uplink& uplink) {
  auto& out = uplink.transmissions;
  const lte::Tti tti = out[0].tti;
  std::optional<int> host;
  bool has_pusch = false;
  bool has_aperiodic = false;
  for (int cell = 0; cell < cell_count(); ++cell) {
    if (!out[cell].pusch) continue;
    has_pusch = true;
    // The eNB does not know whose Msg3 it is, and so could not expect control information on it.
    if (grants[cell].is_msg3) continue;
    const bool reports = grants[cell].csi_stream && !has_aperiodic;
    if (reports) csi_.put_aperiodic(*grants[cell].csi_stream, out[cell].pusch->pusch.uci, out[cell].uci);
    if ((reports || !host) && lte::carries_uci(connection_, cell, tti)) host = cell;
    has_aperiodic = has_aperiodic || reports;
  }
  if (!primary().patterns.at(tti).has_uplink(tti)) return;

  const Feedback& feedback = feedback_.at(tti);
  primary().power.command_pucch(feedback.tpc_db);
  const bool periodic = has_resources && !feedback.for_msg4;
  const auto report = periodic && !has_aperiodic && (awake || host) ? periodic_report(tti) : std::nullopt;
  if (!host) {
    if (grants[0].is_msg3) return;
    const bool sr_occasion = periodic && lte::is_sr_occasion(resources().sr.config_index, tti);
    return send_pucch(feedback, {sr_occasion, sr_occasion && !has_pusch && multiplexer_.needs_grant()}, report,
                      out[0]);
  }

  lte::UciFormat& format = out[*host].pusch->pusch.uci;
  const lte::PuschAckPlan plan =
      lte::plan_pusch_ack(feedback.for_msg4 ? initial_ : connection_, tti, feedback.window, grants[*host].dai);
  if (plan.bits() > 0)
    out[*host].uci.ack = lte::encode_pusch_ack(plan, feedback.window, has_missed_pattern(tti));
  format.ack_bits = plan.bits();
  format.ack_bundled = plan.bundled;
  if (report) csi_.put_on_pusch(*report, format, out[*host].uci);
}

bool Mac::has_missed_pattern(lte::Tti tti) const {
  if (connection_.extensions.pattern_ack == lte::PatternAck::off) return false;
  for (int cell = 0; cell < cell_count(); ++cell) {
    if (connection_.cells[cell].adaptive)
      return !cells_[cell]->patterns.indicated(lte::reported_period(connection_, tti));
  }
  return false;
}

std::optional<CsiReporter::Periodic> Mac::periodic_report(lte::Tti tti) const {
  for (int stream = 0; stream < connection_.streams.size(); ++stream) {
    if (!activation_.is_active(connection_.streams[stream].cell, tti)) continue;
    if (const auto report = csi_.periodic(stream, tti, has_missed_pattern(tti))) return report;
  }
  return std::nullopt;
}

void Mac::send_pucch(const Feedback& feedback, lte::Periodic periodic,
                     const std::optional<CsiReporter::Periodic>& report, lte::UeTransmission& out) {
  if (feedback.window.empty() && !periodic.sr_occasion && !report) return;
  const lte::Tti tti = out.tti;
  periodic.pattern_missed = has_missed_pattern(tti);
  if (report) {
    periodic.csi_stream = report->stream;
    periodic.csi_bits = report->bits.size();
  }
  const lte::Connection& connection = feedback.for_msg4 ? initial_ : connection_;
  const auto plan = lte::plan_pucch(connection, tti, feedback.window, periodic);
  if (!plan) return;
  const auto signal = lte::encode_pucch(*plan, feedback.window, report ? report->bits : lte::Bits());
  if (!signal) return;

  lte::Pucch pucch = plan->pucch(c_rnti_, signal->channel);
  pucch.shortened = lte::is_pucch_shortened(cell_, tti, pucch.format);
  const int acks = std::min(feedback.known_blocks(lte::max_codewords(connection, 0)), plan->codebook.bits());
  const float power_db = primary().power.pucch_db(pucch, acks, pucch.ack_bits - plan->codebook.bits());
  out.pucch = lte::UeTransmission::Control{pucch, power_db, !feedback.window.empty(), plan->carries_sr,
                                           plan->csi_bits > 0};
  out.uci.ack = signal->uci.ack;
  if (report && plan->csi_bits > 0) {
    out.uci.cqi = signal->uci.cqi;
    csi_.sent(*report);
  }
  if (plan->carries_sr) {
    if (requests_++ == 0) request_sent_ = tti;
    ++context_.stats.scheduling_requests;
  }
}

}  // namespace ebb::ue
