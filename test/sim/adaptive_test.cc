// Adaptive TDD, and recovery from loss.

#include <map>

#include "lab.h"
#include "sim/audit/auditor.h"
#include "sim/audit/standard.h"

namespace ebb::test {
namespace {

using testing::ElementsAre;

constexpr auto kAdaptive = R"(
cells: [{bandwidth_mhz: 5, tdd: {config: 0}, eimta: {dl_reference: 5}}]
ues: [{channel: {snr_db: 35}}]
)";

constexpr auto kMixed = R"(
cells: [{bandwidth_mhz: 5, eimta: {}}]
ues:
  - {count: 2, release: 8}
  - {count: 2, release: 12}
)";

std::vector<std::string> pair_of(int sib1, int reference) {
  return {set("cells.0.tdd.config", sib1), set("cells.0.eimta.dl_reference", reference)};
}

std::set<int> configs(const Log& log) {
  return values(log.frames, [](const auto& frame) { return frame.config; });
}

TEST(Adaptive, AnAdaptiveUeGetsOver2Point2TimesALegacyOnesDownlink) {
  const sim::Summary adaptive = Lab(kAdaptive).measure(300);
  const sim::Summary legacy = Lab(kAdaptive, {"ues.0.release=8"}).measure(300);
  expect_clean(adaptive);
  expect_clean(legacy);
  EXPECT_GE(adaptive.mbps(adaptive.dl), 2.2 * legacy.mbps(legacy.dl));
}

TEST(Adaptive, ThePatternFollowsTheTraffic) {
  Lab lab(kAdaptive,
          {"ues.0.presence.stay_ms=300", "ues.1={presence: {start_ms: 400}, traffic: {dl: none, ul: full}}"});
  lab.measure(100);
  EXPECT_THAT(configs(lab.log), ElementsAre(5));
  lab.measure(100, 350);
  EXPECT_THAT(configs(lab.log), ElementsAre(0));
  EXPECT_THAT(subframes(lab.log.puschs), ElementsAre(2, 3, 4, 7, 8, 9));
}

TEST(Adaptive, AListOfPatternsIsCycledThroughAtEachPeriod) {
  for (const int period : {10, 20, 40, 80}) {
    SCOPED_TRACE(period);
    Lab lab(kAdaptive, {"cells.0.bandwidth_mhz=3", "cells.0.eimta.pattern=[0, 5, 6, 2]",
                        set("cells.0.eimta.period_ms", period), "ues.0.traffic={dl: full, ul: full}",
                        "ues.0.loss.ul_block=0.05",
                        "ues.1={release: 8, traffic: {dl: full, ul: full}, loss: {ul_block: 0.05}}"});
    const sim::Summary summary = lab.measure(400, 200);
    EXPECT_THAT(configs(lab.log), ElementsAre(0, 2, 5, 6));
    for (size_t i = 1; i < lab.log.frames.size(); ++i) {
      EXPECT_EQ(lab.log.frames[i].config != lab.log.frames[i - 1].config,
                lab.log.frames[i].tti.count() % period == 0);
    }
    for (const sim::UeSummary& ue : summary.ues) {
      EXPECT_GT(summary.mbps(ue.dl), 0.5);
      EXPECT_GT(summary.mbps(ue.ul), 0.3);
    }
  }
}

/// Shows an auditor the same cell as it would be if adaptive UEs took their HARQ-ACK resources from the
/// reference configuration's own set K, as a UE in that configuration does.
class NaiveRule final : public sim::Watcher {
 public:
  explicit NaiveRule(const lte::Cell& cell) : auditor({&cell, 1}), cell_(cell), reference_(cell) {
    reference_.tdd.config = cell.eimta->dl_reference;
    reference_.eimta.reset();
  }

