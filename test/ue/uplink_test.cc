// Uplink HARQ, multiplexing, power, reports and sounding. Expected times are worked out from TS 36.213 §8 and
// Table 9.1.2-1.

#include "lte/sps.h"
#include "ue/script.h"

namespace ebb::ue {
namespace {

namespace lcid = mac::pdu::lcid;
using lte::Bits;
using testing::ElementsAre;
using testing::IsEmpty;

class Uplink : public Script {
 protected:
  void use_full_buffer() { settings.traffic.channels[0].ul.model = traffic::Model::full; }
  void add_full_channel(const lte::LogicalChannel& channel) {
    settings.profile.channels.push_back(channel);
    settings.traffic.channels.push_back({.lcid = channel.lcid, .ul = {traffic::Model::full}});
  }
  void nack_all(int from) {
    for (int time = from; time < from + 200; ++time) nacks.insert(time);
  }
  const lte::Pusch& pusch(int time) const { return sent_at.at(time).pusch->pusch; }
  int bytes_sent(int id) const {
    int bytes = 0;
    for (const int time : pusch_times()) bytes += elements(time)[id].size();
    return bytes;
  }
};

TEST_F(Uplink, NackRepeatsTheBlockThroughTheVersionsUntilTheLimit) {
  use_fdd();
  use_full_buffer();
  connect();
  lte::Dci dci = grant(true);
  dci.dmrs_field = 3;
  pdcch(100, dci);
  nack_all(100);
  run_to(160);
  ASSERT_THAT(pusch_times(), ElementsAre(104, 112, 120, 128));
  for (const auto& [time, rv] : {std::pair{104, 0}, {112, 2}, {120, 3}, {128, 1}}) {
    EXPECT_EQ(pusch(time).block.rv, rv);
    EXPECT_EQ(sent_at[time].block, sent_at[104].block);
  }
  EXPECT_EQ(phichs.at(108), (lte::PhichResource{0, (10 + 3) % 8}));  // One group.
}

TEST_F(Uplink, AckOnlySuspendsAndAGrantOverridesThePhich) {
  use_full_buffer();
  connect();
  pdcch(101, grant(true));
  lte::Dci again = grant(true);
  again.allocation = lte::allocate_range(25, {2, 6});
  again.blocks[0].mcs = 30;
  pdcch(121, again);
  nacks = {131};
  pdcch(131, grant(false));
  run_to(160);
  ASSERT_THAT(pusch_times(), ElementsAre(107, 127, 137));
  EXPECT_EQ(sent_at[127].block, sent_at[107].block);
  EXPECT_EQ(pusch(127).block.rv, 2);
  EXPECT_EQ(pusch(127).initial_prbs, 4);
  EXPECT_NE(sent_at[137].block, sent_at[107].block);
}

TEST_F(Uplink, RetransmissionGrantForAMissedBlockIsIgnored) {
  connect();
  pdcch(101, grant(true));
  lte::Dci again = grant(false);
  again.blocks[0].mcs = 30;
  pdcch(121, again);
  run_to(160);
  EXPECT_THAT(pusch_times(), ElementsAre(107));
}

TEST_F(Uplink, UlIndexPicksEitherSubframeOrBoth) {
  cell.tdd.config = 0;
  use_full_buffer();
  connect();
  pdcch(100, grant(true, 0b10));
  pdcch(151, grant(true, 0b01));
  pdcch(205, grant(true, 0b11));
  run_to(220);
  ASSERT_THAT(pusch_times(), ElementsAre(104, 158, 209, 212));
  EXPECT_NE(sent_at[209].block, sent_at[212].block);
}

TEST_F(Uplink, ProcessMovesThroughConfiguration0AcrossTheSfnWrap) {
  cell.tdd.config = 0;
  resources.max_ul_transmissions = 7;
  connect(10100);
  pdcch(10205, grant(true, 0b01));
  nack_all(10200);
  run_to(10320);
  EXPECT_THAT(pusch_times(), ElementsAre(10212, 10223, 10234, 10247, 10258, 10269, 10282));
}

TEST_F(Uplink, ProcessMovesThroughConfiguration6) {
  cell.tdd.config = 6;
  resources.max_ul_transmissions = 6;
  connect();
  pdcch(205, grant(true));
  nack_all(200);
  run_to(320);
  EXPECT_THAT(pusch_times(), ElementsAre(212, 223, 234, 247, 258, 272));
}

TEST_F(Uplink, LostBlockIsNotRadiatedButKept) {
  use_fdd();
  use_full_buffer();
  settings.loss.ul_block = 0.2F;
  connect();
  const Stats before = ue->stats();
  for (int time = 100; time < 1100; ++time) pdcch(time, grant(time / 8 % 2 == 0));
  run_to(1100);
  const int64_t lost = ue->stats().lost.ul_blocks - before.lost.ul_blocks;
  EXPECT_NEAR(lost, 200, 50);
  EXPECT_EQ(pusch_times().size() + lost, 1000U);
}

TEST_F(Uplink, DataRaisesARequestThatLastsUntilItsBsrIsSent) {
  settings.traffic.channels[0].ul = {traffic::Model::packets, 0.001, 100};  // Every 800 ms.
  connect();
  while (pucch_times().size() < 2) run_to(now + 1);
  const int second = pucch_times()[1];
  EXPECT_EQ(second % 20, 2);
  EXPECT_EQ(sent_at[second].pucch->pucch.format, lte::PucchFormat::f1);
  EXPECT_EQ(sent_at[second].pucch->pucch.resource, 7);
  pdcch(second + 4, grant(true));
  run_to(second + 100);
  EXPECT_EQ(pucch_times().size(), 2U);
  EXPECT_EQ(elements(second + 10).at(lcid::kShortBsr)[0] >> 6, 3);
}

TEST_F(Uplink, BsrIsPeriodicLongOrPadding) {
  use_fdd();
  use_full_buffer();
  add_full_channel({.lcid = 4, .priority = 5, .group = 1});
  connect();
  for (const int time : {100, 110, 120}) pdcch(time, grant(true));
  run_to(130);
  EXPECT_THAT(elements(104).at(lcid::kLongBsr), ElementsAre(0x03, 0xF0, 0x3F));
  EXPECT_FALSE(elements(114).contains(lcid::kLongBsr));
  EXPECT_TRUE(elements(124).contains(lcid::kLongBsr));
  EXPECT_EQ(bytes_sent(3), 0);
}

TEST_F(Uplink, EmptyBufferIsToldByAPaddingBsr) {
  use_fdd();
  connect();
  pdcch(100, grant(true));
  pdcch(101, grant(true));
  run_to(110);
  EXPECT_THAT(elements(105).at(lcid::kLongBsr), ElementsAre(0, 0, 0));
}

TEST_F(Uplink, GuaranteedRateComesBeforePriorityAndEqualsShareTheRest) {
  use_fdd();
  use_full_buffer();
  add_full_channel({.lcid = 4, .priority = 9});
  add_full_channel({.lcid = 5, .priority = 12, .guaranteed_kbps = 256});
  connect();
  for (int time = 100; time < 2100; ++time) {
    lte::Dci dci = grant(time / 8 % 2 == 0);
    dci.blocks[0].mcs = 20;
    pdcch(time, dci);
  }
  run_to(2100);
  EXPECT_NEAR(bytes_sent(5), 32 * (2104 - 35), 200);
  EXPECT_NEAR(bytes_sent(3), bytes_sent(4), 0.02 * bytes_sent(4));
}

TEST_F(Uplink, PowerAccumulatesUpToTheLimitAndHeadroomIsReported) {
  use_fdd();
  settings.power_headroom_db = 0;  // 25 PRBs at 0 dB, or 4 at 7.96 dB.
  connect();
  for (const auto& [time, tpc] :
       {std::pair{100, 3}, {101, 3}, {102, 3}, {103, 3}, {104, 0}, {105, 0}, {150, 1}}) {
    lte::Dci dci = grant(true);
    dci.tpc = tpc;
    pdcch(time, dci);
  }
  run_to(160);
  EXPECT_EQ(sent_at.at(105).pusch->power_db, 6);
  EXPECT_NEAR(sent_at.at(107).pusch->power_db, 7.96, 0.01);
  EXPECT_EQ(sent_at.at(109).pusch->power_db, 7);
  EXPECT_THAT(elements(154).at(lcid::kPowerHeadroom), ElementsAre(23));
}

TEST_F(Uplink, SpsEndsAfterTwoEmptyBlocks) {
  settings.profile.ul_sps = lte::SpsConfig{};
  connect();
  pdcch(101, lte::sps_activation(lte::DciFormat::f0, lte::allocate_range(25, {3, 2}), 4), kSpsRnti);
  run_to(200);
  EXPECT_THAT(pusch_times(), ElementsAre(107, 127));
  EXPECT_EQ(pusch(127).rnti, kSpsRnti);
  EXPECT_EQ(sent_at[127].pusch->power_db, 0);
}

TEST_F(Uplink, SpsYieldsToAGrantAndEndsOnRelease) {
  settings.profile.ul_sps = lte::SpsConfig{};
  use_full_buffer();
  connect();
  pdcch(101, lte::sps_activation(lte::DciFormat::f0, lte::allocate_range(25, {3, 2}), 8), kSpsRnti);
  pdcch(141, grant(false));
  pdcch(171, lte::sps_release(cell, lte::DciFormat::f0), kSpsRnti);
  run_to(250);
  EXPECT_THAT(pusch_times(), ElementsAre(107, 127, 147, 167));
  EXPECT_EQ(pusch(147).rnti, kRnti);
}

TEST_F(Uplink, PeriodicCqiHoldsForTheRankLastReported) {
  use_fdd();
  cell.ports = 2;
  settings.profile.transmission_mode = 4;
  resources.csi = {.cqi_config_index = 7, .ri_config_index = 322, .resource = 5};  // Every 10 ms, and 40 ms.
  connect();
  channel = {.rank = 2, .cqi = {9, 9}, .pmi = 1};
  pdcch(136, grant(true));
  run_to(140);
  EXPECT_EQ(sent_at.at(110).uci.cqi, Bits(0b1001'01, 6));
  EXPECT_EQ(sent_at.at(120).uci.cqi, Bits(1, 1));
  EXPECT_EQ(sent_at.at(130).uci.cqi, Bits(0b1001'000'1, 8));
  EXPECT_EQ(sent_at[130].pucch->pucch.resource, 5);
  EXPECT_FALSE(sent_at.at(140).pucch);
  EXPECT_EQ(pusch(140).uci.cqi_bits[0], 8);
}

TEST_F(Uplink, AperiodicReportMayGoAlone) {
  use_fdd();
  connect();
  lte::Dci dci = grant(true);
  dci.csi_request = true;
  pdcch(100, dci);
  dci.blocks[0].mcs = 29;
  pdcch(101, dci);
  run_to(120);
  EXPECT_EQ(sent_at.at(104).uci.cqi.size(), 4 + 2 * 7);
  EXPECT_EQ(pusch(105).block.bits, 0);
  EXPECT_EQ(sent_at[105].uci.cqi.field(0, 4), 9U);
  EXPECT_FALSE(phichs.contains(109));
}

TEST_F(Uplink, SrsShortensOtherSignalsAndYieldsToFormat2) {
  use_fdd();
  cell.srs = lte::SrsConfig{.bandwidth_config = 7, .subframe_config = 3};  // Four PRBs, every fifth subframe.
  resources.srs = lte::SrsResource{.config_index = 7};                     // Subframe 0.
  resources.csi.cqi_config_index = 37;                                     // Every 40 ms.
  connect();
  lte::Dci aside = grant(true);
  aside.allocation = lte::allocate_range(25, {2, 2});
  pdcch(96, aside);
  pdcch(101, aside);
  pdcch(106, assignment(1, true));
  pdcch(111, assignment(2, true));
  run_to(120);
  EXPECT_TRUE(pusch(100).shortened);
  EXPECT_FALSE(pusch(105).shortened);
  EXPECT_EQ(sent_at.at(110).srs.size(), 1);
  EXPECT_TRUE(sent_at.at(115).pucch->pucch.shortened);
  EXPECT_THAT(sent_at.at(120).srs, IsEmpty());
}

}  // namespace
}  // namespace ebb::ue
