#pragma once

#include <gmock/gmock.h>

#include <deque>
#include <map>
#include <set>

#include "attach/phone.h"
#include "enb/workers.h"
#include "sim/audit/auditor.h"
#include "sim/ue_seat.h"
#include "upper/core/builtin_core.h"
#include "upper/core/memory_port.h"
#include "upper/stack.h"

namespace ebb::test {

/// A Release 12 phone with every feature, for bands 38, 40 and 42, and 1 and 3.
rrc::Capabilities able_phone();
/// A Release 8 one of category 3 with no optional feature.
rrc::Capabilities plain_phone();

/// What the eNB has scheduled for one RNTI.
struct Scheduled {
  std::set<int> dl_carriers, ul_carriers, control_carriers;
  std::set<int> dl_subframes;  ///< Of the primary.
  std::set<lte::Modulation> dl_modulations, ul_modulations;
  std::set<lte::Scheme> schemes;
  std::set<lte::PucchFormat> pucch_formats;
  int epdcch_assignments = 0;
  int dl_sps_occasions = 0;
  int ul_sps_occasions = 0;
};

/// A cell file's eNB and built-in core, with a subscriber and a phone for each of `phones`, under the auditor.
class Testbed final : private enb::Observer {
 public:
  struct Options {
    std::vector<std::string> changes{};  ///< As --set takes them.
    sim::PhyKind phy = sim::PhyKind::model;
    float snr_db = 35;
    ue::Loss loss{};
    enb::Observer* observer = nullptr;
  };

  Testbed(const std::string& yaml, const std::vector<rrc::Capabilities>& phones, const Options& options);
  Testbed(const std::string& yaml, const std::vector<rrc::Capabilities>& phones) : Testbed(yaml, phones, {}) {}
  /// Expects that the auditor has found nothing.
  ~Testbed() override;

  void run(int subframes);
  template <class Condition>
  bool run_until(Condition holds, int most_subframes = 2000) {
    for (int i = 0; i < most_subframes && !holds(); ++i) run(1);
    return holds();
  }

  /// Attaches every phone at once, and expects that each has learnt the cell and its own configuration aright.
  void attach();
  /// Sends so many packets each way for each phone, one every `gap_ms` or all at once, and expects them whole
  /// and in order.
  void exchange(int dl_packets, int ul_packets, int bytes = 1400, int gap_ms = 0);
  /// Runs until no phone is connected and the eNB has forgotten them all.
  bool settle(int most_subframes = 2000);

  Bytes downlink_packet(int index, int bytes = 100, int mark = 0) const;
  Bytes uplink_packet(int index, int bytes = 100, int mark = 0) const;
  Phone& phone(int index = 0) { return phones_[index]; }
  const ue::Ue& ue(int index = 0) const { return seats_[index].ue(); }
  /// Of its latest connection, since attach().
  const Scheduled& scheduled(int index = 0) { return scheduled_[ue(index).stats().rnti]; }
  lte::UeProfile profile(int index = 0) const { return stack.record(index).profile; }

  const sim::Scenario scenario;
  core::MemoryPort port;
  core::BuiltinCore core;
  upper::Stack stack;
  mac::Mac mac;

 private:
  void planned(std::span<const mac::Plan> plans) override;
  void received(int carrier, const lte::UplinkRequest& request, const lte::UplinkIndication& found) override;
  /// Tells the auditor of each UE's configuration as the MAC takes it up.
  void brief_auditor();
  void expect_learnt(int index);

  enb::Observer* observer_;
  sim::Auditor auditor_;
  std::map<lte::Rnti, int> briefed_;  ///< How many logical channels it had then; 0 for a setup on its way.
  std::map<lte::Rnti, Scheduled> scheduled_;
  enb::Workers workers_{1, enb::Workers::Caller::helps};
  std::unique_ptr<sim::Air> air_;
  std::deque<Phone> phones_;
  std::deque<sim::UeSeat> seats_;
  lte::Tti now_{};
};

}  // namespace ebb::test
