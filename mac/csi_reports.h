#pragma once

// Which CSI reports to expect of a UE, which to ask for, and what they say.

#include <optional>

#include "mac/expectation.h"
#include "mac/ue.h"

namespace ebb::mac {

/// The periodic report of one stream in `tti`, unless the UE is known not to send one.
std::optional<DueReport> due_report(const Ue& ue, int stream, lte::Tti tti);
/// That of whichever stream has one.
std::optional<DueReport> due_report(const Ue& ue, lte::Tti tti);
/// Whether the UE's Change adds a report in this subframe. New secondary cells start off, and have none.
bool has_new_report(const Ue& ue, lte::Tti tti);

/// The stream whose report is most worth an uplink grant, if any is.
struct WantedReport {
  int stream = 0;
  /// The grant asks for it. Else its periodic report is due in that subframe, and is safe on any PUSCH from the
  /// HARQ-ACK that would displace it.
  bool aperiodic = true;
};
std::optional<WantedReport> wanted_report(const Ue& ue, lte::Tti now, lte::Tti tti, bool selective);

/// The sizes of an aperiodic report.
void describe_aperiodic(const Ue& ue, int stream, lte::UciFormat& format);

void read_periodic(Ue& ue, lte::Tti tti, const DueReport& report, const lte::Bits& bits);
void read_aperiodic(Ue& ue, lte::Tti tti, int stream, const lte::Uci& uci);

}  // namespace ebb::mac
