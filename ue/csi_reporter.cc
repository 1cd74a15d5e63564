#include "ue/csi_reporter.h"

namespace ebb::ue {

void CsiReporter::measure(lte::Tti tti, Receiver& receiver) {
  // Only whole downlink subframes of SIB1's configuration serve, each until the next.
  const lte::Cell& cell = context_.cell;
  const auto serves = [&cell](lte::Tti at) { return cell.pattern().kind(at) == lte::SubframeKind::downlink; };
  if (!receiver.has_downlink() || !serves(tti)) return;
  bool due = false;
  for (lte::Tti at = tti; !due && (at == tti || !serves(at)); ++at) {
    due = lte::periodic_report_due(cell.duplex, resource_, at + kUplinkLead) != lte::PeriodicReport::none;
  }
  if (!due) return;

  const lte::CsiReport best = receiver.measure_csi(0);
  best_rank_ = best.rank;
  by_rank_[best_rank_ - 1] = best;
  if (best_rank_ != reported_rank_) by_rank_[reported_rank_ - 1] = receiver.measure_csi(reported_rank_);
}

std::optional<CsiReporter::Periodic> CsiReporter::periodic(lte::Tti tti) const {
  const std::optional<lte::CsiReport>& report = by_rank_[reported_rank_ - 1];
  const lte::PeriodicReport due = lte::periodic_report_due(context_.cell.duplex, resource_, tti);
  if (!report || due == lte::PeriodicReport::none) return std::nullopt;
  if (due == lte::PeriodicReport::ri) return Periodic{true, lte::Bits(best_rank_ - 1, 1)};
  return Periodic{false, lte::pack_periodic_cqi(mode_, *report)};
}

void CsiReporter::sent(const Periodic& report) {
  if (report.is_rank) reported_rank_ = best_rank_;
}

void CsiReporter::put_on_pusch(const Periodic& report, lte::UciFormat& format, lte::Uci& uci) {
  (report.is_rank ? uci.ri : uci.cqi) = report.bits;
  format.ri_bits = uci.ri.size();
  format.cqi_bits[0] = uci.cqi.size();
  sent(report);
}

void CsiReporter::put_on_pusch(const lte::CsiReport& aperiodic, lte::UciFormat& format, lte::Uci& uci) {
  const int prbs = context_.cell.prbs;
  format.ri_bits = lte::ri_bits(mode_);
  for (int rank = 1; rank <= 1 + format.ri_bits; ++rank) {
    format.cqi_bits[rank - 1] = lte::aperiodic_cqi_bits(prbs, mode_, rank);
  }
  uci.ri = lte::Bits(aperiodic.rank - 1, format.ri_bits);
  uci.cqi = lte::pack_aperiodic_cqi(prbs, mode_, aperiodic);
  last_aperiodic_ = aperiodic;
}

}  // namespace ebb::ue
