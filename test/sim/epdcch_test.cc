#include "sim/audit/epdcch.h"
#include "lab.h"

namespace ebb::test {
namespace {

using testing::ElementsAre;

/// The first group has the EPDCCH.
constexpr auto kShared = R"(
cells:
  - bandwidth_mhz: 5
    epdcch: {sets: [{prbs: [0, 1, 23, 24]}, {prbs: [2, 3], type: localized, scrambling_id: 9}]}
ues:
  - {count: 2, control: epdcch, traffic: {dl: {mbps: 1}, ul: {mbps: 0.2}}}
  - {control: epdcch, traffic: {dl: full}}
  - {count: 2, traffic: {dl: {mbps: 1}, ul: {mbps: 0.2}}}
)";

constexpr auto kTwins = R"(
cells:
  - bandwidth_mhz: 5
    duplex: fdd
    epdcch: {start_symbol: 3, sets: [{prbs: [0, 1], pucch_offset: 40}, {prbs: [0, 1], pucch_offset: 60}]}
ues: [{count: 3, control: epdcch, traffic: {dl: {mbps: 1}}}]
)";

/// -1 for the PDCCH.
std::set<int> sets_used(const Log& log) {
  return values(log.dcis, [](const auto& dci) { return static_cast<int>(dci.cces.set.value_or(-1)); });
}

std::vector<std::vector<std::string>> frames() {
  std::vector<std::vector<std::string>> all = {{"cells.0.duplex=fdd"}};
  for (int config = 0; config < 7; ++config) all.push_back({set("cells.0.tdd.config", config)});
  for (const auto& [sib1, reference] : kEimtaPairs) {
    all.push_back({set("cells.0.tdd.config", sib1), set("cells.0.eimta.dl_reference", reference)});
  }
  return all;
}

void expect_shared(const std::vector<std::string>& changes, sim::PhyKind phy, int subframes) {
  SCOPED_TRACE(as_options(changes));
  Lab lab(kShared, changes, {.phy = phy});
  const sim::Summary summary = lab.measure(subframes, 200);
  expect_served(summary);
  EXPECT_LT(summary.dl.account.bler(), 0.15);
  EXPECT_THAT(sets_used(lab.log.of(summary.ues[2].at_enb.rnti)), testing::Contains(testing::Ge(0)));
  EXPECT_THAT(sets_used(lab.log.of(summary.ues[3].at_enb.rnti)), ElementsAre(-1));
}

TEST(SlowEpdcch, SharesEveryKindOfFrameWithThePdcchInEveryAckMode) {
  for (std::vector<std::string> changes : frames()) {
    changes.resize(changes.size() + 2);
    for (const std::string mode : {"bundling", "multiplexing", "format3"}) {
      changes.end()[-2] = "ues.0.ack_mode=" + mode;
      changes.end()[-1] = "ues.1.ack_mode=" + mode;
      if (refusal(kShared, changes).empty()) expect_shared(changes, sim::PhyKind::model, 400);
    }
  }
}

TEST(SlowEpdcch, WorksOnSamples) {
  for (const std::string change :
       {"cells.0.duplex=fdd", "cells.0.tdd={config: 2, special_subframe: 4}", "cells.0.eimta={dl_reference: 4}",
        "cells.0.cyclic_prefix=extended", "cells.0.epdcch.start_symbol=3"}) {
    expect_shared({change}, sim::PhyKind::samples, 100);
  }
  expect_shared({"cells.0.ports=2", "ues.0.transmission_mode=3"}, sim::PhyKind::samples, 100);
}

TEST(Epdcch, OtherSubframesFallBackToThePdcch) {
  Lab lab(kShared, {"cells.0.tdd.config=2", "cells.0.epdcch.subframes=[3, 4, 9]"},
          {.phy = sim::PhyKind::model});
  const sim::Summary summary = lab.measure(300);
  expect_clean(summary);
  std::array<std::set<int>, 2> subframes;
  for (const auto& pdsch : lab.log.of(summary.ues[2].at_enb.rnti).pdschs)
    subframes[pdsch.note->cces->set ? 1 : 0].insert(pdsch.tti.subframe());
  EXPECT_THAT(subframes[0], testing::IsSupersetOf({0, 1, 5, 6, 8}));
  EXPECT_THAT(subframes[1], ElementsAre(3, 4, 9));
  // Its PRBs go back to the PDSCH when they carry nothing.
  EXPECT_GT(count(lab.log.pdschs,
                  [](const auto& pdsch) { return pdsch.tti.subframe() == 4 && pdsch.prbs[0].contains(0); }),
            0);
}

