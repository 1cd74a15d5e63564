#include "lab.h"

namespace ebb::test {
namespace {

using testing::Contains;
using testing::ElementsAre;

constexpr auto kPair = R"(
cells:
  - {bandwidth_mhz: 3, tdd: {config: 1}}
  - {bandwidth_mhz: 3, tdd: {config: 2}}
ues:
  - {carriers: [0, 1], ack_mode: format3, channel: {snr_db: 35}, traffic: {dl: full, ul: full}}
)";
constexpr sim::PhyKind kModel = sim::PhyKind::model;

template <class T>
std::set<int> carriers(const std::vector<T>& items) {
  return values(items, [](const T& item) { return item.carrier; });
}

TEST(SlowAggregation, EveryPairRunsOrIsRefusedWithItsClause) {
  int refused = 0;
  for (int pair = 0; pair < 49; ++pair) {
    for (const std::string cross : {"false", "true"}) {
      for (const std::string mode : {"bundling", "multiplexing", "format3"}) {
        const std::vector<std::string> changes = {
            set("cells.0.tdd.config", pair / 7),
            set("cells.1.tdd.config", pair % 7),
            "ues.0.cross_carrier=" + cross,
            "ues.0.ack_mode=" + mode,
            "ues.0.loss={dl_block: 0.05, ul_block: 0.05}",
            "ues.1.carriers=[0, 1]",
            "ues.1.cross_carrier=" + cross,
            "ues.1.ack_mode=" + mode,
            "ues.2={release: 8, traffic: {dl: {mbps: 0.2}, ul: {mbps: 0.1}}}"};
        SCOPED_TRACE(as_options(changes));
        if (const std::string why = refusal(kPair, changes); !why.empty()) {
          EXPECT_THAT(why, testing::HasSubstr("TS 36.213 §"));
          EXPECT_NE(mode, "format3");
          ++refused;
          continue;
        }
        Lab lab(kPair, changes, {.phy = kModel});
        expect_served(lab.measure(300, 250));
        EXPECT_THAT(carriers(lab.log.pdschs), ElementsAre(0, 1));
        EXPECT_THAT(carriers(lab.log.puschs), ElementsAre(0, 1));
      }
    }
  }
  // Bundling never aggregates. Table 10.2-1 gives the reference 5 to 17 pairs, and to 7 when cross-scheduled.
  EXPECT_EQ(refused, 98 + 17 + 7);
}

TEST(SlowAggregation, TwoCarriersGiveNineTenthsOfTheirSum) {
  const auto mbps = [](std::vector<std::string> changes) {
    changes.emplace_back("ues.0.traffic.ul=none");
    const sim::Summary summary = Lab(kPair, changes).measure(100, 200);
    expect_clean(summary);
    return summary.mbps(summary.dl);
  };
  const double first = mbps({"cells=[{tdd: {config: 1}}]", "ues.0.carriers=[0]"});
  const double second = mbps({"cells=[{tdd: {config: 2}}]", "ues.0.carriers=[0]"});
  EXPECT_GE(mbps({"cells.0.bandwidth_mhz=20", "cells.1.bandwidth_mhz=20"}), 0.9 * (first + second));
}

TEST(SlowAggregation, WorksOnSamples) {
  const std::vector<std::vector<std::string>> variants = {
      {"ues.0.ack_mode=multiplexing", "ues.0.traffic.ul={mbps: 5}"},
      {"ues.0.cross_carrier=true", "cells.1.bandwidth_mhz=5"},
      {"ues.0.cross_carrier=true", "ues.0.control=epdcch", "cells.0.bandwidth_mhz=5", "cells.0.epdcch={}"},
      {"ues.0.control=epdcch", "cells.1.bandwidth_mhz=5", "cells.1.epdcch={}"},
      {"cells.1={bandwidth_mhz: 3, tdd: {config: 0}, eimta: {dl_reference: 2, pattern: [0, 2]}}"},
      {"cells=[{bandwidth_mhz: 3, duplex: fdd}, {bandwidth_mhz: 3, duplex: fdd}]",
       "ues.0.ack_mode=multiplexing"}};
  for (const auto& changes : variants) {
    SCOPED_TRACE(as_options(changes));
    Lab lab(kPair, changes);
    expect_clean(lab.measure(100, 200));
    EXPECT_THAT(carriers(lab.log.pdschs), ElementsAre(0, 1));
    EXPECT_THAT(carriers(lab.log.puschs), ElementsAre(0, 1));
  }
}

TEST(Aggregation, FiveCarriersServeOneUe) {
  Lab lab(kPair, {"cells.2={bandwidth_mhz: 1.4}", "cells.3={bandwidth_mhz: 3, tdd: {config: 0}}",
                  "cells.4={bandwidth_mhz: 5, tdd: {config: 6}}", "ues.0.carriers=[0, 1, 2, 3, 4]"});
  expect_clean(lab.measure(100, 200));
  EXPECT_THAT(carriers(lab.log.pdschs), ElementsAre(0, 1, 2, 3, 4));
}

TEST(Aggregation, ASecondaryCellIsActiveOnlyUnderLoad) {
  Lab lab(kPair, {"ues.0.traffic={dl: {mbps: 0.05}, ul: none}"}, {.phy = kModel});
  expect_clean(lab.measure(500));
  EXPECT_THAT(carriers(lab.log.pdschs), ElementsAre(0));
}

TEST(Aggregation, AHalfDuplexUeFollowsItsPrimaryCell) {
  const auto secondary_subframes = [](const std::string& half_duplex) {
    Lab lab(kPair, {"ues.0.half_duplex=" + half_duplex}, {.phy = kModel});
    expect_clean(lab.measure(200, 200));
    std::erase_if(lab.log.pdschs, [](const auto& pdsch) { return pdsch.carrier == 0; });
    return subframes(lab.log.pdschs);
  };
  EXPECT_THAT(secondary_subframes("false"), ElementsAre(0, 1, 3, 4, 5, 6, 8, 9));
  EXPECT_THAT(secondary_subframes("true"), ElementsAre(0, 1, 4, 5, 6, 9));
}

TEST(Aggregation, ASplitCodebookHas6BitsWhereTheStandardOneHas8) {
  const std::string light = "traffic={dl: {files_per_s: 40, file_kb: 6}, ul: full}";
  Lab lab(example("extensions/pusch_codebook"), {"ues.0." + light, "ues.1." + light}, {.phy = kModel});
  const sim::Summary summary = lab.measure(6000);
  expect_served(summary);
  // Subframe 7's grant goes out in subframe 1, with one assignment a carrier so far and subframe 3 to come.
  const auto sizes = [&](int ue) {
    const Log log = lab.log.of(summary.ues[ue].at_enb.rnti);
    std::set<int> found;
    for (const auto& pusch : log.puschs) {
      if (pusch.carrier != 0 || pusch.tti.subframe() != 7 || !pusch.note.grant_tti ||
          pusch.pusch.uci.ack_bits == 0)
        continue;
      std::array<int, 2> so_far{};
      for (const auto& pdsch : log.pdschs) {
        if (pdsch.note->ack_tti == pusch.tti && pdsch.tti <= *pusch.note.grant_tti) ++so_far[pdsch.carrier];
      }
      if (so_far == std::array{1, 1}) found.insert(pusch.pusch.uci.ack_bits);
    }
    return found;
  };
  EXPECT_THAT(sizes(0), ElementsAre(6));
  EXPECT_THAT(sizes(1), Contains(8));
  expect_served(Lab(example("extensions/pusch_codebook")).measure(100, 200));
}

TEST(Aggregation, TheMcsFollowsFailuresThatChannelSelectionAnswersWithSilence) {
  // Legacy UEs fill the primary, so the first UE is served mostly on the secondary.
  Lab lab(kPair,
          {"ues.0.ack_mode=multiplexing", "ues.0.channel.snr_db=10", "ues.0.traffic.ul=none",
           "ues.1={count: 3, release: 8, traffic: {dl: full, ul: none}}"},
          {.phy = kModel});
  EXPECT_NEAR(lab.measure(2000, 500).ues[0].dl.account.bler(), 0.1, 0.05);
}

TEST(Aggregation, RemappedAndVirtualWindowsRepeatFewerBlocksInVain) {
  for (const std::string way : {"remapped", "virtual"}) {
    SCOPED_TRACE(way);
    const std::string change = "extensions.ack_windows=" + way;
    const sim::Summary summary =
        Lab(example("extensions/ack_windows"), {change}, {.phy = kModel}).measure(4000);
    expect_served(summary);
    EXPECT_LT(summary.ues[0].at_ue->dl_duplicates, summary.ues[1].at_ue->dl_duplicates);
    expect_served(Lab(example("extensions/ack_windows"), {change}).measure(100, 200));
  }
}

TEST(SlowAggregation, TheOverlayAcknowledgesWhereThereIsNoPhich) {
  // Most first transmissions are heard and fail.
  const auto marginal = [](const std::string& change) -> std::vector<std::string> {
    return {change, "mac.ul_mcs=21", "ues.0.channel.snr_db=10", "ues.1.channel.snr_db=10"};
  };
  const sim::Summary without =
      Lab(example("extensions/phich_overlay"), marginal("extensions={}")).measure(300, 200);
  for (const std::string change : {"extensions.overlay_boost_db=0", "extensions.overlay_mapping=signalled"}) {
    SCOPED_TRACE(change);
    Lab lab(example("extensions/phich_overlay"), marginal(change));
    const sim::Summary summary = lab.measure(300, 200);
    expect_served(summary);
    std::erase_if(lab.log.phichs, [](const auto& phich) { return !phich.overlay; });
    EXPECT_THAT(subframes(lab.log.phichs), ElementsAre(0, 5));

    // Secondary subframes 3, 4, 8 and 9 are due in 0 and 5, and come again in 4, 7, 9 and 2.
    const auto unprompted = [](const auto& pusch) {
      return pusch.carrier == 1 && pusch.tti.subframe() % 5 != 3 && pusch.note.retx > 0 &&
             !pusch.note.grant_tti && pusch.result.crc;
    };
    EXPECT_GT(count(lab.log.of(summary.ues[0].at_enb.rnti).puschs, unprompted), 0);
    EXPECT_EQ(count(lab.log.of(summary.ues[1].at_enb.rnti).puschs, unprompted), 0);
    EXPECT_GT(summary.mbps(summary.ues[2].dl), 0.95 * without.mbps(without.ues[2].dl));
  }
}

}  // namespace
}  // namespace ebb::test
