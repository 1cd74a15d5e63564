#include <rapidcheck.h>

#include "lte/connection.h"
#include "lte/pucch_layout.h"
#include "mac/seating.h"
#include "upper/rrc/support.h"

namespace ebb::rrc {
namespace {

using lte::AckMode;

// An Identity Request and an Attach Complete, in the plain.
const NasPdu kDownlinkNas = {0x07, 0x55, 0x01};
const NasPdu kUplinkNas = {0x07, 0x43, 0x00, 0x03, 0x52, 0x00, 0xC2};

int pick(int low, int high) { return *rc::gen::resize(100, rc::gen::inRange(low, high + 1)); }

lte::UeResources numbered_resources() {
  return {.sps_rnti = 0x1234,
          .sr = {17, 5},
          .csi = {28, 322, 2},
          .srs = lte::SrsResource{16, 1, 2, 3, 1, 4},
          .format3 = {10, 11, 12, 13},
          .sps_ack = {20, 21, 22, 23},
          .drx_offset = 70,
          .beta = {10, 5, 8},
          .max_ul_transmissions = 28,
          .time_alignment_ms = 1920,
          .more_csi = {{33, 323, 2}, {38, 324, 4}, {43, 325, 6}, {48, 326, 6}},
          .secondary_ack = {{{30, 31}, {32, 33}, {34, 35}, {36, 37}}}};
}

Bytes reconfigured(const std::vector<lte::Cell>& cells, const lte::UeProfile& profile, const Drb& drb = {}) {
  Reconfiguration message = reconfiguration(cells, {}, {profile, numbered_resources()}, drb).value();
  message.transaction = 3;
  message.nas = kDownlinkNas;
  Bytes bytes = written(write_dl_dcch, message);
  EXPECT_EQ(written(write_dl_dcch, read_dl_dcch(bytes, cells[0]).value()), bytes);
  return bytes;
}

TEST(Messages, TsharkReadsEachAsItWasMeant) {
  const char* dl_ccch = "lte-rrc.dl.ccch";
  const char* dl_dcch = "lte-rrc.dl.dcch";
  const char* ul_ccch = "lte-rrc.ul.ccch";
  const char* ul_dcch = "lte-rrc.ul.dcch";
  const lte::UeProfile legacy{
      .release = 8, .ack_mode = AckMode::bundling, .transmission_mode = 3, .p_a_db = -4.77F};
  const auto packets = test::dissect({
      {"lte-rrc.pcch", written(write_paging, {{{1, 0xC0FFEE00}, {2, 7}}})},
      {dl_ccch, written(write_dl_ccch, connection_setup({.ports = 2}, {legacy, numbered_resources()}))},
      {dl_ccch, written(write_dl_ccch, connection_setup({.prbs = 6, .duplex = lte::Duplex::fdd}, {legacy}))},
      {dl_ccch, written(write_dl_ccch, ConnectionReject{16})},
      {dl_ccch, written(write_dl_ccch, ReestablishmentReject{})},
      {dl_dcch, written(write_dl_dcch, DlInformationTransfer{1, kDownlinkNas})},
      {dl_dcch, written(write_dl_dcch, SecurityModeCommand{2, 2})},
      {dl_dcch, written(write_dl_dcch, CapabilityEnquiry{3, {38, 66}})},
      {dl_dcch, written(write_dl_dcch, ConnectionRelease{1})},
      {ul_ccch, written(write_ul_ccch, ConnectionRequest{{{9, 0x01020304}}, 0, EstablishmentCause::mt_access})},
      {ul_ccch, written(write_ul_ccch, ConnectionRequest{.random = 0xFF'0000'0001})},
      {ul_ccch, written(write_ul_ccch, ReestablishmentRequest{0x46, 503, 0xABCD})},
      {ul_dcch, written(write_ul_dcch, SetupComplete{2, kUplinkNas})},
      {ul_dcch, written(write_ul_dcch, UlInformationTransfer{kUplinkNas})},
      {ul_dcch, written(write_ul_dcch, SecurityModeComplete{1})},
      {ul_dcch, written(write_ul_dcch, SecurityModeFailure{2})},
      {ul_dcch, written(write_ul_dcch, ReconfigurationComplete{3})},
  });
  // NOLINTBEGIN(bugprone-suspicious-missing-comma)
  const std::vector<std::string> expected = {
      "mmec=01,02 m_TMSI=c0:ff:ee:00,00:00:00:07 cn_Domain=ps,ps",
      "c1=rrcConnectionSetup,rrcConnectionSetup-r8 srb_Identity=1 rlc_Config=defaultValue maxHARQ_Tx=n28 "
      "periodicBSR_Timer=sf20 retxBSR_Timer=sf320 ttiBundling=0 drx_Config=release "
      "timeAlignmentTimerDedicated=sf1920 periodicPHR_Timer=sf100 p_a=dB-4dot77 "
      "tdd_AckNackFeedbackMode=bundling "
      "betaOffset_ACK_Index=10 betaOffset_RI_Index=5 betaOffset_CQI_Index=8 accumulationEnabled=1 "
      "deltaMCS_Enabled=en0 pSRS_Offset=5 cqi_ReportModeAperiodic=rm30 cqi_PUCCH_ResourceIndex=2 "
      "cqi_pmi_ConfigIndex=28 ri_ConfigIndex=322 simultaneousAckNackAndCQI=1 srs_Bandwidth=bw1 "
      "srs_HoppingBandwidth=hbw2 freqDomainPosition=3 duration=1 srs_ConfigIndex=16 transmissionComb=1 "
      "cyclicShift=cs4 transmissionMode=tm3 n2TxAntenna_tm3=c0 sr_PUCCH_ResourceIndex=5 sr_ConfigIndex=17 "
      "dsr_TransMax=n64",
      "tdd_AckNackFeedbackMode= cqi_ReportModeAperiodic= soundingRS_UL_ConfigDedicated=release "
      "transmissionMode=tm1 dsr_TransMax=n64",
      "waitTime=16",
      "c1=rrcConnectionReestablishmentReject",
      "rrc_TransactionIdentifier=1 dedicatedInfoNAS=07:55:01",
      "rrc_TransactionIdentifier=2 cipheringAlgorithm=eea2 integrityProtAlgorithm=eia2",
      "rrc_TransactionIdentifier=3 RAT_Type=eutra FreqBandIndicator_r11=38,66",
      "rrc_TransactionIdentifier=1 releaseCause=other",
      "mmec=09 m_TMSI=01:02:03:04 establishmentCause=mt-Access",
      "randomValue=ff:00:00:00:01 establishmentCause=mo-Signalling",
      "c_RNTI=00:46 physCellId=503 shortMAC_I=ab:cd reestablishmentCause=otherFailure",
      "rrc_TransactionIdentifier=2 selectedPLMN_Identity=1 dedicatedInfoNAS=07:43:00:03:52:00:c2",
      "c1=ulInformationTransfer,ulInformationTransfer-r8 dedicatedInfoNAS=07:43:00:03:52:00:c2",
      "c1=securityModeComplete rrc_TransactionIdentifier=1",
      "c1=securityModeFailure rrc_TransactionIdentifier=2",
      "c1=rrcConnectionReconfigurationComplete rrc_TransactionIdentifier=3"};
  // NOLINTEND(bugprone-suspicious-missing-comma)
  ASSERT_EQ(packets.size(), expected.size());
  for (size_t i = 0; i < packets.size(); ++i) expect_fields(packets[i], expected[i]);
}

TEST(Messages, TsharkReadsEachFeatureAsConfigured) {
  const lte::Cell adaptive{
      .ports = 2,
      .tdd = {0, 7},
      .eimta = lte::EimtaConfig{.dl_reference = 2, .period_ms = 40, .second_set_power_db = 4},
      .pucch = {.nka_an = 99},
      .epdcch = lte::EpdcchConfig{{{{10, 11, 12, 13}, lte::EpdcchType::distributed, 7, 200},
                                   {{0, 99}, lte::EpdcchType::localized, 503, 300}},
                                  3,
                                  0b10'0010'0010}};
  const lte::Cell fixed{.pci = 77,
                        .earfcn = 39150,
                        .prbs = 50,
                        .ports = 2,
                        .tdd = {2, 9},
                        .phich = {lte::PhichNg::two, lte::PhichDuration::extended},
                        .pdsch = {1},
                        .pusch = {.group_assignment = 9},
                        .cross_carrier_start = 3};
  const lte::Cell second_adaptive{
      .pci = 78,
      .earfcn = 42590,
      .prbs = 25,
      .ports = 2,
      .eimta =
          lte::EimtaConfig{
              .dl_reference = 4, .period_ms = 40, .second_csi_set = 0b11, .second_power_set = 0b1000},
      .epdcch = lte::EpdcchConfig{{{{23, 24}, lte::EpdcchType::localized, 9, 0}}}};
  const lte::UeProfile everything{.ack_mode = AckMode::format3,
                                  .transmission_mode = 4,
                                  .dl_qam256 = true,
                                  .drx = lte::DrxConfig{80, 6, 100, 16},
                                  .dl_sps = lte::SpsConfig{20},
                                  .ul_sps = lte::SpsConfig{40},
                                  .epdcch = true,
                                  .carriers = {0, 1, 2}};
  const lte::Cell fdd{.earfcn = 1575, .duplex = lte::Duplex::fdd};
  const lte::Cell late_fdd{.earfcn = 66886, .duplex = lte::Duplex::fdd, .cross_carrier_start = 1};
  const lte::UeProfile crossed{.carriers = {0, 1}, .cross_carrier = true, .ul_aggregation = false};
  const Drb acknowledged{.rlc = rlc::AmConfig{300, 16, 25'000, 32, 45, 10}};
  const Drb unacknowledged{6, 2, {4, 7, 100, 2}, rlc::UmConfig{5, 10, 110}};

  const char* dcch = "lte-rrc.dl.dcch";
  const auto packets =
      test::dissect({{dcch, reconfigured({adaptive, fixed, second_adaptive}, everything, acknowledged)},
                     {dcch, reconfigured({fdd, late_fdd}, crossed, unacknowledged)},
                     {dcch, reconfigured({adaptive}, {})},
                     {dcch, reconfigured({adaptive}, {.release = 9})}});
  // Bearers, DRX and SPS.
  expect_fields(
      packets[0],
      "rrc_TransactionIdentifier=3 DedicatedInfoNAS=07:55:01 srb_Identity=2 eps_BearerIdentity=5 "
      "drb_Identity=1 statusReportRequired=0 t_PollRetransmit=ms300 pollPDU=p16 pollByte=kB25 "
      "maxRetxThreshold=t32 t_Reordering=ms45 t_StatusProhibit=ms10 logicalChannelIdentity=3 priority=9 "
      "prioritisedBitRate=kBps0 bucketSizeDuration=ms100 logicalChannelGroup=3 onDurationTimer=psf6 "
      "drx_InactivityTimer=psf100 drx_RetransmissionTimer=psf16 sf80=70 extendedPHR_r10=setup "
      "semiPersistSchedC_RNTI=12:34 semiPersistSchedIntervalDL=sf20 numberOfConfSPS_Processes=2 "
      "N1PUCCH_AN_PersistentList_item=20,21,22,23 semiPersistSchedIntervalUL=sf40 implicitReleaseAfter=e2");
  // eIMTA. Subframes 3, 4, 8 and 9 of the primary may turn.
  expect_fields(packets[0],
                "eimta_RNTI_r12=ff:f0 eimta_CommandPeriodicity_r12=sf40 eimta_CommandSubframeSet_r12=84:00 "
                "eimta_UL_DL_ConfigIndex_r12=1,2 eimta_HARQ_ReferenceConfig_r12=sa2,sa4 nkaPUCCH_AN_r12=99 "
                "csi_MeasSubframeSets_r12=18:c0,c0:00 tpc_SubframeSet_r12=18:c0,10:00 "
                "p0_NominalPUSCH_SubframeSet2_r12=-84,-88 alpha_SubframeSet2_r12=al08,al08 "
                "betaOffset_ACK_Index_SubframeSet2_r12=10 cqi_PUCCH_ResourceIndex_r10=2,4,6 "
                "cqi_pmi_ConfigIndex=28,38,43 cqi_pmi_ConfigIndex2_r10=33,48 ri_ConfigIndex=322,324,325 "
                "ri_ConfigIndex2_r10=323,326 trigger1_r10=80 trigger2_r10=40 "
                "trigger_SubframeSetIndicator_r12=s1,s1 trigger1_SubframeSetIndicator_r12=80,80 "
                "trigger2_SubframeSetIndicator_r12=00,00 cqi_ReportConfig_element=");
  // EPDCCH. By TS 36.213 §9.1.4.4 the PRBs are C(89,4) + C(88,3) + C(87,2) + C(86,1) = 2555189 in 22 bits,
  // C(99,2) = 4851 in 13, and 0 in 9.
  expect_fields(packets[0],
                "subframeConfig0_r10=44:51:14:45:11:44:51:14:44 startSymbol_r11=3 setConfigId_r11=0,1,0 "
                "transmissionType_r11=distributed,localised,localised numberPRB_Pairs_r11=n4,n2,n2 "
                "resourceBlockAssignment_r11=9b:f4:d4,97:98,00:00 dmrs_ScramblingSequenceInt_r11=7,503,9 "
                "pucch_ResourceStartOffset_r11=200,300,0");
  // Secondary cells.
  expect_fields(
      packets[0],
      "sCellIndex_r10=1,2 physCellId_r10=77,78 dl_CarrierFreq_r10=39150,42590 dl_Bandwidth_r10=n50,n25 "
      "antennaPortsCount=an2,an2 phich_Duration=extended,normal phich_Resource=two,oneSixth p_b=1,0 "
      "subframeAssignment=sa2,sa1 specialSubframePatterns=ssp5,ssp7 specialSubframePatterns_v1130=ssp9 "
      "groupAssignmentPUSCH=9,0 p0_NominalPUSCH_r10=-88,-88 enable64QAM_v1270=true,true "
      "transmissionMode=tm4 n2TxAntenna_tm4=fc transmissionMode_r10=tm4,tm4 "
      "codebookSubsetRestriction_r10=fc,fc schedulingCellInfo_r10=own-r10,own-r10 cif_Presence_r10=0,0 "
      "cqi_ReportModeAperiodic_r10=rm31,rm31,rm31 pathlossReferenceLinking_r10=sCell,sCell "
      "altCQI_Table_r12=allSubframes,allSubframes,allSubframes pucch_Format_r10=format3-r10 "
      "n3PUCCH_AN_List_r13_item=10,11,12,13 tdd_AckNackFeedbackMode=");
  expect_fields(packets[1],
                "eps_BearerIdentity=6 drb_Identity=2 pdcp_SN_Size=len12bits sn_FieldLength=size5,size10 "
                "t_Reordering=ms110 logicalChannelIdentity=4 priority=7 prioritisedBitRate=kBps16 "
                "cif_Presence_r10=1 schedulingCellId_r10=0 pdsch_Start_r10=1 dl_CarrierFreq_r10=65535 "
                "dl_CarrierFreq_v1090=66886 N1PUCCH_AN_CS_r10_item=30,32,34,36,31,33,35,37 trigger1_r10=40 "
                "ul_FreqInfo_r10_element= extendedPHR_r10= tdd_Config_r10_element= cqi_pmi_ConfigIndex=28,33");
  expect_fields(packets[2],
                "pucch_Format_r10=channelSelection-r10 n1PUCCH_AN_CS_r10= tdd_AckNackFeedbackMode= "
                "eimta_UL_DL_ConfigIndex_r12=1 setConfigId_r11= sCellIndex_r10= altCQI_Table_r12=");
  expect_fields(packets[3], "pucch_Format_r10= tdd_AckNackFeedbackMode=multiplexing eimta_RNTI_r12=");
}

TEST(Messages, RefuseWhatHasNoEncoding) {
  EXPECT_EQ(written(write_dl_ccch, ConnectionReject{17}), Bytes{});
  EXPECT_EQ(written(write_dl_dcch, Other{}), Bytes{});
  EXPECT_EQ(written(write_dl_ccch, connection_setup({}, {{.p_a_db = -2}})), Bytes{});
  EXPECT_EQ(write_dl_dcch(ConnectionRelease{}, {}), 0);

  const std::vector<lte::Cell> cells = {{.eimta = lte::EimtaConfig{}}};
  lte::UeConfig config{{}, numbered_resources()};
  EXPECT_TRUE(reconfiguration(cells, {}, config, {}));
  ++config.resources.more_csi[0].resource;
  EXPECT_FALSE(reconfiguration(cells, {}, config, {}));
}

// Laid out by hand from the ASN.1.
TEST(Messages, ReadWhatEbbDoesNotWrite) {
  // A registered MME with its PLMN, the NAS message AB CD, and a non-critical extension.
  const auto complete = read_ul_dcch(from_hex("22318008060004080aaf34"));
  ASSERT_TRUE(complete);
  EXPECT_EQ(std::get<SetupComplete>(*complete).nas, (NasPdu{0xAB, 0xCD}));

  for (const char* other : {"0810", "8000"}) {  // MeasurementReport, and a later class.
    EXPECT_TRUE(std::holds_alternative<Other>(read_ul_dcch(from_hex(other)).value()));
  }
  const UlCcch voice_call = read_ul_ccch(from_hex("50000000001c")).value();
  EXPECT_EQ(std::get<ConnectionRequest>(voice_call).cause, EstablishmentCause::other);
  EXPECT_FALSE(read_ul_ccch(from_hex("600000000000"))) << "a critical extension";
}

TEST(Messages, AnySeatOfAnyCellsCanBeSignalledAndReadBack) {
  EXPECT_TRUE(rc::check([] {
    std::vector<lte::Cell> cells(pick(1, lte::kMaxCarriers));
    lte::UeProfile profile{.ack_mode = AckMode::format3,
                           .transmission_mode = pick(2, 4),
                           .dl_qam256 = pick(0, 1) == 1,
                           .extensions = false,
                           .epdcch = true,
                           .carriers = {},
                           .cross_carrier = pick(0, 1) == 1,
                           .ul_aggregation = pick(0, 1) == 1};
    for (lte::Cell& cell : cells) {
      profile.carriers.push_back(profile.carriers.size());
      cell = {.prbs = 25 * pick(1, 4), .ports = 2, .tdd = {pick(0, 6), pick(0, 9)}, .pucch = {.n_rb_cqi = 4}};
      if (cell.tdd.config != 5 && pick(0, 1) == 1) cell.eimta = {.dl_reference = 5};
      lte::EpdcchSet set;
      for (int left = 2 << pick(0, 2), prb = -1; left > 0; --left)
        set.prbs.push_back(prb = pick(prb + 1, cell.prbs - left));
      cell.epdcch = {{set}, std::nullopt, static_cast<unsigned>(pick(1, 0x3FF))};
    }
    mac::Settings settings{.max_ues = pick(1, 64)};
    settings.population = lte::population_of(cells, {&profile, 1}, settings.max_ues);
    const lte::UeResources resources =
        mac::Seating(cells[0], settings)
            .resources(pick(0, settings.max_ues - 1), std::nullopt, lte::connection_of(cells, {profile}));
    const auto message = reconfiguration(cells, {}, {profile, resources}, {});
    RC_ASSERT(message.has_value());
    const Bytes bytes = written(write_dl_dcch, *message);
    RC_ASSERT(!bytes.empty() && std::ssize(bytes) + NasPdu::capacity() + 3 <= kMaxDownlinkBytes);

    const auto read = std::get<Reconfiguration>(read_dl_dcch(bytes, cells[0]).value());
    RC_ASSERT(written(write_dl_dcch, read) == bytes);
    RC_ASSERT(read.radio.physical.serving.epdcch.value().sets[0].prbs == cells[0].epdcch->sets[0].prbs);
    RC_ASSERT(!read_dl_dcch(std::span(bytes).first(pick(0, std::ssize(bytes) - 1)), cells[0]));
  }));
}

}  // namespace
}  // namespace ebb::rrc
