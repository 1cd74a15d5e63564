// Downlink HARQ and its feedback, SPS, DRX and eIMTA. Expected times and resources are worked out from
// TS 36.213 §7.3, §10.1 and §13 and TS 36.321 §5. With 25 PRBs N_1 is 5 and N_2 is 13.

#include "lte/sps.h"
#include "ue/script.h"

namespace ebb::ue {
namespace {

using lte::Bits;
using lte::PucchFormat;
using testing::ElementsAre;
using testing::IsEmpty;

class Downlink : public Script {
 protected:
  void expect_pucch(int time, PucchFormat format, int resource, Bits ack) {
    SCOPED_TRACE(time);
    ASSERT_TRUE(sent_at.contains(time) && sent_at[time].pucch);
    EXPECT_EQ(sent_at[time].pucch->pucch.format, format);
    EXPECT_EQ(sent_at[time].pucch->pucch.resource, resource);
    EXPECT_EQ(sent_at[time].uci.ack, ack);
  }
  void use_two_blocks() {
    cell.ports = 2;
    settings.profile.transmission_mode = 3;
  }
  static lte::Dci two_blocks(bool first_ndi, bool second_ndi) {
    lte::Dci dci = assignment(1, first_ndi);
    dci.format = lte::DciFormat::f2a;
    dci.allocation = lte::allocate_rbgs(25, lte::PrbSet({0, 4}));
    dci.blocks[1] = {5, second_ndi};
    return dci;
  }
};

TEST_F(Downlink, BlockIsCombinedUntilItDecodesAndDeliveredOnce) {
  use_fdd();
  connect();
  for (const int time : {100, 110, 120}) pdcch(time, assignment(2, true), kRnti, {4, 2});
  pdcch(130, assignment(2, false), kRnti, {4, 2});
  failures = {{100, 0}};
  run_to(140);
  EXPECT_THAT(deliveries, ElementsAre(110, 130));
  EXPECT_FALSE(decodings.at(110).requests[0].new_data);
  EXPECT_FALSE(decodings.contains(120));
  EXPECT_TRUE(decodings.at(130).requests[0].new_data);
  expect_pucch(104, PucchFormat::f1a, 24, Bits(0, 1));
  expect_pucch(124, PucchFormat::f1a, 24, Bits(1, 1));
}

TEST_F(Downlink, BlockIsNotDeliveredAgainAfterTheTimingHasLapsed) {
  use_fdd();
  resources.time_alignment_ms = 500;
  connect();
  for (const int time : {100, 600}) pdcch(time, assignment(2, true));
  run_to(610);
  EXPECT_THAT(deliveries, ElementsAre(100));
  EXPECT_THAT(pucch_times(), ElementsAre(104));
  EXPECT_EQ(ue->stats().dl_duplicates, 1);
}

TEST_F(Downlink, FirstAssignmentToTheCRntiIsNewWhateverMsg4sNdi) {
  connect();
  pdcch(100, assignment(0, false));
  run_to(101);
  EXPECT_THAT(deliveries, ElementsAre(100));
}

TEST_F(Downlink, RetransmissionWithoutASizeIsNackedIfTheFirstWasMissed) {
  use_fdd();
  connect();
  pdcch(100, assignment(2, true));
  lte::Dci again = assignment(2, false);
  again.blocks[0].mcs = 29;
  pdcch(110, again);
  run_to(120);
  expect_pucch(114, PucchFormat::f1a, 20, Bits(0, 1));
}

TEST_F(Downlink, TwoBlocksKeepTheirOwnStateWhenSwapped) {
  use_fdd();
  use_two_blocks();
  connect();
  pdcch(100, two_blocks(true, true));
  lte::Dci swapped = two_blocks(false, true);
  swapped.swap = true;
  pdcch(110, swapped);
  failures = {{100, 1}};
  run_to(120);
  expect_pucch(104, PucchFormat::f1b, 20, Bits(0b10, 2));
  EXPECT_EQ(decodings.at(110).requests[0].soft_buffer, decodings.at(100).requests[1].soft_buffer);
  EXPECT_FALSE(decodings.at(110).requests[0].new_data);
  EXPECT_THAT(deliveries, ElementsAre(100, 110, 110));
}

TEST_F(Downlink, BlockBeyondTheCategoryIsNacked) {
  use_fdd();
  settings.profile.category = 1;  // 10296 bits.
  connect();
  lte::Dci dci = assignment(1, true);
  dci.allocation = lte::allocate_range(25, {0, 25});
  dci.blocks[0].mcs = 28;  // 18336 bits.
  pdcch(100, dci);
  run_to(110);
  expect_pucch(104, PucchFormat::f1a, 20, Bits(0, 1));
}

TEST_F(Downlink, BundlingAnswersOnTheLastDciAndNotAtAllAfterAGap) {
  settings.profile.ack_mode = lte::AckMode::bundling;
  connect();
  pdcch(100, assignment(1, true, 1));
  pdcch(101, assignment(2, true, 2), kRnti, {2, 2});
  pdcch(111, assignment(3, true, 2));
  run_to(120);
  // M = 2, m = 1, c = 0: 0·N_0 + 1·N_1 + 2.
  expect_pucch(107, PucchFormat::f1a, 20 + 5 + 2, Bits(1, 1));
  EXPECT_THAT(pucch_times(), ElementsAre(107));
}

TEST_F(Downlink, Release8MultiplexingSelectsAChannel) {
  settings.profile.release = 8;
  connect();
  pdcch(100, assignment(1, true, 1), kRnti, {6, 2});
  pdcch(101, assignment(2, true, 2), kRnti, {2, 2});
  failures = {{101, 0}};
  run_to(110);
  // Table 10.1.3-2: ACK, NACK is 0, 1 on the first channel. m = 0, c = 1: 1·N_1 + 6.
  expect_pucch(107, PucchFormat::f1b, 20 + 5 + 6, Bits(0b01, 2));
}

TEST_F(Downlink, Format3TakesItsResourceFromTheSecondDciAndCarriesTheSrBit) {
  cell.tdd.config = 2;
  settings.profile.ack_mode = lte::AckMode::format3;
  connect();
  pdcch(114, assignment(1, true, 1));
  lte::Dci third = assignment(2, true, 3);
  third.tpc = 3;
  pdcch(116, third);
  run_to(120);
  expect_pucch(122, PucchFormat::f3, 33, Bits(0b10100, 5));
  EXPECT_EQ(sent_at[122].pucch->power_db, 1.5);  // (3 + 1 - 1) / 2, and no TPC step.
}

TEST_F(Downlink, UplinkDaiSizesAndChecksTheAckOnPusch) {
  settings.profile.ack_mode = lte::AckMode::bundling;
  connect();
  lte::Dci two_sent = grant(true);
  two_sent.dai = 1;
  pdcch(100, assignment(1, true, 1));
  pdcch(101, two_sent);
  run_to(110);
  EXPECT_THAT(pucch_times(), IsEmpty());
  EXPECT_EQ(sent_at.at(107).uci.ack, Bits(0, 1));
  EXPECT_EQ(sent_at[107].pusch->pusch.uci.ack_bundled, 4);
}

TEST_F(Downlink, PucchPowerAccumulates) {
  use_fdd();
  connect();
  for (const auto& [time, tpc] : {std::pair{100, 3}, {101, 2}, {102, 0}}) {
    lte::Dci dci = assignment(time - 99, true);
    dci.tpc = tpc;
    pdcch(time, dci);
  }
  run_to(110);
  EXPECT_EQ(sent_at.at(104).pucch->power_db, 3);
  EXPECT_EQ(sent_at.at(105).pucch->power_db, 4);
  EXPECT_EQ(sent_at.at(106).pucch->power_db, 3);
}

TEST_F(Downlink, SpsRecursUntilReleased) {
  use_fdd();
  settings.profile.dl_sps = lte::SpsConfig{};
  connect();
  pdcch(100, lte::sps_activation(lte::DciFormat::f1a, lte::allocate_range(25, {3, 2}), 4, 2), kSpsRnti);
  failures = {{120, 0}};
  lte::Dci again = assignment(0, true);  // 120 / 20 modulo 2.
  again.blocks[0].mcs = 4;
  pdcch(128, again, kSpsRnti);
  pdcch(140, assignment(5, true));
  pdcch(165, lte::sps_release(cell, lte::DciFormat::f1a), kSpsRnti);
  run_to(220);
  EXPECT_THAT(deliveries, ElementsAre(100, 128, 140, 160));
  EXPECT_FALSE(decodings.at(128).requests[0].new_data);
  EXPECT_EQ(decodings.at(140).pdsch.rnti, kRnti);
  EXPECT_EQ(decodings.at(160).pdsch.rnti, kSpsRnti);
  expect_pucch(104, PucchFormat::f1a, 20, Bits(1, 1));
  expect_pucch(124, PucchFormat::f1a, 12, Bits(0, 1));
  expect_pucch(169, PucchFormat::f1a, 20, Bits(1, 1));
  EXPECT_EQ(sent_at[164].pucch->power_db, 0);
}

TEST_F(Downlink, DrxTimersCountPdcchSubframes) {
  settings.profile.drx = lte::DrxConfig{.cycle_ms = 40, .on_duration = 3, .inactivity = 2, .retransmission = 1};
  connect();
  pdcch(110, assignment(1, true));
  pdcch(164, assignment(1, true));
  failures = {{164, 0}};
  run_to(199);
  // The NACK is in 168, so the retransmission timer starts in 172, and counts 174.
  EXPECT_THAT(monitored, ElementsAre(120, 121, 124, 160, 161, 164, 165, 166, 174));
  EXPECT_FALSE(decodings.contains(110));
}

TEST_F(Downlink, DrxCommandEndsTheActiveTimeAndReportsStop) {
  use_fdd();
  settings.profile.drx = lte::DrxConfig{.cycle_ms = 40, .on_duration = 20};
  resources.csi.cqi_config_index = 2;  // Every fifth subframe.
  connect();
  send_control(121, {mac::pdu::lcid::kDrxCommand});
  run_to(150);
  EXPECT_THAT(monitored, ElementsAre(96, 97, 98, 99, 120, 121));
  EXPECT_THAT(pucch_times(), ElementsAre(120, 125));
  EXPECT_TRUE(sent_at[125].pucch->carries_csi);  // The command came only four subframes before.
}

class Adaptive : public Downlink {
 protected:
  Adaptive() {
    cell.tdd.config = 0;
    cell.eimta = lte::EimtaConfig{.dl_reference = 2};
  }
};

TEST_F(Adaptive, FollowsTheIndicationAndFallsBackWithoutIt) {
  connect();
  indicate(100, 2);
  indicate(120, 5);  // Beyond the reference.
  run_to(129);
  EXPECT_THAT(monitored,
              ElementsAre(96, 100, 101, 103, 104, 105, 106, 108, 109, 110, 111, 115, 116, 120, 121, 125, 126));
}

TEST_F(Adaptive, LongerPeriodIsIndicatedAhead) {
  cell.eimta->period_ms = 20;
  connect();
  indicate(115, 1);
  run_to(112);
  monitored.clear();
  run_to(145);
  EXPECT_THAT(monitored,
              ElementsAre(115, 116, 120, 121, 124, 125, 126, 129, 130, 131, 134, 135, 136, 139, 140, 141, 145));
}

TEST_F(Adaptive, KeepsTheReferencesTimingInFallback) {
  connect();
  pdcch(100, assignment(1, true), kRnti, {2, 2});
  pdcch(111, assignment(2, true), kRnti, {2, 2});
  run_to(120);
  ASSERT_THAT(pucch_times(), ElementsAre(107, 117));
  // Subframe 0 is the first of K^A = {7, 8, 4}; subframe 1 shares the legacy UEs' resources.
  EXPECT_EQ(sent_at[107].pucch->pucch.resource, 200 + 2);
  EXPECT_EQ(sent_at[117].pucch->pucch.resource, 20 + 2);
}

TEST_F(Adaptive, RetransmissionInASubframeOfDoubtfulSizeIsNotNewData) {
  cell.eimta->dl_reference = 5;
  settings.profile.ack_mode = lte::AckMode::format3;
  connect();
  for (const int time : {100, 116, 130}) pdcch(time, assignment(1, true));
  run_to(140);
  EXPECT_THAT(deliveries, ElementsAre(100));
}

TEST_F(Adaptive, Release8UeKnowsNothingOfIt) {
  settings.profile.release = 8;
  connect();
  indicate(100, 2);
  pdcch(100, assignment(1, true));
  run_to(109);
  EXPECT_THAT(monitored, ElementsAre(96, 100, 101, 105, 106));
  EXPECT_THAT(pucch_times(), ElementsAre(104));
}

TEST_F(Adaptive, SendsNoPuschInASubframeThatTurnedDownlink) {
  connect();
  indicate(100, 2);
  pdcch(101, grant(true, 0b11));
  run_to(130);
  EXPECT_THAT(pusch_times(), ElementsAre(107));
}

TEST_F(Adaptive, LostIndicationIsCounted) {
  settings.loss.eimta_dci = 1;
  connect();
  const int64_t fallbacks = ue->stats().eimta_fallbacks;
  indicate(100, 2);
  run_to(109);
  EXPECT_EQ(ue->stats().lost.eimta_dcis, 1);
  EXPECT_EQ(ue->stats().eimta_fallbacks, fallbacks + 1);
}

}  // namespace
}  // namespace ebb::ue