/// How often each set's resource answers an assignment whose signal is that of a candidate of both.
std::array<int, 2> answers_to_twins(const Lab& lab) {
  const Log& log = lab.log;
  std::array<int, 2> answers{};
  for (const auto& pdsch : log.pdschs) {
    const sim::audit::Epdcch epdcch(lab.scenario.cells[0], pdsch.tti, false);
    if (!epdcch.twin({.rnti = pdsch.rnti, .start_symbol = 3}, *pdsch.note->cces)) continue;
    for (const sim::Sent& sent : log.transmissions) {
      if (sent.transmission.tti != pdsch.note->ack_tti || sent.rnti != pdsch.rnti || !sent.transmission.pucch)
        continue;
      const int offset = sent.transmission.pucch->pucch.resource - pdsch.note->cces->first - pdsch.note->aro;
      if (offset == 40 || offset == 60) ++answers[offset == 60 ? 1 : 0];
    }
  }
  return answers;
}

TEST(Epdcch, OfTwoCandidatesThatLookAlikeTheFirstSetsGivesTheResource) {
  Lab agreed(kTwins);
  const sim::Summary summary = agreed.measure(100);
  expect_clean(summary);
  EXPECT_THAT(answers_to_twins(agreed), ElementsAre(testing::Gt(20), 0));
  EXPECT_EQ(summary.counters.disagreements, 0);

  std::vector<lte::Cell> cells = agreed.scenario.cells;
  cells[0].extensions.epdcch_tie_break = lte::EpdcchTieBreak::second_set;
  Lab at_odds(kTwins, {}, {.ue_cells = cells});
  const sim::Summary lost = at_odds.measure(100);
  EXPECT_THAT(answers_to_twins(at_odds), ElementsAre(0, testing::Gt(20)));
  EXPECT_GT(lost.counters.disagreements, 0);
  EXPECT_GT(lost.ues[0].at_ue->dl_duplicates, 0);
}

TEST(Epdcch, EveryTieBreakAndStackingSharesACellWithStandardUes) {
  const auto run = [](const std::string& key, const std::string& way, bool on_samples) {
    SCOPED_TRACE(way);
    const sim::PhyKind phy = on_samples ? sim::PhyKind::samples : sim::PhyKind::model;
    const sim::Summary summary =
        Lab(example("extensions/" + key), {"extensions." + key + '=' + way}, {.phy = phy})
            .measure(on_samples ? 100 : 400, 250);
    expect_served(summary);
    EXPECT_GT(summary.counters.epdcch_dcis, 50);
  };
  for (const std::string way :
       {"more_ecces", "more_candidates", "higher_levels", "lower_ecce", "higher_ecce", "lower_resource",
        "higher_resource", "lower_offset", "higher_offset", "second_set", "listen_to_both", "avoid"}) {
    run("epdcch_tie_break", way, way == "listen_to_both");
  }
  for (const std::string way : {"all_sets", "own_set_shared_once", "all_sets_shared_once"}) {
    run("epdcch_stacking", way, way == "all_sets_shared_once");
  }
}

TEST(Auditor, StacksEpdcchResourcesAsTheExamplesDo) {
  // Two ECCEs a PRB pair: sets of 4 and 8 ECCEs, which share 2.
  const lte::Cell cell{.cyclic_prefix = lte::CyclicPrefix::extended,
                       .epdcch = lte::EpdcchConfig{.sets = {{.prbs = {0, 1}}, {.prbs = {1, 2, 3, 4}}}}};
  const sim::audit::Epdcch epdcch(cell, lte::Tti(4), false);
  const auto steps = [&](lte::EpdcchStacking stacking) {
    return std::array{epdcch.resource_step(0, stacking), epdcch.resource_step(1, stacking)};
  };
  EXPECT_THAT(steps(lte::EpdcchStacking::own_set), ElementsAre(4, 8));
  EXPECT_THAT(steps(lte::EpdcchStacking::all_sets), ElementsAre(12, 12));
  EXPECT_THAT(steps(lte::EpdcchStacking::own_set_shared_once), ElementsAre(4, 6));
  EXPECT_THAT(steps(lte::EpdcchStacking::all_sets_shared_once), ElementsAre(10, 10));
}

}  // namespace
}  // namespace ebb::test
