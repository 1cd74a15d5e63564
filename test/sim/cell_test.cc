// The frame, the carrier and the transmission schemes, each from a cell file to the UE and back.

#include "lab.h"

namespace ebb::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::IsSubsetOf;
using testing::Not;

constexpr auto kCell = R"(
cells: [{bandwidth_mhz: 3}]
ues: [{channel: {snr_db: 35}, traffic: {dl: full, ul: full}}]
)";

int most_bits(const Log& log) {
  return *values(log.pdschs, [](const auto& pdsch) { return pdsch.codewords[0].bits; }).rbegin();
}

std::set<lte::Scheme> schemes(const Log& log) {
  return values(log.pdschs, [](const auto& pdsch) { return pdsch.scheme; });
}

std::set<lte::PucchFormat> ack_formats(const Log& log) {
  std::set<lte::PucchFormat> formats;
  for (const auto& control : log.pucchs) {
    if (control.carries_ack) formats.insert(control.pucch.format);
  }
  return formats;
}

TEST(SlowCell, EveryConfigurationNearsItsPeakAcrossTheSfnWrap) {
  // TS 36.211 Table 4.2-2: the downlink, special and uplink subframes of a frame.
  constexpr int kSubframes[7][3] = {{2, 2, 6}, {4, 2, 4}, {6, 2, 2}, {6, 1, 3},
                                    {7, 1, 2}, {8, 1, 1}, {3, 2, 5}};
  for (int config = 0; config < 7; ++config) {
    SCOPED_TRACE(config);
    Lab lab(kCell, {"cells.0.bandwidth_mhz=20", set("cells.0.tdd.config", config), "sim.first_sfn=1000"});
    const sim::Summary summary = lab.measure(200);
    const auto [downlink, special, uplink] = kSubframes[config];
    EXPECT_GE(summary.mbps(summary.dl), 0.9 * (downlink * 75376 + special * 55056) / 1e4);
    EXPECT_GE(summary.mbps(summary.ul), 0.75 * uplink * 75376 / 1e4);
    EXPECT_THAT(values(lab.log.frames, [](const auto& frame) { return frame.tti.sfn(); }),
                testing::IsSupersetOf({1023, 0}));
    expect_clean(summary);
  }
}

TEST(Cell, EveryBandwidthReachesItsLargestBlock) {
  // TS 36.213 Table 7.1.7.2.1-1, I_TBS 26.
  for (const auto& [mhz, bits] :
       {std::pair{"1.4", 4392}, {"3", 11064}, {"5", 18336}, {"10", 36696}, {"15", 55056}, {"20", 75376}}) {
    SCOPED_TRACE(mhz);
    Lab lab(kCell, {std::string("cells.0.bandwidth_mhz=") + mhz});
    expect_clean(lab.measure(60));
    EXPECT_EQ(most_bits(lab.log), bits);
  }
}

TEST(Cell, DwptsCarriesDataUnlessItIsThreeSymbols) {
  for (const auto& [prefix, configs, second_short] : {std::tuple{"normal", 10, 5}, {"extended", 8, 4}}) {
    for (int special = 0; special < configs; ++special) {
      SCOPED_TRACE(testing::Message() << prefix << ' ' << special);
      Lab lab(kCell,
              {std::string("cells.0.cyclic_prefix=") + prefix, set("cells.0.tdd.special_subframe", special)});
      expect_clean(lab.measure(60, 100));
      EXPECT_EQ(subframes(lab.log.pdschs).contains(1), special != 0 && special != second_short);
    }
  }
}

TEST(Cell, TheExtendedPrefixCostsAboutASeventh) {
  const sim::Summary normal = Lab(kCell).measure(100);
  const sim::Summary extended = Lab(kCell, {"cells.0.cyclic_prefix=extended"}).measure(100);
  expect_clean(extended);
  EXPECT_NEAR(extended.mbps(extended.dl) / normal.mbps(normal.dl), 0.83, 0.12);
}

TEST(Cell, FddUsesEverySubframeBothWays) {
  Lab lab(kCell, {"cells.0.duplex=fdd", "ues.0.count=2"});
  expect_clean(lab.measure(100));
  EXPECT_EQ(subframes(lab.log.pdschs).size(), 10);
  EXPECT_EQ(subframes(lab.log.puschs).size(), 10);
  EXPECT_THAT(values(lab.log.pdschs, [](const auto& pdsch) { return pdsch.note->ack_tti - pdsch.tti; }),
              ElementsAre(4));
}

