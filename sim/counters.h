#pragma once

#include <array>
#include <cstdint>
#include <optional>

namespace ebb::sim {

/// What control signalling cost and how well it worked, over all carriers. docs/sim.md describes each.
struct Counters {
  int64_t dl_subframes = 0;
  int64_t ul_dcis = 0;
  int64_t epdcch_dcis = 0;
  int64_t nonadaptive_retx = 0;
  int64_t overlay_indicators = 0;

  int64_t pusch_with_ack = 0;
  int64_t pusch_ack_bits = 0;
  int64_t pusch_ack_elements = 0;

  int64_t acks_sent = 0;
  int64_t ack_errors = 0;
  int64_t csi_reports = 0;
  int64_t csi_errors = 0;

  /// The UE sent HARQ-ACK on a resource, or of a size, that the eNB did not listen for.
  int64_t disagreements = 0;
  /// Those on the PUSCH of a grant that the UE had, whose size the UL DAI is there to settle.
  int64_t size_disagreements = 0;
  /// Those of a UE from which the `loss` setting had lately taken nothing.
  int64_t unexplained_disagreements = 0;

  /// By CSI subframe set: the age of a UE's newest periodic report, summed over subframes and UEs.
  std::array<int64_t, 2> csi_age_sum{};
  std::array<int64_t, 2> csi_age_terms{};

  std::optional<double> csi_age_ms(int set) const {
    if (csi_age_terms[set] == 0) return std::nullopt;
    return static_cast<double>(csi_age_sum[set]) / static_cast<double>(csi_age_terms[set]);
  }
};

}  // namespace ebb::sim
