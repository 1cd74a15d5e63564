#pragma once

#include <deque>

#include "mac/broadcast.h"
#include "mac/built_in.h"
#include "mac/dl_scheduler.h"
#include "mac/dl_sps.h"
#include "mac/mac.h"
#include "mac/ul_lane.h"
#include "mac/ul_results.h"
#include "mac/ul_sps.h"

namespace ebb::mac {

/// Owns the MAC's parts and runs them in order, a subframe at a time.
class Scheduler {
 public:
  Scheduler(const Settings& settings, std::span<const lte::Cell> cells, Upper& upper,
            const Strategies& strategies);

  void receive(int carrier, const lte::UplinkRequest& request, const lte::UplinkIndication& indication);
  void plan(lte::Tti tti, std::span<Plan> plans);
  std::optional<lte::Rnti> admit(const lte::UeProfile& profile);
  bool propose(Ue& ue, const lte::UeProfile& profile) { return ues_.propose(ue, profile); }

  Ue* find(lte::Rnti rnti) const { return ues_.find(rnti); }
  std::span<Ue* const> ues() const { return ues_.all(); }
  UeStats stats(const Ue& ue) const;
  CellStats stats() const;

 private:
  Context context_of(Carrier& carrier, Upper& upper, const Policy& policy);
  void step(std::span<Plan> plans, bool on_air);
  void open_bookings(lte::Tti tti);
  void tend_ues();
  void complete_change(Ue& ue);
  void retire(Ue& ue, ReleaseCause cause);
  void wish();
  void send();

  Settings settings_;
  std::vector<lte::Cell> cells_;
  FairPatternChooser fair_chooser_;
  PatternChooser& chooser_;
  std::deque<Carrier> carrier_storage_;
  std::vector<Carrier*> carriers_;
  Seating seating_;
  PucchForecast forecast_;
  UeTable ues_;
  CellStats stats_{};
  Context context_;  // The primary carrier's.

  Broadcast broadcast_;
  RandomAccess random_access_;
  DlSps dl_sps_;
  std::deque<DlScheduler> downlinks_;
  std::deque<UlLane> uplinks_;  // The primary's is the first.
  UlSps ul_sps_;
  UlResults results_;

  lte::Tti now_{};
  bool started_ = false;
};

}  // namespace ebb::mac
