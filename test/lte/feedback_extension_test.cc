// The windows and their resources are those that feedback_test.cc describes.

#include "lte/feedback_ue.h"

namespace ebb::lte::feedback_test {
namespace {

TEST(Extension, RemappingRecoversTheStatesThatPaddingLoses) {
  const Ue padded({tdd(1), tdd(2)}, kMultiplexing);
  const Ue remapped({tdd(1), tdd(2)}, kMultiplexing, {.ack_windows = AckWindows::remapped});
  EXPECT_EQ(padded.understood({{5, 1, "A"}, {6, 2, "N"}}), "NN");
  EXPECT_EQ(padded.understood({{5, 1, "N"}, {6, 2, "A"}}), "NN");
  EXPECT_EQ(remapped.understood({{5, 1, "A"}, {6, 2, "N"}}), "AN");
  EXPECT_EQ(remapped.understood({{5, 1, "N"}, {6, 2, "A"}}), "NA");
  EXPECT_EQ(remapped.pucch({{5, 1, "A"}, {6, 2, "N"}}), "1b 10 11");  // As (ACK, DTX, DTX, DTX).
  EXPECT_EQ(remapped.pucch({{5, 1, "N"}, {6, 2, "A"}}), "1b 32 10");  // As (ACK, ACK, ACK, NACK/DTX).
}

TEST(Extension, ASubframeThatMovesToThePrimarysWindowHasAnExplicitResource) {
  const Ue ue({tdd(1), tdd(2)}, kMultiplexing, {.ack_windows = AckWindows::virtual_});
  // The secondary's subframe 8 makes the windows three each, and counts with the primary's.
  EXPECT_EQ(next_dai_count(ue.connection, ue.window({{4, 1, "A", 1}, {5, 1}, {5, 2, "A", 1}}), 1, Tti(8)), 2);
  EXPECT_EQ(ue.pucch({{8, 1, "A", 1}}), "1b 710 11");
  EXPECT_EQ(ue.pucch({{5, 1}, {8, 2, "A", 1}}), "1b 711 01");
  EXPECT_EQ(ue.pucch({{4, 1, "A", 1}, {8, 1, "A", 1}}), "1b 700 10");
}

TEST(Extension, ASubframeThatMovesFromThePrimaryKeepsItsImplicitResource) {
  // Primary 2 has four subframes and secondary 0 two, so the primary's subframe 8 moves.
  const Ue ue({tdd(2), tdd(0)}, kMultiplexing, {.ack_windows = AckWindows::virtual_});
  EXPECT_EQ(ue.pucch({{8, 1}}), "1b 54 00");
  EXPECT_EQ(ue.pucch({{5, 1, "A", 1}, {8, 2}}), "1b 54 00");
  EXPECT_EQ(ue.pucch({{8, kSps}}), "1b 2 00");
  EXPECT_EQ(ue.pucch({{5, 1, "A", 1}, {8, kSps}}), "1b 701 00");
  EXPECT_FALSE(tpc_picks_resource(ue.connection, 0, Tti(8), 1));
}

TEST(Extension, FlexibleSubframesStackOrAreNamed) {
  // Subframe 5 has no PHICH, and so 88 CCEs. Its last leads to the last legacy resource, 55 + 87 + 10.
  const Ue stacked({tdd(1, 2)}, kMultiplexing, {.flexible_ack_resources = FlexibleAckResources::stacked});
  EXPECT_EQ(resource_of_cce(stacked.connection, Tti(5), 87), 152);
  EXPECT_EQ(resource_of_cce(stacked.connection, Tti(4), 0), 153);
  EXPECT_EQ(stacked.pucch({{8}}), "1b 175 00");

  const Ue named({tdd(1, 2)}, kMultiplexing, {.flexible_ack_resources = FlexibleAckResources::explicit_});
  EXPECT_EQ(named.pucch({{4, 1, "A", 0, 0, 2}}), "1b 820 00");
  EXPECT_EQ(named.pucch({{5, 1, "A", 0, 0, 2}}), "1b 10 11");
  EXPECT_TRUE(tpc_picks_resource(named.connection, 0, Tti(4), 1));
  EXPECT_FALSE(tpc_picks_resource(named.connection, 0, Tti(5), 1));
  EXPECT_EQ(resource_of_cce(named.connection, Tti(4), 0), std::nullopt);
}

TEST(Extension, Format3WidensAboveTwentyTwoBits) {
  const Extensions wide{.wide_format3 = WideFormat3::alternating};
  const Gots gots = {{5, 1, "AN"}, {5, 1, "AA", 1}};
  EXPECT_EQ(Ue({tdd(2), tdd(2), tdd(2)}, mimo(kFormat3), wide).pucch(gots), "3w 3 100000001100000000000000");
  const Ue long_window({tdd(5), tdd(0)}, mimo(kFormat3), wide);
  EXPECT_THAT(long_window.pucch(gots), testing::StartsWith("3w 3 10"));
  EXPECT_THAT(Ue({tdd(2), tdd(2)}, mimo(kFormat3), wide).pucch(gots), testing::StartsWith("3 3 10"));
}

TEST(Extension, AJointReportCarriesTheWholeWindow) {
  const Extensions joint{.joint_csi = JointCsi::centred};
  const Periodic report{.csi_bits = 6};
  const Ue ue({tdd(1, 2)}, kMultiplexing, joint);
  EXPECT_EQ(ue.pucch({}, report), "3 6 0000001001");
  EXPECT_EQ(ue.pucch({{5, 1}}, {.sr_occasion = true, .csi_bits = 6}), "3 6 10000001001");
  EXPECT_EQ(Ue({tdd(1, 5)}, mimo(kFormat3), joint).pucch({{5, 1, "AA"}}, report), "3 6 100000000001001");
  const Ue full({tdd(1, 5), tdd(5)}, kFormat3, joint);
  EXPECT_EQ(full.pucch({}, report), "3 6 001001");
  EXPECT_EQ(full.pucch({{5, 1}}, report),
            "1a " + std::to_string(*resource_of_cce(full.connection, Tti(5), 0)) + " 1");

  AckWindow window = ue.window({{5, 1, "N"}});
  const PucchPlan plan = plan_pucch(ue.connection, Tti(12), window, report).value();
  EXPECT_EQ(decode_pucch(plan, {0, {.ack = Bits(0b1000'110011, 10)}}, window).csi, Bits(0b110011, 6));
  EXPECT_TRUE(window[0].ack[0]);
}

TEST(Extension, AUeSaysWhetherItHasThePattern) {
  const auto ue = [](PatternAck way, UeProfile profile) {
    return Ue({tdd(1, 2)}, profile, {.pattern_ack = way});
  };
  const Periodic missed{.sr_occasion = true, .sr_positive = true, .pattern_missed = true};
  EXPECT_EQ(ue(PatternAck::off, kMultiplexing).pucch({}, missed), "1 1 ");
  EXPECT_EQ(ue(PatternAck::resource, kMultiplexing).pucch({}, missed), "1 7 ");
  EXPECT_EQ(ue(PatternAck::resource, kMultiplexing).pucch({{5}}, missed), "1b 7 11");
  EXPECT_EQ(ue(PatternAck::resource, kMultiplexing).pucch({}, {.pattern_missed = true}), "silent");
  EXPECT_EQ(ue(PatternAck::resource, kFormat3).pucch({{5, 1}, {6, 2}}, missed), "3 3 110010");
  EXPECT_EQ(ue(PatternAck::format3, kFormat3).pucch({{5, 1}, {6, 2}}), "3 3 11001");
  EXPECT_EQ(ue(PatternAck::format3, kFormat3).pusch({{5, 1, "N"}}, 1), "01");
  EXPECT_EQ(ue(PatternAck::format2, kMultiplexing).pucch({}, kReport), "2a 6 1");
  EXPECT_EQ(ue(PatternAck::format2, kMultiplexing).pucch({}, {.csi_bits = 4, .pattern_missed = true}),
            "2a 6 0");

  // A format 2a bit of 1 is the same symbol as format 2b's 11 (TS 36.211 Table 5.4.2-1).
  const Ue format2 = ue(PatternAck::format2, kMultiplexing);
  AckWindow window = format2.window({{5}});
  const PucchPlan plan = plan_pucch(format2.connection, Tti(12), window, kReport).value();
  EXPECT_EQ(decode_pucch(plan, {0, {.ack = Bits(0b11, 2)}}, window).pattern_missed, false);
  EXPECT_FALSE(window[0].ack[0]);
  decode_pucch(plan, encode_pucch(plan, format2.window({{5}}), Bits(0, 4)).value(), window);
  EXPECT_TRUE(window[0].ack[0]);
}

TEST(Extension, ThePeriodThatIsReportedHasHadAllItsDcis) {
  Cell cell = tdd(1, 2);
  EXPECT_EQ(reported_period(Ue({cell}, kFormat3).connection, Tti(22)), Tti(10));
  EXPECT_EQ(reported_period(Ue({cell}, kFormat3).connection, Tti(27)), Tti(20));
  cell.eimta = EimtaConfig{2, 40};
  EXPECT_EQ(reported_period(Ue({cell}, kFormat3).connection, Tti(37)), Tti(0));
  EXPECT_EQ(reported_period(Ue({cell}, kFormat3).connection, Tti(42)), Tti(40));
}

}  // namespace
}  // namespace ebb::lte::feedback_test
