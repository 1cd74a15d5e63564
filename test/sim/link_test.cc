// Link control and scheduling, by what they visibly do.

#include "lab.h"

namespace ebb::test {
namespace {

constexpr auto kLinkCell = R"(
cells: [{bandwidth_mhz: 3}]
ues: [{traffic: {dl: full, ul: full}}]
)";

TEST(Link, TheMcsFollowsTheSnr) {
  sim::UeSummary last;
  for (const int snr_db : {0, 8, 16, 24}) {
    SCOPED_TRACE(snr_db);
    const sim::UeSummary ue =
        Lab(kLinkCell, {set("ues.0.channel.snr_db", snr_db), "ues.0.rx_antennas=1"}).measure(300).ues[0];
    EXPECT_GT(ue.at_enb.mac.cqi, last.at_enb.mac.cqi);
    EXPECT_GT(ue.dl.account.delivered_bits, last.dl.account.delivered_bits);
    EXPECT_GT(ue.ul.account.delivered_bits, last.ul.account.delivered_bits);
    EXPECT_LT(ue.dl.account.bler(), 0.2);
    EXPECT_LT(ue.ul.account.bler(), 0.2);
    last = ue;
  }
}

TEST(SlowLink, TheOuterLoopHoldsTheErrorRateOnEveryFadingModel) {
  for (const auto& [model, doppler_hz, target] :
       {std::tuple{"epa", 5, 0.1}, {"eva", 70, 0.25}, {"etu", 300, 0.1}}) {
    SCOPED_TRACE(model);
    const sim::Summary summary =
        Lab(kLinkCell, {std::string("ues.0.channel={snr_db: 14, correlation: medium, model: ") + model + "}",
                        set("ues.0.channel.doppler_hz", doppler_hz), "cells.0.rx_antennas=2",
                        "mac.target_bler=" + std::to_string(target)})
            .measure(2000, 600);
    EXPECT_NEAR(summary.dl.account.bler(), target, 0.05);
    EXPECT_NEAR(summary.ul.account.bler(), target, 0.05);
  }
}

TEST(Link, HarqCombinesWhatOneTransmissionCannotCarry) {
  const sim::Summary summary =
      Lab(kLinkCell, {"mac={dl_mcs: 20, ul_mcs: 20}", "ues.0.channel.snr_db=9", "ues.0.rx_antennas=1"})
          .measure(300);
  for (const sim::Account& account : {summary.dl.account, summary.ul.account}) {
    EXPECT_GT(account.bler(), 0.9);
    EXPECT_GT(account.delivered, 40);
    EXPECT_EQ(account.dropped, 0);
  }
}

TEST(Link, PowerControlSteersEachChannelToItsTarget) {
  for (const auto& [snr_db, pusch, pucch] : {std::tuple{30, 18, 12}, {12, 18, 18}}) {
    const sim::Summary summary =
        Lab(kLinkCell, {set("mac.pusch_snr_db", pusch), set("mac.pucch_snr_db", pucch),
                        set("ues.0.channel.snr_db", snr_db), set("ues.1.channel.snr_db", snr_db)})
            .measure(100, 500);
    EXPECT_NEAR(summary.ues[0].at_enb.mac.pusch_snr_db, pusch, 1.5);
    EXPECT_NEAR(summary.ues[1].at_enb.mac.pucch_snr_db, pucch, 2);
  }
}

TEST(Link, AUeShortOfPowerIsGivenFewerPrbs) {
  const auto widest = [](int headroom_db) {
    Lab lab(kLinkCell,
            {"cells.0.bandwidth_mhz=5", "ues.0.channel.snr_db=6", set("ues.0.power_headroom_db", headroom_db)});
    EXPECT_LT(lab.measure(200, 400).ul.account.bler(), 0.25);
    return *values(lab.log.puschs, [](const auto& pusch) { return pusch.pusch.prbs.count; }).rbegin();
  };
  EXPECT_LT(widest(-8), 2 * widest(10) / 3);
}

TEST(Link, ASchedulingRequestFetchesASmallGrant) {
  Lab lab(kLinkCell, {"ues.0.traffic={dl: none, ul: {mbps: 0.016}}"});
  const sim::Summary summary = lab.measure(600);
  EXPECT_GE(count(lab.log.pucchs, [](const auto& control) { return control.carries_sr; }), 5);
  EXPECT_GE(summary.ul.received.delivered_bytes, 6 * 200);
  EXPECT_LT(summary.ul.received.max_delay_ms, 50);
  EXPECT_LT(lab.log.puschs.size(), 40);
}

TEST(Link, ChannelReportsGoOnPucchAndOnRequestOnPusch) {
  Lab lab(kLinkCell,
          {"cells.0={bandwidth_mhz: 5, ports: 2}", "ues.0.transmission_mode=4", "ues.1.transmission_mode=4"});
  const sim::Summary summary = lab.measure(300);
  EXPECT_THAT(
      values(lab.log.pucchs, [](const auto& control) { return control.pucch.format; }),
      testing::Contains(testing::AnyOf(lte::PucchFormat::f2, lte::PucchFormat::f2a, lte::PucchFormat::f2b)));
  // A periodic report has at most 11 bits.
  EXPECT_GT(count(lab.log.puschs,
                  [](const auto& pusch) { return pusch.result.cqi_valid && pusch.result.uci.cqi.size() > 11; }),
            0);
  for (const sim::UeSummary& ue : summary.ues) {
    EXPECT_EQ(ue.at_enb.mac.rank, 2);
    EXPECT_EQ(ue.at_enb.mac.cqi, 15);
  }
}

TEST(Link, SoundingsAreHeardInUpptsAndBesideShortenedChannels) {
  for (const std::string change : {"cells.0.srs={}", "cells.0.srs.subframe_config=7",
                                   "cells.0={bandwidth_mhz: 5, duplex: fdd, srs: {}}"}) {
    SCOPED_TRACE(change);
    Lab lab(kLinkCell,
            {"cells.0.bandwidth_mhz=5", "ues.0.channel.snr_db=20", "ues.1.channel.snr_db=20", change});
    expect_clean(lab.measure(200));
    ASSERT_GT(lab.log.soundings.size(), 4);
    for (const lte::SrsResult& result : lab.log.soundings) EXPECT_NEAR(result.link.snr_db, 20, 3);
    const bool in_uplink_subframes = change != "cells.0.srs={}";
    EXPECT_EQ(count(lab.log.puschs, [](const auto& pusch) { return pusch.pusch.shortened; }) > 0,
              in_uplink_subframes);
    EXPECT_EQ(count(lab.log.pucchs, [](const auto& control) { return control.pucch.shortened; }) > 0,
              in_uplink_subframes);
  }
}

TEST(SlowScheduling, FrequencySelectiveAllocationGainsInBothDirections) {
  const auto run = [](const std::string& selective) {
    return Lab(kLinkCell,
               {"cells.0={bandwidth_mhz: 5, srs: {}}", "mac.frequency_selective=" + selective, "ues.0.count=6",
                "ues.0.rx_antennas=1", "ues.0.channel={model: etu, snr_db: 8, doppler_hz: 1}"})
        .measure(1000, 400);
  };
  const sim::Summary flat = run("false");
  const sim::Summary selective = run("true");
  EXPECT_GT(selective.mbps(selective.dl), 1.05 * flat.mbps(flat.dl));
  EXPECT_GT(selective.mbps(selective.ul), 1.05 * flat.mbps(flat.ul));
}

TEST(Scheduling, ThePolicySharesOutANearAndAFarUe) {
  const auto run = [](const std::string& policy) {
    return Lab(kLinkCell,
               {"mac.policy=" + policy, "ues.1={channel: {snr_db: 5}, traffic: {dl: full, ul: full}}"})
        .measure(400, 250);
  };
  const sim::Summary fair = run("proportional_fair");
  const sim::Summary turns = run("round_robin");
  const sim::Summary greedy = run("max_rate");
  for (const auto side : {&sim::UeSummary::dl, &sim::UeSummary::ul}) {
    const auto rate = [&](const sim::Summary& summary, int ue) { return summary.mbps(summary.ues[ue].*side); };
    // On a steady channel both give each UE half of the resources.
    EXPECT_NEAR(rate(fair, 0) / rate(greedy, 0), 0.5, 0.15);
    EXPECT_NEAR(rate(turns, 0) / rate(greedy, 0), 0.5, 0.15);
    EXPECT_LT(rate(greedy, 1), 0.25 * rate(fair, 1));
  }
}

TEST(Scheduling, PacketsAndFilesArriveAtTheirOfferedRates) {
  const sim::Summary summary =
      Lab(kLinkCell, {"ues.0.traffic={dl: {mbps: 1}, ul: {mbps: 0.5}}",
                      "ues.1.traffic={dl: {files_per_s: 10, file_kb: 10}, ul: {files_per_s: 10, file_kb: 4}}"})
          .run(1000);
  expect_clean(summary);
  EXPECT_NEAR(static_cast<double>(summary.ues[0].dl.received.delivered_bytes), 125000, 15000);
  EXPECT_NEAR(static_cast<double>(summary.ues[0].ul.received.delivered_bytes), 62500, 9000);
  EXPECT_FALSE(summary.ues[0].dl.received.file_mbps());
  EXPECT_GT(summary.dl.received.file_mbps().value(), 2);
  EXPECT_GT(summary.ul.received.file_mbps().value(), 0.5);
}

TEST(Scheduling, AGuaranteedRateSurvivesAChannelOfHigherPriority) {
  Lab lab(kLinkCell, {R"(ues.0.traffic=[{dl: full, ul: full, priority: 2, group: 1},
                                    {dl: full, ul: full, priority: 5, group: 2, guaranteed_kbps: 400},
                                    {dl: full, ul: full, priority: 9, group: 3}])"});
  lab.run(1000);
  for (const traffic::Endpoint* receiver :
       {&lab.simulation.ue(0).flows(), &lab.simulation.upper().endpoint(0)}) {
    const auto kbps = [&](int lcid) {
      return static_cast<double>(receiver->stats(lcid).received.delivered_bytes) * 8 / 1000;
    };
    EXPECT_GT(kbps(3), 1500);
    EXPECT_NEAR(kbps(4), 380, 80);
    EXPECT_LT(kbps(5), 20);
  }
}

TEST(Scheduling, SpsCarriesVoiceWithoutDcis) {
  for (const std::string cell :
       {"tdd: {config: 0}", "tdd: {config: 1}", "tdd: {config: 2}", "duplex: fdd", "eimta: {}"}) {
    SCOPED_TRACE(cell);
    Lab lab(kLinkCell,
            {"cells.0={bandwidth_mhz: 3, " + cell + "}", "ues.0.dl_sps={}", "ues.0.ul_sps={}",
             "ues.0.traffic={dl: {mbps: 0.016, packet_bytes: 40}, ul: {mbps: 0.016, packet_bytes: 40}}"});
    expect_clean(lab.measure(400, 200));
    EXPECT_NEAR(count(lab.log.pdschs, [](const auto& pdsch) { return !pdsch.note->cces; }), 20, 1);
    EXPECT_NEAR(
        count(lab.log.puschs, [](const auto& pusch) { return !pusch.note.grant_tti && pusch.result.crc; }), 20,
        1);
  }
}

TEST(Scheduling, SpsLeavesANarrowCellOpenToOthers) {
  for (int config = 0; config < 7; ++config) {
    SCOPED_TRACE(config);
    Lab lab(kLinkCell,
            {"cells.0={bandwidth_mhz: 1.4, tdd: {special_subframe: 4, config: " + std::to_string(config) + "}}",
             "ues.0={ul_sps: {}, traffic: {dl: none, ul: {mbps: 0.016, packet_bytes: 40}}}",
             "ues.1={count: 4, presence: {start_ms: 300}, traffic: {dl: none, ul: none}}"},
            {.phy = sim::PhyKind::model});
    EXPECT_EQ(lab.run(1500).mac.ues, 5);
  }
}

TEST(Scheduling, SpsKeepsItsPlaceAmongDynamicAssignments) {
  for (const std::string mode : {"bundling", "multiplexing", "format3"}) {
    for (const std::string uplink : {"none", "full"}) {
      SCOPED_TRACE(testing::Message() << mode << ' ' << uplink);
      Lab lab(kLinkCell, {"cells.0.tdd.config=2", "cells.0.ports=2", "ues.0.transmission_mode=3",
                          "ues.0.dl_sps={}", "ues.0.ack_mode=" + mode, "ues.0.traffic.ul=" + uplink});
      const sim::Summary summary = lab.measure(200);
      expect_clean(summary);
      EXPECT_GT(count(lab.log.pdschs, [](const auto& pdsch) { return !pdsch.note->cces; }), 5);
      EXPECT_EQ(summary.ues[0].at_ue->dl_duplicates, 0);
    }
  }
}

TEST(Scheduling, DrxTradesDelayForSleep) {
  const std::string light = "ues.0.traffic={dl: {mbps: 0.011}, ul: none}";
  const sim::UeSummary awake = Lab(kLinkCell, {light}).measure(800).ues[0];
  const sim::Summary summary = Lab(kLinkCell, {light, "ues.0.drx={cycle_ms: 80}"}).measure(800);
  const sim::UeSummary& dozing = summary.ues[0];
  expect_clean(summary);
  EXPECT_EQ(awake.at_ue->asleep_subframes, 0);
  EXPECT_GT(dozing.at_ue->asleep_subframes, 300);
  EXPECT_EQ(dozing.dl.account.bler(), 0);
  EXPECT_GT(dozing.dl.received.mean_delay_ms().value(), awake.dl.received.mean_delay_ms().value() + 10);
  EXPECT_LE(dozing.dl.received.max_delay_ms, 90);
}

}  // namespace
}  // namespace ebb::test
