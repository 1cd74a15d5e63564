#include <fstream>

#include "upper/rrc/support.h"

namespace ebb::rrc {
namespace {

Bytes si_message(const lte::Cell& cell, const Broadcast& broadcast, int index) {
  Bytes bytes(kMaxSiBytes);
  bytes.resize(write_system_information(cell, broadcast, index, bytes).value());
  return bytes;
}

lte::Cell unusual_cell() {
  return {.earfcn = 39150,
          .tdd = {6, 9},
          .pdsch = {2},
          .pusch = {true, 17, false, 5},
          .pucch = {3, 4, 6, 321},
          .prach = {51, 777, 11, 9},
          .srs = lte::SrsConfig{2, 7},
          .rach = {40, 7, 48, 20, 5},
          .paging = {128},
          .si = {15, 64, 3}};
}

constexpr Broadcast kUnusualBroadcast{.plmn = {310, 26, 3},
                                      .tac = 0xBEEF,
                                      .cell_identity = 0xABCDEF1,
                                      .min_rx_level_dbm = -120,
                                      .ul_qam64 = false,
                                      .power = {7, -70, 100, -110, -96, 10},
                                      .timers = {600, 100, 200, 4, 15000, 3}};

TEST(SystemInformation, TsharkReadsTheCellFromIt) {
  const lte::Cell plain;
  const lte::Cell late{
      .earfcn = 66886, .duplex = lte::Duplex::fdd, .cyclic_prefix = lte::CyclicPrefix::extended};
  const char* bcch = "lte-rrc.bcch.dl.sch";
  const auto packets = test::dissect({{bcch, si_message(plain, {}, 0)},
                                      {bcch, si_message(plain, {}, 1)},
                                      {bcch, si_message(unusual_cell(), kUnusualBroadcast, 0)},
                                      {bcch, si_message(unusual_cell(), kUnusualBroadcast, 1)},
                                      {bcch, si_message(unusual_cell(), kUnusualBroadcast, 2)},
                                      {bcch, si_message(late, {}, 0)},
                                      {bcch, si_message(late, {}, 1)}});
  expect_fields(packets[0],
                "MCC_MNC_Digit=0,0,1,0,1 cellReservedForOperatorUse=notReserved cellBarred=notBarred "
                "freqBandIndicator=38 subframeAssignment=sa1 specialSubframePatterns=ssp7 "
                "si_Periodicity=rf16 SIB_Type=sibType3 si_WindowLength=ms20 nonCriticalExtension_element=");
  expect_fields(packets[1],
                "sib2_element=yes sib3_element=yes soundingRS_UL_ConfigCommon=release enable64QAM=1 "
                "enable64QAM_v1270=true nB=oneT powerRampingStep=dB2 highSpeedFlag=0 "
                "deltaF_PUCCH_Format1=deltaF0 deltaF_PUCCH_Format1b=deltaF1 deltaF_PUCCH_Format2=deltaF0 "
                "deltaF_PUCCH_Format2a=deltaF0 deltaF_PUCCH_Format2b=deltaF0 deltaF_PUCCH_Format3_r10=deltaF0 "
                "timeAlignmentTimerCommon=infinity ul_CyclicPrefixLength=len1");
  expect_fields(packets[2],
                "MCC_MNC_Digit=3,1,0,0,2,6 trackingAreaCode=be:ef cellIdentity=ab:cd:ef:10 q_RxLevMin=-120dBm "
                "p_Max=10 freqBandIndicator=40 subframeAssignment=sa6 specialSubframePatterns=ssp5 "
                "specialSubframePatterns_v1130=ssp9 si_Periodicity=rf64,rf64 sib_MappingInfo=0,1 "
                "si_WindowLength=ms15");
  expect_fields(packets[3],
                "sib3_element= numberOfRA_Preambles=n40 preambleInitialReceivedTargetPower=dBm-96 "
                "preambleTransMax=n20 ra_ResponseWindowSize=sf7 mac_ContentionResolutionTimer=sf48 "
                "maxHARQ_Msg3Tx=5 defaultPagingCycle=rf128 rootSequenceIndex=777 prach_ConfigIndex=51 "
                "zeroCorrelationZoneConfig=11 prach_FreqOffset=9 referenceSignalPower=7 p_b=2 enable64QAM=0 "
                "enable64QAM_v1270= groupHoppingEnabled=1 groupAssignmentPUSCH=17 sequenceHoppingEnabled=0 "
                "cyclicShift=5 deltaPUCCH_Shift=ds3 nRB_CQI=4 nCS_AN=6 n1PUCCH_AN=321 srs_BandwidthConfig=bw2 "
                "srs_SubframeConfig=sc7 ackNackSRS_SimultaneousTransmission=1 p0_NominalPUSCH=-70 alpha=al1 "
                "p0_NominalPUCCH=-110 t300=ms600 t301=ms100 t310=ms200 n310=n4 t311=ms15000 n311=n3");
  expect_fields(packets[4], "sib2_element= sib3_element=yes q_RxLevMin=-120dBm t_ReselectionEUTRA=1");
  expect_fields(packets[5], "freqBandIndicator=64 freqBandIndicator_v9e0=66 tdd_Config_element=");
  expect_fields(packets[6], "ul_CyclicPrefixLength=len2");
}

TEST(SystemInformation, IsReadBack) {
  const lte::Cell cell = unusual_cell();
  Acquired acquired;
  for (int index = 0; index <= 2; ++index)
    ASSERT_TRUE(read_system_information(si_message(cell, kUnusualBroadcast, index), acquired));
  EXPECT_EQ(acquired.broadcast, kUnusualBroadcast);
  EXPECT_EQ(acquired.band, 40);
  EXPECT_EQ(acquired.cell.tdd.special_subframe, 9);
  acquired.cell.earfcn = cell.earfcn;
  for (int index = 0; index <= 2; ++index)
    EXPECT_EQ(si_message(acquired.cell, acquired.broadcast, index), si_message(cell, kUnusualBroadcast, index));
  EXPECT_EQ(si_message(cell, kUnusualBroadcast, 3), Bytes{});
}

TEST(SystemInformation, AnotherSib2ChangesSib1sTag) {
  EXPECT_NE(si_message({}, {}, 0), si_message({.pucch = {.n1_an = 1}}, {}, 0));
}

TEST(SystemInformation, RefusesAValueThatHasNoEncoding) {
  Bytes out(kMaxSiBytes);
  EXPECT_FALSE(write_system_information({}, {.plmn = {1, 100, 2}}, 0, out));
  EXPECT_FALSE(write_system_information({}, {.tac = 65536}, 0, out));
  EXPECT_FALSE(write_system_information({}, {.min_rx_level_dbm = -121}, 0, out));
  EXPECT_FALSE(write_system_information({.earfcn = 30000}, {}, 0, out));
  EXPECT_FALSE(write_system_information({.rach = {.response_window_ms = 9}}, {}, 1, out));
  EXPECT_FALSE(write_system_information({}, {}, 1, std::span(out).first(10)));
}

TEST(SystemInformation, ReadsAnotherEnbsAsTsharkDoes) {
  std::ifstream file(EBB_SOURCE_DIR "/../shared/vectors/capture-01/expected.jsonl");
  if (!file) GTEST_SKIP() << "no recordings beside the checkout";
  const std::string key = "\"data\":\"";
  std::vector<std::pair<std::string, Bytes>> messages;
  Acquired si;
  for (std::string line; std::getline(file, line);) {
    if (line.find(key) == std::string::npos) continue;
    const size_t first = line.find(key) + key.size();
    messages.emplace_back("lte-rrc.bcch.dl.sch", from_hex(line.substr(first, line.find('"', first) - first)));
    EXPECT_TRUE(read_system_information(messages.back().second, si));
  }
  ASSERT_EQ(messages.size(), 2U);
  EXPECT_TRUE(si.has_sib1 && si.has_sib2 && si.has_sib3);
  EXPECT_FALSE(si.cell.is_tdd());

  const auto packets = test::dissect(messages);
  const auto is = [](const char* name, int value) { return name + std::to_string(value) + " "; };
  const lte::Cell& cell = si.cell;
  const Power& power = si.broadcast.power;
  expect_fields(packets[0], is("numberOfRA_Preambles=n", cell.rach.contention_preambles) +
                                is("preambleInitialReceivedTargetPower=dBm", power.preamble_dbm) +
                                is("defaultPagingCycle=rf", cell.paging.cycle_frames) +
                                is("rootSequenceIndex=", cell.prach.root_sequence) +
                                is("prach_ConfigIndex=", cell.prach.config_index) +
                                is("referenceSignalPower=", power.reference_signal_dbm) +
                                is("nRB_CQI=", cell.pucch.n_rb_cqi) + is("n1PUCCH_AN=", cell.pucch.n1_an) +
                                is("p0_NominalPUCCH=", power.p0_pucch_dbm) +
                                is("t311=ms", si.broadcast.timers.t311_ms));
  expect_fields(packets[1], is("freqBandIndicator=", si.band) + is("si_WindowLength=ms", cell.si.window_ms) +
                                is("si_Periodicity=rf", cell.si.period_frames) + "MCC_MNC_Digit=0,0,1,0,1");
  EXPECT_EQ(si.broadcast.plmn, (upper::Plmn{1, 1, 2}));
}

}  // namespace
}  // namespace ebb::rrc
