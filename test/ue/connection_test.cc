// Subframe sets, the EPDCCH and carrier aggregation. Expected values are worked out from TS 36.213 and from
// the extensions' definitions.

#include "lte/epdcch.h"
#include "ue/script.h"

namespace ebb::ue {
namespace {

using lte::Bits;
using lte::PucchFormat;
using testing::Contains;
using testing::ElementsAre;
using testing::IsEmpty;
using testing::Not;

constexpr lte::DciLayout kTwoStreams{.wide_csi_request = true};

/// SIB1 0 with reference 2, so the second sets are subframes 3, 4, 8 and 9.
class SubframeSets : public Script {
 protected:
  SubframeSets() {
    cell.tdd.config = 0;
    cell.eimta = lte::EimtaConfig{.dl_reference = 2};
    cqis = {{3, 4}, {4, 5}, {8, 6}, {9, 7}};
  }
  /// The first set reports in subframe 2 and the second in subframe 7.
  void use_reports() {
    resources.csi.cqi_config_index = 8;
    resources.more_csi[0] = {.cqi_config_index = 13, .resource = 6};
  }
};

TEST_F(SubframeSets, EachReportsItsLatestSubframeFourBefore) {
  use_reports();
  connect();
  indicate(100, 2);
  indicate(110, 1);
  run_to(120);
  EXPECT_EQ(sent_at.at(107).uci.cqi, Bits(4, 4));
  EXPECT_EQ(sent_at[107].pucch->pucch.resource, 6);
  EXPECT_EQ(sent_at.at(112).uci.cqi, Bits(9, 4));
  EXPECT_EQ(sent_at.at(117).uci.cqi, Bits(7, 4));  // Subframe 113 is uplink, which leaves 109.
}

TEST_F(SubframeSets, RequestFieldPicksTheSecondSet) {
  connect();
  indicate(100, 1);
  lte::Dci dci = grant(true, 0b10);
  dci.csi_request = 2;
  own_pdcch(106, dci, kTwoStreams);
  run_to(110);
  EXPECT_EQ(sent_at.at(112).uci.cqi.field(0, 4), 5U);
}

TEST_F(SubframeSets, EachHasItsOwnPowerLoop) {
  cell.eimta->second_set_power_db = 2;
  connect();
  lte::Dci up = grant(true, 0b01);
  up.tpc = 3;
  pdcch(101, up);                 // For subframe 8.
  pdcch(105, grant(true, 0b11));  // For 9 and 2.
  run_to(110);
  EXPECT_EQ(sent_at.at(109).pusch->power_db, 5);
  EXPECT_EQ(sent_at.at(112).pusch->power_db, 0);
}

TEST_F(SubframeSets, JointReportHoldsBothInFormat3) {
  cell.extensions.joint_csi = lte::JointCsi::centred;
  settings.profile.ack_mode = lte::AckMode::format3;
  resources.csi.cqi_config_index = 13;
  resources.more_csi[0] = resources.csi;
  cqis[3] = 11;
  connect();
  indicate(100, 2);
  run_to(105);
  // Four NACKs, CQI 9, and the third of the steps -2, 0, +2 and +4.
  EXPECT_EQ(sent_at.at(107).pucch->pucch.format, PucchFormat::f3);
  EXPECT_EQ(sent_at[107].uci.ack, Bits(0b0000'1001'10, 10));
}

TEST_F(SubframeSets, CqiZeroSaysThatThePatternWasMissed) {
  cell.extensions.pattern_ack = lte::PatternAck::cqi;
  use_reports();
  connect();
  indicate(100, 2);
  run_to(120);
  EXPECT_EQ(sent_at.at(107).uci.cqi, Bits(4, 4));
  EXPECT_EQ(sent_at.at(117).uci.cqi, Bits(0, 4));
}

TEST_F(SubframeSets, ControlStaysOffASecondSetPuschAndIsPoweredFirst) {
  cell.extensions.uci_on_pusch = lte::UciOnPusch::first_set;
  cell.eimta->second_power_set = 1 << 7;
  settings.power_headroom_db = -10;  // 2.5 PRBs at the nominal level.
  connect();
  pdcch(100, assignment(1, true));
  pdcch(101, grant(true, 0b10));
  run_to(105);
  const Sent& both = sent_at.at(107);
  EXPECT_EQ(both.pusch->pusch.uci.ack_bits, 0);
  EXPECT_EQ(both.pucch->power_db, 0);
  EXPECT_NEAR(both.pusch->power_db, -4.26, 0.01);  // 1.5 / 4
}

class Epdcch : public Script {
 protected:
  Epdcch() {
    use_fdd();
    settings.profile.epdcch = true;
    const lte::EpdcchSet set{.prbs = {1, 2, 20, 21}, .scrambling_id = 7, .pucch_offset = 100};
    cell.epdcch = lte::EpdcchConfig{.sets = {set, set}, .start_symbol = 3, .subframes = 0x3FD};
    cell.epdcch->sets[1].pucch_offset = 300;
  }
  /// Sends an assignment on a candidate of the second set that the first set has too, and returns its ECCE.
  int send_on_twin(int time, int aro) {
    const lte::Epdcch epdcch(cell, lte::Tti(time), false, 2);
    for (const lte::CceRange& candidate : epdcch.candidates({kRnti})) {
      if (candidate.set != 1 || !epdcch.twin({kRnti}, candidate)) continue;
      lte::Dci dci = assignment(1, true);
      dci.aro = aro;
      pdcch(time, dci, kRnti, candidate, {.aro = true});
      return candidate.first;
    }
    throw std::runtime_error("no twin");
  }
};

TEST_F(Epdcch, TwinOfTheSecondSetIsAnsweredOnTheFirstSetsResource) {
  connect();
  const int ecce = send_on_twin(102, 3);
  run_to(110);
  EXPECT_EQ(sent_at.at(106).pucch->pucch.resource, 100 + ecce + 2);
  EXPECT_EQ(decodings.at(102).pdsch.start_symbol, 3);
}

TEST_F(Epdcch, TieBreakMayPreferTheSecondSet) {
  cell.extensions.epdcch_tie_break = lte::EpdcchTieBreak::second_set;
  connect();
  const int ecce = send_on_twin(102, 0);
  run_to(110);
  EXPECT_EQ(sent_at.at(106).pucch->pucch.resource, 300 + ecce);
}

TEST_F(Epdcch, OwnSpaceIsOnThePdcchOnlyOutsideItsSubframes) {
  connect();
  lte::Dci dci = assignment(1, true);
  dci.format = lte::DciFormat::f1;
  dci.allocation = lte::allocate_rbgs(25, lte::PrbSet({4, 2}));
  own_pdcch(100, dci, {});
  own_pdcch(101, dci, {});
  pdcch(102, assignment(2, true));
  run_to(110);
  EXPECT_THAT(deliveries, ElementsAre(101, 102));
}

/// The primary has configuration 1, DSUUDDSUUD.
class Aggregation : public Script {
 protected:
  static constexpr lte::DciLayout kCross{.carrier_field = true, .wide_csi_request = true};