  void offered(lte::Rnti rnti, const lte::UeResources& resources) override { auditor.offered(rnti, resources); }
  void connected(int ue, lte::Rnti rnti, const lte::UeConfig& config) override {
    if (lte::is_adaptive(cell_, config.profile)) adaptive_.insert(rnti);
    auditor.connected(ue, rnti, config);
  }
  void planned(std::span<const mac::Plan> plans) override {
    const lte::Tti tti = plans[0].downlink.tti;
    for (const auto& sent : plans[0].downlink.pdsch) {
      if (!sent.note || !adaptive_.contains(sent.note->rnti)) continue;
      const auto resource = [&](const lte::Cell& cell) {
        return sim::audit::implicit_resource(cell, tti, sent.note->ack_tti, sent.note->cces->first);
      };
      naive_[{sent.note->ack_tti, sent.note->rnti, resource(cell_)}] = resource(reference_);
    }
    *plan_ = plans[0];
    for (lte::PucchReception& reception : plan_->uplink.pucch) move(tti, reception.pucch);
    auditor.planned({plan_.get(), 1});
  }
  void radiated(lte::Tti tti, std::span<const sim::Sent> sent) override {
    std::vector moved(sent.begin(), sent.end());
    for (sim::Sent& one : moved) {
      if (one.transmission.pucch) move(tti, one.transmission.pucch->pucch);
    }
    const int64_t before = auditor.findings().count(sim::Check::pucch_collision);
    auditor.radiated(tti, moved);
    collisions_on_air += auditor.findings().count(sim::Check::pucch_collision) - before;
  }

  sim::Auditor auditor;
  int64_t collisions_on_air = 0;

 private:
  void move(lte::Tti tti, lte::Pucch& pucch) const {
    const auto found = naive_.find({tti, pucch.rnti, pucch.resource});
    if (pucch.format < lte::PucchFormat::f2 && found != naive_.end()) pucch.resource = found->second;
  }

  lte::Cell cell_;
  lte::Cell reference_;
  std::set<lte::Rnti> adaptive_;
  std::map<std::tuple<lte::Tti, lte::Rnti, int>, int> naive_;
  std::unique_ptr<mac::Plan> plan_ = std::make_unique<mac::Plan>();
};

TEST(Adaptive, LegacyAndAdaptiveUesCollideUnderTheNaiveRuleAlone) {
  const std::vector<std::string> changes = {"cells.0.bandwidth_mhz=3", "cells.0.eimta.pattern=2",
                                            "mac.policy=round_robin", "ues.0.count=3", "ues.1.count=3"};
  NaiveRule naive(Lab(kMixed, changes).scenario.cells[0]);
  expect_clean(Lab(kMixed, changes, {.watchers = {&naive}}).measure(400));
  EXPECT_GT(naive.collisions_on_air, 0);
}

TEST(SlowAdaptive, LegacyAndAdaptiveUesShareThePucchInEveryPair) {
  for (const auto& [sib1, reference] : kEimtaPairs) {
    SCOPED_TRACE(testing::Message() << sib1 << ' ' << reference);
    std::vector<std::string> changes = pair_of(sib1, reference);
    changes.push_back("cells.0.eimta.pattern=[" + std::to_string(sib1) + ", " + std::to_string(reference) +
                      "]");
    changes.emplace_back("ues.2={traffic: {dl: full, ul: full}}");
    Lab lab(kMixed, changes);
    const sim::Summary summary = lab.measure(200, 200);
    expect_clean(summary);
    EXPECT_THAT(configs(lab.log), testing::UnorderedElementsAre(sib1, reference));
    const auto flexible = [sib1 = sib1](const auto& pdsch) {
      return !lte::Pattern(sib1).has_downlink(pdsch.tti);
    };
    EXPECT_GT(count(lab.log.pdschs, flexible), 0);
    for (int ue = 0; ue < 4; ++ue) {
      const auto acknowledges = [&](const auto& control) {
        return control.carries_ack && control.pucch.rnti == summary.ues[ue].at_enb.rnti;
      };
      EXPECT_GT(count(lab.log.pucchs, acknowledges), 0) << ue;
    }
  }
}

