#pragma once

#include "lte/dci.h"
#include "mac/carrier.h"
#include "mac/policy.h"
#include "mac/pucch_forecast.h"
#include "mac/ue_table.h"

namespace ebb::mac {

/// What a part of the scheduler works with.
struct Context {
  const Settings& settings;
  const Policy& policy;
  Upper& upper;
  Carrier& carrier;  ///< The one that the part serves.
  Carrier& primary;
  const Seating& seating;
  PucchForecast& forecast;
  UeTable& ues;
  CellStats& stats;

  /// The PRBs of an uplink subframe of `carrier` that a PUSCH may have: those that nothing has booked, and that
  /// the PUCCH will not need for the downlink subframes from `first_unplanned` on.
  lte::PrbSet pusch_prbs(lte::Tti tti, lte::Tti first_unplanned) const {
    const lte::PrbSet free = carrier.ledger[tti].free_prbs();
    return &carrier == &primary ? free - forecast.prbs(tti, first_unplanned) : free;
  }

  /// Sends a DCI about `link` on the carrier that schedules it.
  lte::Pdcch& send_dci(const Ue& ue, const Link& link, lte::Rnti rnti, const lte::Dci& dci,
                       const Placement& placement) const {
    ++stats.dcis;
    return link.control->request->pdcch.push_back({rnti, dci.format, placement.cces,
                                                   pack_dci(ue, link, rnti, dci, placement.space),
                                                   rnti != ue.rnti ? std::optional(ue.rnti) : std::nullopt});
  }
  static lte::Bits pack_dci(const Ue& ue, const Link& link, lte::Rnti rnti, lte::Dci dci,
                            lte::SearchSpace space) {
    dci.carrier = link.place;
    return lte::pack_dci(link.carrier->cell, rnti, dci, lte::dci_layout(ue.connection, link.place, space));
  }
};

/// The ranks of wishes for a DCI. Each direction's list counts on from its own, so the two take turns.
namespace rank {
inline constexpr int kEimta = 0;
inline constexpr int kBroadcast = 1;
inline constexpr int kStanding = 2;  ///< SPS and PDCCH orders.
inline constexpr int kUplink = 3;
inline constexpr int kDownlink = 4;
inline constexpr int kStep = 2;
}  // namespace rank

}  // namespace ebb::mac
