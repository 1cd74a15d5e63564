#pragma once

#include "mac/broadcast.h"
#include "mac/dl_scheduler.h"
#include "mac/dl_sps.h"
#include "mac/mac.h"
#include "mac/ul_results.h"
#include "mac/ul_scheduler.h"
#include "mac/ul_sps.h"

namespace ebb::mac {

/// Owns the MAC's parts and runs them in order, a subframe at a time.
class Scheduler {
 public:
  Scheduler(const Settings& settings, const lte::Cell& cell, Upper& upper, const Strategies& strategies);

  void receive(const lte::UplinkRequest& request, const lte::UplinkIndication& indication);
  void plan(lte::Tti tti, Plan& plan);
  std::optional<lte::Rnti> admit(const lte::UeProfile& profile);

  Ue* find(lte::Rnti rnti) const { return ues_.find(rnti); }
  UeStats stats(const Ue& ue) const;
  CellStats stats() const;

 private:
  void step(Plan& plan, bool on_air);
  void tend_ues();
  void retire(Ue& ue, ReleaseCause cause);
  void plan_downlink(lte::DownlinkRequest& request, bool on_air);

  Settings settings_;
  FairPatternChooser fair_chooser_;
  PatternChooser& chooser_;
  Carrier carrier_;
  UeTable ues_;
  CellStats stats_{};
  Context context_;

  Broadcast broadcast_;
  RandomAccess random_access_;
  DlSps dl_sps_;
  DlScheduler downlink_;
  UlGrants grants_;
  UlSps ul_sps_;
  std::array<UlScheduler, 2> uplinks_;  // Configuration 0 grants two subframes at once.
  UlResults results_;

  lte::Tti now_{};
  bool started_ = false;
};

}  // namespace ebb::mac
