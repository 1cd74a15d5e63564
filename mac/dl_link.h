#pragma once

#include <array>
#include <optional>
#include <span>

#include "lte/csi.h"
#include "mac/link_adaptation.h"
#include "mac/share.h"

namespace ebb::mac {

/// What the eNB knows of one UE's downlink: its CSI reports, corrected by its HARQ-ACKs.
class DlLink {
 public:
  DlLink() = default;
  /// Until the first report, the uplink's SNR at random access stands in.
  DlLink(int cell_prbs, float access_snr_db);

  /// Periodic CQI reports refer to the last periodic rank.
  void on_periodic_rank(int rank) { periodic_rank_ = rank; }
  int periodic_rank() const { return periodic_rank_; }
  void on_wideband(lte::Tti tti, const lte::CsiReport& report, bool qam256);
  /// After on_wideband(), for a report that has them.
  void on_subbands(lte::Tti tti, const lte::CsiReport& report);
  /// The UE had nothing to measure.
  void on_empty_report(lte::Tti tti);
  void on_outcome(bool success, bool at_limit, float target_bler);
  /// Whether the UE answered a DCI at all.
  void on_control_outcome(bool answered);

  /// Whether an aperiodic report is worth a grant.
  bool wants_report(lte::Tti now, bool selective) const;
  void on_report_requested(lte::Tti pusch_tti) { requested_ = pusch_tti; }
  lte::Tti last_requested() const { return requested_; }

  bool has_report() const { return measured_; }
  int cqi() const { return report_.cqi[0]; }
  int rank() const { return report_.rank; }
  int pmi() const { return report_.pmi; }
  /// Bits a resource element, over all layers and the whole band.
  float efficiency() const { return efficiency_; }
  /// By RBG, a factor on efficiency(); empty unless a recent report shows that the subbands differ.
  std::span<const float> gain(lte::Tti now) const;
  /// The SNR to choose a codeword's MCS by.
  float snr_db(lte::Tti now, int codeword, Rbgs rbgs) const;
  /// The fewest control channel elements, of `elements` resource elements each, on which a DCI of this size is
  /// safe.
  int aggregation_level(int dci_bits, int elements, float caution_db) const;

 private:
  void refresh();
  bool has_subbands(lte::Tti now) const;

  int cell_prbs_ = 0;
  lte::CsiReport report_{};
  bool qam256_ = false;
  int periodic_rank_ = 1;
  std::array<float, lte::kMaxCodewords> wideband_db_{};
  OuterLoop outer_loop_;
  float efficiency_ = 0;
  float control_margin_db_ = 0;
  float control_snr_db_ = 0;
  float control_efficiency_ = 0;
  bool measured_ = false;
  std::optional<lte::Tti> reported_{};
  std::optional<lte::Tti> subbands_reported_{};
  lte::Tti requested_{};
  bool flat_ = true;
  std::array<float, lte::kMaxRbgs> offset_db_{};
  std::array<float, lte::kMaxRbgs> gain_{};
};

}  // namespace ebb::mac