TEST(Cell, AnExtendedPhichHoldsTheControlRegionAtThreeSymbols) {
  for (const std::string ng : {"1/6", "1/2", "1", "2"}) {
    for (const std::string duration : {"normal", "extended"}) {
      SCOPED_TRACE(testing::Message() << ng << ' ' << duration);
      Lab lab(kCell, {"cells.0.bandwidth_mhz=5", "cells.0.tdd.config=0", "cells.0.phich.ng=" + ng,
                      "cells.0.phich.duration=" + duration, "ues.0.loss.ul_block=0.1"});
      const sim::Summary summary = lab.measure(100, 100);
      EXPECT_GT(summary.ul.account.retransmissions, 0);
      EXPECT_EQ(summary.ul.account.dropped, 0);
      if (duration == "normal") continue;
      EXPECT_THAT(values(lab.log.frames, [](const auto& frame) { return frame.cfi; }), ElementsAre(3));
    }
  }
}

TEST(Cell, Configuration0GrantsTwoSubframesWithOneDci) {
  Lab lab(kCell, {"cells.0.tdd.config=0"});
  expect_clean(lab.measure(100));
  EXPECT_THAT(subframes(lab.log.puschs), ElementsAre(2, 3, 4, 7, 8, 9));
  EXPECT_THAT(values(lab.log.puschs, [](const auto& pusch) { return pusch.note.ul_index; }), Contains(3));
}

TEST(Cell, EachAckModeUsesItsFormatInEveryConfiguration) {
  using enum lte::PucchFormat;
  for (const auto& [mode, format] : {std::pair{"bundling", f1a}, {"multiplexing", f1b}, {"format3", f3}}) {
    for (int config = 0; config < 7; ++config) {
      if (config == 5 && format == f1b) continue;  // TS 36.213 §10.1.3
      SCOPED_TRACE(testing::Message() << mode << ' ' << config);
      Lab lab(kCell, {set("cells.0.tdd.config", config), std::string("ues.0.ack_mode=") + mode,
                      std::string("ues.1={channel: {snr_db: 35}, ack_mode: ") + mode + "}"});
      expect_clean(lab.measure(100));
      // Configurations 0 and 6 acknowledge one subframe at a time.
      EXPECT_THAT(ack_formats(lab.log), Contains(config % 6 == 0 ? f1a : format));
      EXPECT_GT(count(lab.log.puschs, [](const auto& pusch) { return pusch.pusch.uci.ack_bits > 0; }), 0);
    }
  }
}

TEST(Cell, UplinkReferenceSignalsAndPucchLayoutsVary) {
  for (const std::string change : {"cells.0.pusch={group_hopping: true, group_assignment: 7, cyclic_shift: 5}",
                                   "cells.0.pusch.sequence_hopping=true", "cells.0.pucch.delta_shift=1",
                                   "cells.0.pucch={delta_shift: 3, n_cs_an: 3}", "cells.0.pci=503"}) {
    SCOPED_TRACE(change);
    expect_clean(Lab(kCell, {"cells.0.bandwidth_mhz=5", "ues.1={}", change}).measure(80));
  }
}

TEST(Antennas, ASecondReceiveAntennaAdds3Db) {
  const auto snr_db = [](int antennas) {
    return Lab(kCell, {set("cells.0.rx_antennas", antennas), "ues.0.channel.snr_db=12"})
        .measure(200)
        .ues[0]
        .at_enb.mac.pusch_snr_db;
  };
  EXPECT_NEAR(snr_db(1), 12, 1);
  EXPECT_NEAR(snr_db(2), 15, 1);
}

TEST(Antennas, EachTransmissionModeUsesItsScheme) {
  using enum lte::Scheme;
  double one_layer_mbps = 0;
  for (const auto& [mode, scheme] :
       {std::pair{1, single_port}, {2, diversity}, {3, large_delay_cdd}, {4, closed_loop}}) {
    SCOPED_TRACE(mode);
    Lab lab(kCell, {set("cells.0.ports", mode == 1 ? 1 : 2), set("ues.0.transmission_mode", mode)});
    const sim::Summary summary = lab.measure(100, 250);
    expect_clean(summary);
    EXPECT_THAT(schemes(lab.log), Contains(scheme));
    EXPECT_EQ(summary.ues[0].at_enb.mac.rank, mode > 2 ? 2 : 1);
    if (mode == 2) one_layer_mbps = summary.mbps(summary.dl);
    if (mode > 2) {
      EXPECT_GT(summary.mbps(summary.dl), 1.8 * one_layer_mbps);
    }
  }
}