TEST(Adaptive, AUeThatMissesThePatternFallsBackToSib1) {
  Lab lab(kAdaptive, {"cells.0.bandwidth_mhz=3", "ues.0.loss.eimta_dci=0.3", "ues.0.traffic.ul={mbps: 0.2}"});
  const sim::Summary summary = lab.measure(500);
  const sim::UeSummary& ue = summary.ues[0];
  EXPECT_NEAR(static_cast<double>(ue.at_ue->eimta_fallbacks), 19, 10);
  EXPECT_EQ(ue.dl.account.false_acks, 0);
  EXPECT_EQ(ue.at_enb.connections, 1);
  const sim::Summary legacy = Lab(kAdaptive, {"cells.0.bandwidth_mhz=3", "ues.0.release=8"}).measure(200);
  EXPECT_GT(summary.mbps(ue.dl), legacy.mbps(legacy.dl));
}

TEST(Adaptive, AUeThatSleptThroughThePatternGetsNoFlexibleSubframe) {
  Lab lab(kAdaptive,
          {"cells.0.bandwidth_mhz=3", "cells.0.eimta.pattern=5", "ues.0.count=4",
           "ues.0.traffic.dl={mbps: 0.05}", "ues.0.drx={cycle_ms: 32, on_duration: 3, inactivity: 2}"});
  const sim::Summary summary = lab.measure(600, 300);
  expect_clean(summary);
  for (const sim::UeSummary& ue : summary.ues) {
    EXPECT_GT(ue.at_ue->asleep_subframes, 100);
    EXPECT_EQ(ue.dl.account.bler(), 0);
  }
}

void expect_recovery(const std::vector<std::string>& changes) {
  SCOPED_TRACE(testing::PrintToString(changes));
  Lab lab(R"(
cells: [{bandwidth_mhz: 3}]
ues:
  - &lossy {traffic: {dl: full, ul: full}, loss: {dci: 0.1, eimta_dci: 0.1, dl_block: 0.1, ul_block: 0.1}}
  - {<<: *lossy, release: 8, ack_mode: bundling}
  - {<<: *lossy, ack_mode: format3, traffic: {dl: full, ul: none}}
)",
          changes);
  const sim::Summary summary = lab.measure(600, 400);
  // A process that stuck would be as old as the run.
  EXPECT_LT(summary.mac.dl.oldest_ms, 200);
  EXPECT_LT(summary.mac.ul.oldest_ms, 400);
  for (const sim::UeSummary& ue : summary.ues) {
    EXPECT_EQ(ue.at_enb.connections, 1);
    EXPECT_GT(ue.at_ue->lost.dcis, 0);
    EXPECT_GT(summary.mbps(ue.dl), 0);
  }
  for (const sim::Account& account : {summary.dl.account, summary.ul.account}) {
    EXPECT_THAT(account.bler(), testing::AllOf(testing::Gt(0.08), testing::Lt(0.4)));
    EXPECT_LT(account.dropped + account.false_acks, account.blocks / 15);
  }
}

TEST(SlowLoss, ATenthOfDcisAndBlocksIsMadeUpForOrAccountedFor) {
  for (int config = 0; config < 7; ++config) expect_recovery({set("cells.0.tdd.config", config)});
  expect_recovery({"cells.0.duplex=fdd", "ues.2.ack_mode=auto"});
  for (const auto& [sib1, reference] : {std::pair{0, 5}, {6, 2}, {1, 4}})
    expect_recovery(pair_of(sib1, reference));
}

TEST(Loss, ABlockThatNeverArrivesIsDroppedAfterItsLastTransmission) {
  Lab lab(kAdaptive, {"cells.0={bandwidth_mhz: 3}", "mac.max_dl_transmissions=2", "mac.max_ul_transmissions=2",
                      "ues.0.traffic={dl: full, ul: full}", "ues.0.loss={dl_block: 0.3, ul_block: 0.3}"});
  const sim::Summary summary = lab.measure(1000);
  for (const sim::Account& account : {summary.dl.account, summary.ul.account}) {
    EXPECT_NEAR(static_cast<double>(account.dropped) / static_cast<double>(account.blocks), 0.09, 0.06);
  }
  EXPECT_GT(summary.dl.received.missing_bytes, 0);
  EXPECT_THAT(values(lab.log.pdschs, [](const auto& pdsch) { return pdsch.note->retx[0]; }), ElementsAre(0, 1));
}

}  // namespace
}  // namespace ebb::test
