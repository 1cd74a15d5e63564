#pragma once

#include "lte/connection.h"
#include "lte/prb_set.h"

namespace ebb::mac {

struct Carrier;

/// An uplink grant can go out before its subframe's HARQ-ACK windows have ended. This says which PRBs the rest
/// of them may need, so that the PUSCH leaves those.
class PucchForecast {
 public:
  /// `picked` are the PRBs of the resources that a DCI picks from a UE's own.
  PucchForecast(const Carrier& primary, lte::PrbSet picked);

  void on_connected(const lte::Connection& connection);
  /// Notes how large a control region the primary's assignments needed; a secondary's pass the lowest.
  void on_assignment(lte::Tti tti, int cfi);

  /// For the downlink subframes from `first_unplanned` on. Nothing, if the downlink has been quiet.
  lte::PrbSet prbs(lte::Tti tti, lte::Tti first_unplanned) const;

 private:
  lte::PrbSet prbs_between(int first_resource, int last_resource) const;
  lte::PrbSet prbs_of_subframe(const lte::Connection& kind, lte::Tti dl_tti, int cfi) const;

  const Carrier& primary_;
  lte::PrbSet picked_;
  /// One UE of each kind whose resources follow other rules.
  lte::Bounded<lte::Connection, 8> kinds_;
  bool aggregates_ = false;
  /// By CFI, until when the PUCCH is kept wide enough for it.
  std::array<lte::Tti, 3> cfi_in_use_until_{};
};

}  // namespace ebb::mac