  Aggregation() {
    settings.profile.carriers = {0, 1};
    settings.profile.category = 8;
    settings.profile.ack_mode = lte::AckMode::format3;
  }
  void activate() {
    connect();
    send_control(100, mac::pdu::activation(0b10));
    run_to(115);
    forget();
    deliveries.clear();
  }
  /// From the primary, for the secondary.
  void cross_grant(int time, lte::Dci dci) {
    dci.carrier = 1;
    lte::DciLayout layout = kCross;
    layout.ul_index = secondary.cell.tdd.config == 0;
    own_pdcch(time, dci, layout);
  }
};

TEST_F(Aggregation, SecondaryIsMonitoredFromEightSubframesAfterEachCommand) {
  secondary.cell.tdd.config = 5;
  resources.more_csi[0] = {.cqi_config_index = 8, .resource = 6};
  connect();
  send_control(100, mac::pdu::activation(0b10));
  send_control(205, mac::pdu::activation(0));
  run_to(300);
  EXPECT_EQ(secondary.monitored.front(), 108);
  EXPECT_EQ(secondary.monitored.back(), 211);
  EXPECT_TRUE(sent_at.at(112).pucch->carries_csi);
  EXPECT_THAT(pucch_times(), Not(Contains(222)));
}

TEST_F(Aggregation, SecondaryIsAcknowledgedOnThePrimaryByItsReference) {
  secondary.cell.tdd.config = 2;
  activate();
  pdcch(120, assignment(1, true));
  lte::Dci dci = assignment(1, true);
  dci.tpc = 2;
  secondary.own_pdcch(123, dci, kTwoStreams);
  run_to(130);
  // Two bits for the primary's window and four for the secondary's, each in the order of the DAI.
  EXPECT_EQ(sent_at.at(127).pucch->pucch.resource, 32);
  EXPECT_EQ(sent_at[127].uci.ack, Bits(0b10'1000, 6));
  EXPECT_THAT(secondary.sent_at, IsEmpty());
}

TEST_F(Aggregation, ControlRidesOnTheLowestCellThatHasAPusch) {
  activate();
  lte::Dci one_sent = grant(true);
  one_sent.dai = 0;
  pdcch(120, assignment(1, true));
  secondary.own_pdcch(121, one_sent, kTwoStreams);
  pdcch(124, assignment(2, true));
  pdcch(124, one_sent);
  secondary.own_pdcch(124, one_sent, kTwoStreams);
  run_to(130);
  EXPECT_THAT(pucch_times(), IsEmpty());
  EXPECT_EQ(secondary.sent_at.at(127).uci.ack, Bits(0b10, 2));
  EXPECT_EQ(sent_at.at(128).uci.ack, Bits(0b10, 2));
  EXPECT_TRUE(secondary.sent_at.at(128).uci.ack.empty());
}

TEST_F(Aggregation, HalfDuplexUeFollowsThePrimarysDirection) {
  secondary.cell.tdd.config = 2;
  settings.profile.half_duplex = true;
  activate();
  secondary.forget();
  run_to(125);
  EXPECT_THAT(secondary.monitored, ElementsAre(116, 119, 120, 121, 124, 125));
}

TEST_F(Aggregation, CarrierFieldAssignsTheSecondaryFromThePrimary) {
  settings.profile.cross_carrier = true;
  activate();
  lte::Dci dci = assignment(1, true);
  dci.carrier = 1;
  own_pdcch(120, dci, kCross);
  run_to(130);
  EXPECT_EQ(secondary.decodings.at(120).pdsch.start_symbol, 2);
  EXPECT_THAT(decodings, IsEmpty());
  EXPECT_THAT(secondary.monitored, IsEmpty());
}

// PUSCH 8 of a secondary in configuration 0 is due its answer in subframe 5, where the primary has no PHICH.
TEST_F(Aggregation, BlockWithoutAPhichIsHeld) {
  secondary.cell.tdd.config = 0;
  settings.profile.cross_carrier = true;
  activate();
  cross_grant(121, grant(true, 0b01));
  nacks = {135};
  run_to(150);
  EXPECT_THAT(secondary.pusch_times(), ElementsAre(128));
  EXPECT_THAT(phichs, IsEmpty());
}

TEST_F(Aggregation, OverlayBringsItsRetransmission) {
  secondary.cell.tdd.config = 0;
  cell.extensions.phich_overlay = true;
  settings.profile.cross_carrier = true;
  activate();
  cross_grant(121, grant(true, 0b01));
  nacks = {135};
  run_to(150);
  EXPECT_THAT(secondary.pusch_times(), ElementsAre(128, 139));
  EXPECT_THAT(overlays, ElementsAre(135, 145));
  EXPECT_EQ(phichs.at(135).sequence, 10 % 6);
}

}  // namespace
}  // namespace ebb::ue
