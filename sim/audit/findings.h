#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "lte/cell.h"

namespace ebb::sim {

/// The faults of the eNB that the auditor looks for. docs/sim.md says what each covers.
enum class Check {
  pattern,
  direction,
  control_region,
  search_space,
  assignment,
  pdsch_overlap,
  dai,
  harq_reuse,
  ack_timing,
  grant_timing,
  ul_dai,
  pusch_overlap,
  pucch_resource,
  pucch_collision,
  srs_collision,
  phich_timing,
  phich_collision,
};
inline constexpr std::array<std::string_view, 17> kCheckNames = {"pattern",
                                                                 "direction",
                                                                 "control_region",
                                                                 "search_space",
                                                                 "assignment",
                                                                 "pdsch_overlap",
                                                                 "dai",
                                                                 "harq_reuse",
                                                                 "ack_timing",
                                                                 "grant_timing",
                                                                 "ul_dai",
                                                                 "pusch_overlap",
                                                                 "pucch_resource",
                                                                 "pucch_collision",
                                                                 "srs_collision",
                                                                 "phich_timing",
                                                                 "phich_collision"};

/// What goes wrong on the air through no fault of the eNB's.
struct Mishaps {
  int64_t contentions = 0;        ///< Pairs of UEs that sent under one temporary RNTI.
  int64_t strays = 0;             ///< Transmissions that nobody asked for, as after a missed DCI or PHICH.
  int64_t stray_collisions = 0;   ///< Times that one of those fell on another transmission.
  int64_t unheard_preambles = 0;  ///< Sent into a subframe that had turned downlink.
};

struct Findings {
  static constexpr size_t kMaxExamples = 10;

  std::array<int64_t, kCheckNames.size()> counts{};  ///< By Check.
  std::vector<std::string> examples{};               ///< The first violations, in words.
  Mishaps mishaps{};

  int64_t count(Check check) const { return counts[static_cast<int>(check)]; }
  int64_t violations() const {
    int64_t total = 0;
    for (const int64_t count : counts) total += count;
    return total;
  }
  /// `rnti` is 0 where the fault concerns no UE.
  void add(Check check, lte::Tti tti, lte::Rnti rnti, std::string_view what) {
    ++counts[static_cast<int>(check)];
    if (examples.size() == kMaxExamples) return;
    examples.push_back("tti " + std::to_string(tti.count()) +
                       (rnti != 0 ? ", RNTI " + std::to_string(rnti) : "") + ": " +
                       std::string(kCheckNames[static_cast<int>(check)]) + ": " + std::string(what));
  }
};

}  // namespace ebb::sim