TEST(Antennas, AWeakUeFallsBackToOneLayer) {
  for (const int mode : {3, 4}) {
    Lab lab(kCell, {"cells.0.ports=2", set("ues.0.transmission_mode", mode),
                    "ues.0.channel={model: epa, snr_db: 6, correlation: high}"});
    const sim::Summary summary = lab.measure(200, 250);
    EXPECT_GT(summary.mbps(summary.dl), 0.5);
    EXPECT_THAT(values(lab.log.pdschs, [](const auto& pdsch) { return pdsch.codewords.size(); }),
                ElementsAre(1));
  }
}

TEST(Antennas, TwoCodewordsRecoverUnderEachAckMode) {
  for (const std::string mode : {"bundling", "multiplexing", "format3"}) {
    for (const std::string uplink : {"none", "full"}) {
      SCOPED_TRACE(testing::Message() << mode << ' ' << uplink);
      Lab lab(kCell, {"cells.0.ports=2", "cells.0.tdd.config=2", "ues.0.transmission_mode=3",
                      "ues.0.ack_mode=" + mode, "ues.0.traffic.ul=" + uplink, "ues.0.loss.dl_block=0.05"});
      const sim::Summary summary = lab.measure(200, 250);
      EXPECT_EQ(summary.dl.account.false_acks, 0);
      EXPECT_GT(count(lab.log.pdschs, [](const auto& pdsch) { return pdsch.note->retx[1] > 0; }), 0);
      // Spatial bundling cannot say which of the two was lost.
      if (mode == "multiplexing") {
        EXPECT_GT(summary.ues[0].at_ue->dl_duplicates, 0);
      }
    }
  }
}

TEST(SlowAntennas, Tm3Passes100MbpsInConfiguration2) {
  const sim::Summary summary =
      Lab(kCell, {"cells.0={ports: 2, tdd: {config: 2}}", "ues.0.transmission_mode=3", "ues.0.traffic.ul=none"})
          .measure(200, 250);
  expect_clean(summary);
  EXPECT_GE(summary.mbps(summary.dl), 100);
}

TEST(Modulation, Qam256RaisesThePeak) {
  Lab plain(kCell, {"cells.0.bandwidth_mhz=5"});
  Lab dense(kCell, {"cells.0.bandwidth_mhz=5", "ues.0.dl_qam256=true"});
  const sim::Summary before = plain.measure(100);
  const sim::Summary after = dense.measure(100);
  expect_clean(after);
  const auto modulation = [](const auto& pdsch) { return pdsch.codewords[0].modulation; };
  EXPECT_THAT(values(plain.log.pdschs, modulation), Not(Contains(lte::Modulation::qam256)));
  EXPECT_THAT(values(dense.log.pdschs, modulation), Contains(lte::Modulation::qam256));
  EXPECT_GT(after.mbps(after.dl), 1.2 * before.mbps(before.dl));
}

TEST(Modulation, QamSurvivesEveryPowerOffset) {
  for (const auto& [p_a, p_b, ports] : {std::tuple{"-6", 3, 1}, {"3", 1, 1}, {"-3", 1, 2}, {"-1.77", 2, 2}}) {
    SCOPED_TRACE(p_a);
    Lab lab(kCell,
            {std::string("ues.0.p_a_db=") + p_a, set("cells.0.pdsch.p_b", p_b), set("cells.0.ports", ports)});
    const sim::Summary summary = lab.measure(60);
    expect_clean(summary);
    EXPECT_NEAR(lab.log.pdschs.back().p_a_db, std::stod(p_a), 0.01);
    EXPECT_EQ(lab.log.pdschs.back().codewords[0].modulation, lte::Modulation::qam64);
  }
}

TEST(Modulation, TheCategoryCapsTheBlocks) {
  Lab lab(kCell, {"cells.0.bandwidth_mhz=10", "ues.0.category=1", "ues.0.loss.dl_block=0.05"});
  lab.measure(100);
  // TS 36.306 Tables 4.1-1 and 4.1-2.
  EXPECT_THAT(most_bits(lab.log), testing::AllOf(testing::Le(10296), testing::Gt(9000)));
  EXPECT_THAT(*values(lab.log.puschs, [](const auto& pusch) { return pusch.pusch.block.bits; }).rbegin(),
              testing::AllOf(testing::Le(5160), testing::Gt(4500)));
  EXPECT_THAT(values(lab.log.puschs, [](const auto& pusch) { return pusch.pusch.block.modulation; }),
              IsSubsetOf({lte::Modulation::qpsk, lte::Modulation::qam16}));
}

}  // namespace
}  // namespace ebb::test
