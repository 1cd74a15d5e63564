#include "ue/csi_reporter.h"

#include <algorithm>

#include "lte/feedback.h"
#include "lte/joint_csi.h"

namespace ebb::ue {
namespace {

// How far a measurement is meant to reach, where no later subframe of its set is known to come.
constexpr int kHorizonMs = 20;
// A request may come in a subframe that a stream cannot be measured in, so it is kept this fresh.
constexpr int kRefreshMs = 10;

}  // namespace

lte::UeProfile CsiReporter::profile_of(int stream) const {
  return lte::profile_in_set(connection_, connection_.streams[stream].cell, connection_.streams[stream].set);
}

lte::PeriodicReport CsiReporter::due(int stream, lte::Tti tti) const {
  const int owner = stream == 1 && lte::is_joint_report(connection_, 0) ? 0 : stream;
  return lte::periodic_report_due(connection_.primary().duplex, connection_.csi_resource(owner), tti);
}

void CsiReporter::measure(int cell, lte::Tti tti, bool awake, const PatternTracker& patterns,
                          Receiver& receiver) {
  if (!receiver.has_downlink() || patterns.at(tti).is_special(tti)) return;
  const int set = lte::csi_set(connection_, cell, tti);
  const auto& streams = connection_.streams;
  const int stream =
      static_cast<int>(std::find(streams.begin(), streams.end(), lte::CsiStream{cell, set}) - streams.begin());
  if (stream == streams.size()) return;

  const auto serves = [&](lte::Tti at) {
    return patterns.at(at).kind(at) == lte::SubframeKind::downlink &&
           lte::csi_set(connection_, cell, at) == set;
  };
  const std::optional<lte::Tti> measured = streams_[stream].measured;
  bool wanted = !measured || (stream > 0 && awake && tti - *measured >= kRefreshMs);
  for (lte::Tti at = tti; !wanted && at < tti + kHorizonMs && (at == tti || !serves(at)); ++at) {
    wanted = due(stream, at + kUplinkLead) != lte::PeriodicReport::none;
  }
  if (wanted) take(stream, tti, receiver);
}

void CsiReporter::request(int stream, lte::Tti tti, Receiver& receiver) {
  const auto [cell, set] = connection_.streams[stream];
  if (receiver.has_downlink() && lte::csi_set(connection_, cell, tti) == set) take(stream, tti, receiver);
}

void CsiReporter::take(int stream, lte::Tti tti, Receiver& receiver) {
  Stream& state = streams_[stream];
  if (state.measured == tti) return;
  state.measured = tti;
  const lte::UeProfile profile = profile_of(stream);
  const lte::CsiReport best = receiver.measure_csi(profile, 0);
  state.best_rank = best.rank;
  state.by_rank[best.rank - 1] = best;
  if (best.rank != state.reported_rank) {
    state.by_rank[state.reported_rank - 1] = receiver.measure_csi(profile, state.reported_rank);
  }
}

lte::CsiReport CsiReporter::latest(int stream, std::optional<int> rank) const {
  const bool borrows = !streams_[stream].measured && connection_.streams[stream].set == 1;
  const Stream& state = streams_[borrows ? stream - 1 : stream];
  lte::CsiReport report = state.by_rank[(borrows ? state.best_rank : rank.value_or(state.best_rank)) - 1];
  report.rank = rank.value_or(borrows ? 1 : state.best_rank);
  if (borrows) report.pmi = 0;
  return report;
}

lte::CsiReport CsiReporter::with_pattern_ack(int stream, lte::CsiReport report, bool pattern_missed) const {
  if (connection_.extensions.pattern_ack == lte::PatternAck::cqi && connection_.streams[stream].set == 1) {
    report.cqi[0] = pattern_missed ? 0 : std::max(report.cqi[0], 1);
  }
  return report;
}

std::optional<CsiReporter::Periodic> CsiReporter::periodic(int stream, lte::Tti tti,
                                                           bool pattern_missed) const {
  const lte::PeriodicReport kind = due(stream, tti);
  if (kind == lte::PeriodicReport::none) return std::nullopt;
  if (stream < 2 && lte::is_joint_report(connection_, 0)) {
    return Periodic{
        0, false,
        lte::pack_joint_csi(connection_, {latest(0, {}), with_pattern_ack(1, latest(1, {}), pattern_missed)})};
  }
  const Stream& state = streams_[stream];
  if (kind == lte::PeriodicReport::ri) return Periodic{stream, true, lte::Bits(state.best_rank - 1, 1)};
  const lte::CsiReport report = with_pattern_ack(stream, latest(stream, state.reported_rank), pattern_missed);
  return Periodic{stream, false, lte::pack_periodic_cqi(profile_of(stream).transmission_mode, report)};
}

void CsiReporter::sent(const Periodic& report) {
  Stream& state = streams_[report.stream];
  if (report.is_rank) state.reported_rank = state.best_rank;
}

void CsiReporter::put_on_pusch(const Periodic& report, lte::UciFormat& format, lte::Uci& uci) {
  (report.is_rank ? uci.ri : uci.cqi) = report.bits;
  format.ri_bits = uci.ri.size();
  format.cqi_bits[0] = uci.cqi.size();
  sent(report);
}

void CsiReporter::put_aperiodic(int stream, lte::UciFormat& format, lte::Uci& uci) {
  const int cell = connection_.streams[stream].cell;
  const int prbs = connection_.cells[cell].cell->prbs;
  const int mode = profile_of(stream).transmission_mode;
  format.ri_bits = lte::ri_bits(mode);
  for (int rank = 1; rank <= 1 + format.ri_bits; ++rank) {
    format.cqi_bits[rank - 1] = lte::aperiodic_cqi_bits(prbs, mode, rank);
  }
  const lte::CsiReport& report = last_aperiodic_[cell] = latest(stream, {});
  uci.ri = lte::Bits(report.rank - 1, format.ri_bits);
  uci.cqi = lte::pack_aperiodic_cqi(prbs, mode, report);
}

}  // namespace ebb::ue
