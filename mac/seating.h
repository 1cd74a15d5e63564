#pragma once

#include "lte/connection.h"
#include "lte/prb_set.h"
#include "lte/pucch_layout.h"
#include "lte/ue_config.h"
#include "mac/settings.h"

namespace ebb::mac {

/// The dedicated resources that go with each of a cell's `max_ues` seats.
class Seating {
 public:
  Seating(const lte::Cell& cell, const Settings& settings);

  /// `connection` has the UE's profile and carriers. `sps_seat` counts the UEs with downlink SPS.
  lte::UeResources resources(int seat, std::optional<int> sps_seat, const lte::Connection& connection) const;
  /// Whether the cell was laid out for such a UE.
  bool suits(const lte::Connection& connection) const;
  /// The PRBs of every resource that a DCI can pick from a UE's own.
  lte::PrbSet picked_prbs() const { return picked_prbs_; }
  /// The PRBs of every seat's SR and CSI, in a subframe that has any.
  lte::PrbSet periodic_prbs(lte::Tti tti) const;

  /// Calls `visit` with each seat that has an SR occasion, a CSI report or an SRS in this subframe. For a
  /// report it is given the stream too.
  template <class Visit>
  void for_each_sr(lte::Tti tti, Visit visit) const {
    visit_places(layout_.sr, occasion_of(layout_.sr, tti, 0), settings_.max_ues, visit);
  }
  template <class Visit>
  void for_each_csi(lte::Tti tti, Visit visit) const {
    const int streams = settings_.population.csi_streams;
    visit_places(layout_.csi, occasion_of(layout_.csi, tti, csi_lag()), streams * settings_.max_ues,
                 [&](int place) { visit(place / streams, place % streams); });
  }
  template <class Visit>
  void for_each_srs(lte::Tti tti, Visit visit) const {
    for (int i = 0; i < srs_places_.size(); ++i) {
      if (srs_places_[i].subframe != tti.subframe()) continue;
      const int frame = lte::modulo(tti.count(), srs_.period) / lte::kSubframesPerFrame;
      visit_places(srs_, frame * srs_places_.size() + i, settings_.max_ues, visit);
    }
  }

 private:
  struct SrsPlace {
    int subframe = 0;
    int offset = 0;  ///< As the configuration index counts it, which tells UpPTS's two symbols apart.
  };

  /// A UE's reports come one occasion after its SR, which would displace them.
  static constexpr int csi_lag() { return 1; }
  lte::CsiResource csi_resource(int seat, int stream, const lte::Connection& connection) const;
  std::optional<lte::SrsResource> srs_resource(int seat) const;
  std::optional<int> occasion_of(const lte::PeriodicShare& share, lte::Tti tti, int lag) const;

  template <class Visit>
  static void visit_places(const lte::PeriodicShare& share, std::optional<int> occasion, int places,
                           Visit visit) {
    for (int place = occasion.value_or(places); place < places; place += share.occasions) visit(place);
  }

  const lte::Cell& cell_;
  const Settings& settings_;
  lte::PucchLayout layout_;
  lte::PrbSet periodic_prbs_;
  lte::PrbSet picked_prbs_;
  lte::Bounded<SrsPlace, lte::kSubframesPerFrame> srs_places_;
  lte::PeriodicShare srs_{};
};

}  // namespace ebb::mac
