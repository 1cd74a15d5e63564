#include "mac/csi_reports.h"

#include "lte/joint_csi.h"
#include "lte/uplink_grant.h"

namespace ebb::mac {
namespace {

/// What a stream describes.
struct Subject {
  Subject(const Ue& ue, int stream)
      : described(ue.connection.streams[stream]),
        serving(ue.connection.cells[described.cell]),
        link(ue.link_at(described.cell).dl[described.set]) {}

  lte::UeProfile profile(const Ue& ue) const {
    return lte::profile_in_set(ue.connection, described.cell, described.set);
  }

  lte::CsiStream described;
  const lte::ServingCell& serving;
  DlLink& link;
};

bool is_part_of_joint_report(const Ue& ue, int stream) {
  return stream == 1 && lte::is_joint_report(ue.connection, 0);
}

/// Returns whether the report is a measurement. CQI 0 for a second set says that the UE has none.
bool take_wideband(Ue& ue, lte::Tti tti, const Subject& subject, const lte::CsiReport& report) {
  if (subject.described.set == 0 || report.cqi[0] > 0) {
    subject.link.on_wideband(tti, report, subject.profile(ue).dl_qam256);
    return true;
  }
  subject.link.on_empty_report(tti);
  if (ue.connection.extensions.pattern_ack == lte::PatternAck::cqi) ue.on_pattern_missed(tti);
  return false;
}

}  // namespace

std::optional<DueReport> due_report(const Ue& ue, int stream, lte::Tti tti) {
  const lte::Connection& connection = ue.connection;
  if (!ue.is_connected() || stream >= connection.streams.size() || is_part_of_joint_report(ue, stream))
    return std::nullopt;
  const bool secondary = connection.streams[stream].cell > 0;
  if (secondary && !ue.activation.may_be_on(tti)) return std::nullopt;
  DueReport report{stream,
                   lte::periodic_report_due(connection.primary().duplex, connection.csi_resource(stream), tti)};
  if (report.kind == lte::PeriodicReport::none) return std::nullopt;

  const Subject subject(ue, stream);
  const int mode = subject.profile(ue).transmission_mode;
  report.rank = subject.link.periodic_rank();
  report.bits = lte::is_joint_report(connection, stream) ? lte::joint_csi_bits(connection)
                : report.kind == lte::PeriodicReport::ri ? lte::ri_bits(mode)
                                                         : lte::periodic_cqi_bits(mode, report.rank);
  report.certain = (!ue.drx || ue.drx->is_active(tti)) && (!secondary || ue.activation.is_certain(tti));
  return report;
}

std::optional<DueReport> due_report(const Ue& ue, lte::Tti tti) {
  for (int stream = 0; stream < ue.connection.streams.size(); ++stream) {
    if (const std::optional<DueReport> report = due_report(ue, stream, tti)) return report;
  }
  return std::nullopt;
}

bool has_new_report(const Ue& ue, lte::Tti tti) {
  const lte::Connection& next = ue.change->connection;
  for (int stream = ue.connection.streams.size(); stream < next.streams.size(); ++stream) {
    const lte::PeriodicReport due =
        lte::periodic_report_due(next.primary().duplex, next.csi_resource(stream), tti);
    if (next.streams[stream].cell == 0 && due != lte::PeriodicReport::none) return true;
  }
  return false;
}

std::optional<WantedReport> wanted_report(const Ue& ue, lte::Tti now, lte::Tti tti, bool selective) {
  std::optional<WantedReport> wanted;
  lte::Tti oldest{};
  for (int stream = 0; stream < ue.connection.streams.size(); ++stream) {
    const Subject subject(ue, stream);
    if (subject.described.cell > 0 && !ue.activation.is_on(now)) continue;
    if (!subject.link.wants_report(now, selective)) continue;
    const bool aperiodic = lte::can_request(ue.connection, 0, tti, true, stream);
    // A chance that does not come again soon goes first.
    if (!aperiodic && subject.link.wants_report(now, false) && due_report(ue, stream, tti))
      return WantedReport{stream, false};
    if (aperiodic && (!wanted || subject.link.last_requested() < oldest)) {
      wanted = {stream};
      oldest = subject.link.last_requested();
    }
  }
  return wanted;
}

void describe_aperiodic(const Ue& ue, int stream, lte::UciFormat& format) {
  const Subject subject(ue, stream);
  const int mode = subject.profile(ue).transmission_mode;
  format.ri_bits = lte::ri_bits(mode);
  for (const int rank : {1, 2})
    format.cqi_bits[rank - 1] = lte::aperiodic_cqi_bits(subject.serving.cell->prbs, mode, rank);
}

void read_periodic(Ue& ue, lte::Tti tti, const DueReport& report, const lte::Bits& bits) {
  if (bits.size() != report.bits) return;
  const Subject subject(ue, report.stream);
  if (lte::is_joint_report(ue.connection, report.stream)) {
    const lte::CsiBySet reports = lte::unpack_joint_csi(ue.connection, bits);
    for (const int set : {0, 1}) take_wideband(ue, tti, Subject(ue, set), reports[set]);
  } else if (report.kind == lte::PeriodicReport::ri) {
    subject.link.on_periodic_rank(bits[0] ? 2 : 1);
  } else {
    take_wideband(ue, tti, subject,
                  lte::unpack_periodic_cqi(subject.profile(ue).transmission_mode, report.rank, bits));
  }
}

void read_aperiodic(Ue& ue, lte::Tti tti, int stream, const lte::Uci& uci) {
  const Subject subject(ue, stream);
  const int mode = subject.profile(ue).transmission_mode;
  const int prbs = subject.serving.cell->prbs;
  const int rank = !uci.ri.empty() && uci.ri[0] ? 2 : 1;
  if (uci.cqi.size() != lte::aperiodic_cqi_bits(prbs, mode, rank)) return;
  const lte::CsiReport report = lte::unpack_aperiodic_cqi(prbs, mode, rank, uci.cqi);
  if (take_wideband(ue, tti, subject, report)) subject.link.on_subbands(tti, report);
}

}  // namespace ebb::mac
