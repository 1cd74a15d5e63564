#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "enb/metrics.h"
#include "sim/account.h"
#include "sim/audit/findings.h"
#include "sim/counters.h"
#include "sim/settings.h"
#include "ue/ue.h"
#include "upper/core/status.h"
#include "upper/stack.h"
#include "upper/traffic_upper.h"

namespace ebb::sim {

/// One direction of a UE or of the cell.
struct LinkSummary {
  Account account{};
  bool has_traffic = false;
  traffic::SinkStats received{};  ///< Empty where the receiver is another process.
};

struct UeSummary {
  std::string imsi{};  ///< Empty for a software UE.
  lte::UeProfile profile{};
  bool adaptive = false;
  LinkSummary dl{};
  LinkSummary ul{};
  upper::SoftwareRecord at_enb{};
  std::optional<ue::Stats> at_ue{};  ///< None for a UE that is another process.
};

/// What came of a run so far.
struct Summary {
  PhyKind phy = PhyKind::samples;
  enb::Metrics metrics{};
  mac::CellStats mac{};
  LinkSummary dl{};
  LinkSummary ul{};
  std::vector<UeSummary> ues{};  ///< The software UEs, then the subscribers that have connected.

  // Only a cell on a radio has these.
  std::optional<upper::RrcStats> rrc{};
  std::optional<core::Status> core{};

  // Only a simulation knows these.
  std::optional<Findings> findings{};
  Counters counters{};
  lte::Pattern pattern{};                                   ///< The primary carrier's, in the latest frame.
  std::vector<std::string> discrepancies{};                 ///< Between the ledger and the MAC.
  std::array<int64_t, lte::Pattern::kTddConfigs> frames{};  ///< Of the primary carrier, by configuration.

  /// Transport-block bits delivered once, over air time.
  double mbps(const LinkSummary& link) const;
  /// Jain's index of one direction's rates, over the UEs that have traffic in it; none without any.
  std::optional<double> fairness(LinkSummary UeSummary::*side) const;

  int64_t violations() const { return findings ? findings->violations() : 0; }
  /// Without a ledger, the SDUs that failed their receiver's check.
  int64_t corrupt_blocks() const;
};

/// All that the eNB knows by itself, with the accounts taken from the MAC's statistics. It must not overlap the
/// MAC's step.
Summary summarize(const Scenario& scenario, const mac::Mac& mac, const upper::TrafficUpper& upper,
                  const enb::Metrics& metrics);
void add_subscribers(Summary& summary, const Scenario& scenario, const upper::Stack& stack);
/// Adds what the scenario's UE `index` knows.
void add_ue(Summary& summary, int index, const ue::Ue& ue);

/// The scenario's UEs, as the eNB is to know them.
std::vector<upper::Subscriber> subscribers_of(const Scenario& scenario);
/// One of them, as it is to know itself.
ue::Settings settings_of(const Scenario& scenario, int index);

}  // namespace ebb::sim
