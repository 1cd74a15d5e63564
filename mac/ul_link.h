#pragma once

#include <array>
#include <optional>

#include "lte/uplink.h"
#include "mac/link_adaptation.h"
#include "mac/power_loop.h"

namespace ebb::mac {

/// What the eNB knows of one UE's PUSCH: its SNR, its power headroom, and from its SRS where in the band it is
/// best.
class UlLink {
 public:
  UlLink() = default;
  UlLink(int cell_prbs, float access_snr_db);

  void on_pusch(lte::Tti tti, lte::PrbRange prbs, float snr_db);
  void on_srs(lte::Tti tti, lte::PrbRange prbs, const lte::SrsResult& result);
  /// `prbs` is the width of the PUSCH that the report was made for.
  void on_headroom(float headroom_db, int prbs);
  void on_outcome(bool success, bool at_limit, float target_bler);
  float wanted_step_db(std::optional<float> target_db) const;
  /// A TPC command was sent for the PUSCH of `tti`.
  void on_power_step(int step_db, lte::Tti tti);

  /// Bits a resource element.
  float efficiency(bool qam64) const { return qam64 ? efficiency_ : std::min(efficiency_, 3.6F); }
  /// The widest PUSCH that the UE has the power for.
  int most_prbs() const { return most_prbs_; }
  bool is_sounded(lte::Tti now) const;
  /// How much better than the whole band these PRBs were at the last SRS; 0 without a recent one.
  float advantage_db(lte::Tti now, lte::PrbRange prbs) const;
  /// The SNR to choose an MCS by.
  float snr_db(lte::Tti now, lte::PrbRange prbs) const;
  float level_db() const { return power_.snr_db(); }
  float headroom_db() const { return headroom_db_; }

 private:
  void refresh();
  /// What a PUSCH this wide loses to the UE's power limit.
  float shortfall_db(int prbs) const;

  int cell_prbs_ = 0;
  PowerLoop power_;
  OuterLoop outer_loop_;
  float efficiency_ = 0;
  float headroom_db_ = 0;
  /// The PRBs, in dB, that the UE's full power covers at its present level.
  std::optional<float> reach_db_{};
  int most_prbs_ = 0;
  std::optional<lte::Tti> sounded_{};
  /// Running sums of each PRB's SNR against the mean.
  std::array<float, lte::kMaxPrbs + 1> offset_sums_db_{};
};

}  // namespace ebb::mac
