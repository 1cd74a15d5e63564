// How UEs find the cell, join it and leave it.

#include "lab.h"

namespace ebb::test {
namespace {

using testing::ElementsAre;

constexpr auto kAccessCell = R"(
cells: [{bandwidth_mhz: 3}]
ues: [{traffic: {dl: {mbps: 0.2}, ul: {mbps: 0.1}}}]
)";

std::vector<Log::Pdsch> sent_to(const Log& log, lte::Rnti rnti) {
  std::vector<Log::Pdsch> found = log.broadcasts;
  std::erase_if(found, [rnti](const auto& pdsch) { return pdsch.rnti != rnti; });
  return found;
}

TEST(Access, EveryPreambleFormatLetsAUeIn) {
  // TS 36.211 Tables 5.7.1-2 to 5.7.1-4: an index of each format, and the subframe where it starts.
  for (const auto& [duplex, index, subframe] : {std::tuple{"tdd", 3, 4},
                                                {"tdd", 23, 3},
                                                {"tdd", 33, 3},
                                                {"tdd", 43, 2},
                                                {"tdd", 51, 1},
                                                {"fdd", 3, 1},
                                                {"fdd", 19, 1},
                                                {"fdd", 35, 1},
                                                {"fdd", 51, 1}}) {
    SCOPED_TRACE(testing::Message() << duplex << ' ' << index);
    std::vector<std::string> changes = {std::string("cells.0.duplex=") + duplex,
                                        set("cells.0.prach.config_index", index),
                                        "cells.0.prach.root_sequence=22", "ues.0.traffic.ul=full"};
    if (duplex == std::string("tdd")) changes.emplace_back("cells.0.tdd.config=0");
    Lab lab(kAccessCell, changes);
    expect_clean(lab.run(200));
    ASSERT_EQ(lab.log.preambles.size(), 1);
    EXPECT_EQ(lab.log.preambles[0].tti.subframe(), subframe);
  }
}

TEST(Access, UesThatPickOnePreambleAreToldApart) {
  const sim::Summary summary =
      Lab(kAccessCell, {"cells.0.rach.contention_preambles=4", "ues.0.count=8"}).run(900);
  EXPECT_GT(summary.findings->mishaps.contentions, 0);
  EXPECT_EQ(values(summary.ues, [](const auto& ue) { return ue.at_enb.rnti; }).size(), 8);
  EXPECT_EQ(summary.mac.ues, 8);
  EXPECT_GT(count(summary.ues, [](const auto& ue) { return ue.at_ue->preambles > 1; }), 0);
  for (const sim::UeSummary& ue : summary.ues) EXPECT_GT(ue.dl.received.delivered_bytes, 0);
}

TEST(SlowAccess, ACrowdIsToldToBackOffAndGetsIn) {
  const sim::Summary summary =
      Lab(kAccessCell, {"cells.0.bandwidth_mhz=1.4", "ues.0={count: 24, rx_antennas: 1, traffic: {dl: none}}"})
          .run(1500);
  EXPECT_GT(summary.mac.backoffs, 0);
  EXPECT_EQ(count(summary.ues, [](const auto& ue) { return ue.at_enb.connected; }), 24);
}

TEST(Access, ANarrowCellThatDownloadsStillLetsUesIn) {
  for (const std::string special_subframe : {"4", "7"}) {
    const sim::Summary summary =
        Lab(kAccessCell,
            {"cells.0={bandwidth_mhz: 1.4, tdd: {config: 0}, eimta: {dl_reference: 5}}",
             "cells.0.tdd.special_subframe=" + special_subframe, "ues.0={count: 3, traffic: {dl: full}}"})
            .run(1000);
    EXPECT_EQ(count(summary.ues, [](const auto& ue) { return ue.dl.received.delivered_bytes > 0; }), 3);
  }
}

TEST(SlowAccess, SixteenUesOnEvaAllConnectAndCarryData) {
  const sim::Summary summary =
      Lab(kAccessCell, {"cells.0.bandwidth_mhz=5",
                        "ues.0={count: 16, channel: {model: eva, snr_db: 15}, traffic: {dl: full, ul: full}}"})
          .measure(1500, 500);
  for (const sim::UeSummary& ue : summary.ues) {
    EXPECT_TRUE(ue.at_enb.connected);
    EXPECT_GT(summary.mbps(ue.dl), 0.1);
    EXPECT_GT(summary.mbps(ue.ul), 0.05);
  }
  EXPECT_NEAR(summary.dl.account.bler(), 0.1, 0.05);
  EXPECT_NEAR(summary.ul.account.bler(), 0.1, 0.05);
}

TEST(Access, AUeBeyondTheLimitIsTurnedAwayUntilThereIsRoom) {
  Lab lab(kAccessCell, {"mac.max_ues=1", "ues.0.presence.stay_ms=300", "ues.1={presence: {start_ms: 100}}"});
  const sim::Summary full = lab.run(300);
  EXPECT_EQ(full.mac.rejected, 1);
  EXPECT_EQ(full.ues[1].at_ue->rejections, 1);
  EXPECT_FALSE(full.ues[1].at_enb.connected);
  const sim::Summary later = lab.run(1100);
  EXPECT_GT(later.mbps(later.ues[1].dl), 0);
}

TEST(Access, UesThatComeAndGoLeaveNothingBehind) {
  // With no spare place, each arrival needs the resources of a departure.
  Lab lab(kAccessCell, {"mac.max_ues=3", "ues.0.count=3", "ues.0.presence={stay_ms: 80, absence_ms: 60}",
                        "ues.0.traffic={dl: full, ul: {mbps: 0.1}}"});
  const sim::Summary summary = lab.run(1500);
  EXPECT_EQ(summary.mac.rejected, 0);
  EXPECT_EQ(summary.mac.admitted - summary.mac.released, summary.mac.ues);
  for (const sim::UeSummary& ue : summary.ues) {
    EXPECT_GE(ue.at_enb.connections, 5);
    EXPECT_GE(ue.at_enb.goodbyes, ue.at_enb.connections - 1);
  }
}

TEST(Access, AUeFindsItsTimingAgainAfterALongAbsence) {
  Lab lab(R"(
    cells: [{bandwidth_mhz: 1.4}]
    ues:
      - count: 3
        channel: {model: epa, snr_db: 18, doppler_hz: 10}
        traffic: {dl: none}
        presence: {stay_ms: 30, absence_ms: 1500})");
  const sim::Summary summary = lab.run(7500);
  for (const sim::UeSummary& ue : summary.ues) EXPECT_EQ(ue.at_enb.connections, 5);
}

TEST(Access, AUeThatFallsSilentIsReleased) {
  Lab lab(kAccessCell, {"mac.link_timeout_ms=200", "ues.0.presence={stay_ms: 100, goodbye: false}",
                        "ues.0.traffic.dl=full"});
  EXPECT_EQ(lab.run(250).mac.ues, 1);
  const sim::Summary summary = lab.run(450);
  EXPECT_EQ(summary.ues[0].at_enb.links_lost, 1);
  EXPECT_EQ(summary.mac.ues, 0);
  EXPECT_EQ(summary.mac.dl.in_flight + summary.mac.ul.in_flight + summary.dl.account.in_flight, 0);
  EXPECT_GT(summary.dl.account.abandoned, 0);
}

TEST(Access, APdcchOrderWakesAUeWhoseTimingHasLapsed) {
  Lab lab(kAccessCell, {"cells.0.bandwidth_mhz=1.4", "mac.time_alignment_ms=500",
                        "ues.0.traffic={dl: {mbps: 0.001, packet_bytes: 150}, ul: none}"});
  const sim::Summary summary = lab.run(3000);
  const sim::UeSummary& ue = summary.ues[0];
  EXPECT_GT(summary.mac.pdcch_orders, 0);
  EXPECT_EQ(ue.at_ue->pdcch_orders, summary.mac.pdcch_orders);
  EXPECT_GE(lab.log.preambles.back().preamble, lab.scenario.cells[0].rach.contention_preambles);
  EXPECT_EQ(ue.at_enb.connections, 1);
  EXPECT_GE(ue.dl.received.delivered_bytes, 300);
}

TEST(Access, AUeWithLapsedTimingAndDataOfItsOwnComesBackByItself) {
  Lab lab(kAccessCell, {"cells.0.bandwidth_mhz=1.4", "mac.time_alignment_ms=500",
                        "ues.0.traffic={dl: none, ul: {mbps: 0.001, packet_bytes: 150}}"});
  const sim::Summary summary = lab.run(3000);
  EXPECT_GT(lab.log.preambles.size(), 1);
  EXPECT_EQ(summary.mac.admitted, 1);
  EXPECT_GE(summary.ul.received.delivered_bytes, 300);
}

TEST(Access, AnIdleUeIsPagedForItsData) {
  Lab lab(kAccessCell, {"ues.0.presence.wait_for_page=true",
                        "ues.1={presence: {wait_for_page: true}, traffic: {dl: none}}"});
  const sim::Summary summary = lab.run(800);
  ASSERT_FALSE(sent_to(lab.log, lte::kPagingRnti).empty());
  EXPECT_GT(lab.log.preambles.at(0).tti, sent_to(lab.log, lte::kPagingRnti)[0].tti);
  EXPECT_GT(summary.ues[0].at_ue->pages, 0);
  EXPECT_GT(summary.ues[0].dl.received.delivered_bytes, 0);
  EXPECT_EQ(summary.ues[1].at_ue->preambles, 0);
}

TEST(Access, SystemInformationKeepsItsSchedule) {
  Lab lab(kAccessCell, {"cells.0.si={window_ms: 10, period_frames: 8, messages: 2}"});
  const sim::Summary summary = lab.run(400);
  // TS 36.331 §5.2.1.2 and §5.2.3: SIB1 in subframe 5 of even frames, and one window after another.
  std::set<int64_t> sib1;
  std::set<int> windows;
  for (const auto& pdsch : sent_to(lab.log, lte::kSiRnti)) {
    if (pdsch.tti.count() % 20 == 5) {
      sib1.insert(pdsch.tti.count());
    } else {
      windows.insert(pdsch.tti.sfn() % 8);
    }
  }
  EXPECT_EQ(sib1.size(), 20);
  EXPECT_THAT(windows, ElementsAre(0, 1));
  EXPECT_GT(summary.ues[0].at_ue->si_blocks, 0);
  EXPECT_EQ(summary.ues[0].at_ue->bad_si_blocks, 0);
}

TEST(Access, TimingAdvanceBringsADistantUeInTime) {
  Lab lab(kAccessCell, {"cells.0.prach.zero_correlation_zone=12", "ues.0.channel.delay_us=40",
                        "ues.0.traffic.ul=full", "ues.1={traffic: {dl: none, ul: full}}"});
  lab.run(200);
  // There and back is 2458 Ts.
  EXPECT_THAT(values(lab.log.preambles, [](const auto& found) { return found.timing_advance; }),
              ElementsAre(testing::Le(2), testing::AllOf(testing::Ge(151), testing::Le(156))));
  expect_clean(lab.run(100));
  for (const auto& pusch : lab.log.puschs) EXPECT_NEAR(pusch.result.link.timing_ts, 0, 32);
}

TEST(Access, AUeWithAPoorOscillatorConnects) {
  for (const int offset_hz : {-9000, 400, 9000}) {
    SCOPED_TRACE(offset_hz);
    expect_clean(Lab(kAccessCell, {set("ues.0.channel.frequency_offset_hz", offset_hz)}).run(300));
  }
}

}  // namespace
}  // namespace ebb::test
