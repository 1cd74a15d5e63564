#pragma once

#include "lte/prb_set.h"
#include "lte/pucch_layout.h"
#include "lte/ue_config.h"
#include "mac/settings.h"

namespace ebb::mac {

/// The dedicated resources that go with each of a cell's `max_ues` seats.
class Seating {
 public:
  Seating(const lte::Cell& cell, const Settings& settings);

  /// `sps_seat` counts the UEs with downlink SPS.
  lte::UeResources resources(int seat, std::optional<int> sps_seat, const lte::UeProfile& profile) const;
  /// The PRBs of every seat's SR and CSI, in a subframe that has any.
  lte::PrbSet periodic_prbs(lte::Tti tti) const;

  /// Calls `visit` with each seat that has an SR occasion, a CSI report or an SRS in this subframe.
  template <class Visit>
  void for_each_sr(lte::Tti tti, Visit visit) const {
    visit_seats(layout_.sr, occasion_of(layout_.sr, tti, 0), visit);
  }
  template <class Visit>
  void for_each_csi(lte::Tti tti, Visit visit) const {
    visit_seats(layout_.csi, occasion_of(layout_.csi, tti, csi_lag()), visit);
  }
  template <class Visit>
  void for_each_srs(lte::Tti tti, Visit visit) const {
    for (int i = 0; i < srs_places_.size(); ++i) {
      if (srs_places_[i].subframe != tti.subframe()) continue;
      const int frame = lte::modulo(tti.count(), srs_.period) / lte::kSubframesPerFrame;
      visit_seats(srs_, frame * srs_places_.size() + i, visit);
    }
  }

 private:
  struct SrsPlace {
    int subframe = 0;
    int offset = 0;  ///< As the configuration index counts it, which tells UpPTS's two symbols apart.
  };

  /// A UE's reports come one occasion after its SR, which would displace them.
  static constexpr int csi_lag() { return 1; }
  std::optional<int> occasion_of(const lte::PeriodicShare& share, lte::Tti tti, int lag) const;

  template <class Visit>
  void visit_seats(const lte::PeriodicShare& share, std::optional<int> occasion, Visit visit) const {
    for (int seat = occasion.value_or(settings_.max_ues); seat < settings_.max_ues; seat += share.occasions)
      visit(seat);
  }

  const lte::Cell& cell_;
  const Settings& settings_;
  lte::PucchLayout layout_;
  lte::PrbSet periodic_prbs_;
  lte::Bounded<SrsPlace, lte::kSubframesPerFrame> srs_places_;
  lte::PeriodicShare srs_{};
};

}  // namespace ebb::mac
