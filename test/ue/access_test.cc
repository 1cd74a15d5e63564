// Random access, time alignment, and coming and going. Expected times are worked out from TS 36.321 §5.1 and
// §5.2 and TS 36.213 §6, for configuration 1 (DSUUDDSUUD) unless a test says otherwise.

#include "lte/grant.h"
#include "traffic/messages.h"
#include "ue/script.h"

namespace ebb::ue {
namespace {

namespace pdu = mac::pdu;
using testing::ElementsAre;
using testing::IsEmpty;

class Access : public Script {
 protected:
  Access() { cell.prach.config_index = 5; }  // Subframe 2.

  void page(int time, int index) {
    blocks[time].resize(6);
    traffic::write_paging({index}, blocks[time]);
    pdcch(time, assignment(0, false), lte::kPagingRnti);
  }
  void order(int time, int preamble) { pdcch(time, {.order = lte::PdcchOrder{preamble}}); }
  /// A packet every 1.6 s.
  void use_rare_packets() { settings.traffic.channels[0].ul = {traffic::Model::packets, 0.0001, 20}; }
};

TEST_F(Access, TakesFourMessages) {
  ASSERT_EQ(await_preamble(), 12);
  EXPECT_EQ(sent_at[12].advance_ts, 0);
  respond(12,
          {.timing_advance = 5, .grant = lte::pack_rar_grant(cell, {{4, 3}, 0, 5}), .temporary_rnti = kRnti});
  run_to(28);
  // The response is in 15, and the first uplink subframe from 21 on is 22.
  ASSERT_THAT(pusch_times(), ElementsAre(22));
  const Sent& msg3 = sent_at[22];
  EXPECT_EQ(msg3.pusch->pusch.rnti, kRnti);
  EXPECT_EQ(msg3.pusch->pusch.prbs, (lte::PrbRange{4, 3}));
  EXPECT_EQ(msg3.pusch->pusch.block.bits, 56);
  EXPECT_EQ(msg3.pusch->power_db, 4);
  EXPECT_EQ(msg3.advance_ts, 80);
  EXPECT_EQ(traffic::read_request(elements(22).at(0))->ue, kIndex);
  EXPECT_EQ(ue->state(), State::connecting);

  send_msg4(29, 22);
  run_to(30);
  EXPECT_EQ(ue->state(), State::connected);
  ASSERT_THAT(pucch_times(), ElementsAre(33));
  EXPECT_EQ(sent_at[33].pucch->pucch.format, lte::PucchFormat::f1a);
  EXPECT_EQ(sent_at[33].uci.ack, lte::Bits(1, 1));
}

TEST_F(Access, UplinkDelayPutsMsg3OneUplinkSubframeLater) {
  respond(await_preamble(),
          {.grant = lte::pack_rar_grant(cell, {.prbs = {4, 3}, .delay = true}), .temporary_rnti = kRnti});
  run_to(28);
  EXPECT_THAT(pusch_times(), ElementsAre(23));
}

TEST_F(Access, RampsUnansweredPreamblesAndGivesUp) {
  cell.rach.max_preambles = 3;
  run_to(64);
  // Each window covers the ten subframes from the third after its preamble.
  EXPECT_THAT(preamble_times(), ElementsAre(12, 32, 52));
  EXPECT_EQ(sent_at[52].preamble->power_db, 4);
  EXPECT_EQ(ue->stats().access_failures, 1);
  EXPECT_EQ(sent_at[await_preamble()].preamble->power_db, 0);
}

TEST_F(Access, BacksOffAsTold) {
  cell.rach.max_preambles = 200;
  int longest = 0;
  for (int attempt = 0, last = await_preamble(); attempt < 30; ++attempt) {
    blocks[last + 3] = {0x08};  // 160 ms.
    pdcch(last + 3, assignment(0, false), 3);
    const int next = await_preamble();
    longest = std::max(longest, next - std::exchange(last, next));
  }
  EXPECT_GT(longest, 120);
  EXPECT_LE(longest, 180);
}

TEST_F(Access, Msg3IsRepeatedOnNackAndByGrant) {
  respond(await_preamble());
  nacks = {26, 46, 56};
  lte::Dci again = grant(true);
  again.blocks[0].mcs = 31;
  pdcch(36, again);
  run_to(70);
  ASSERT_THAT(pusch_times(), ElementsAre(22, 32, 42, 52));
  EXPECT_EQ(sent_at[32].pusch->pusch.block.rv, 2);
  EXPECT_EQ(sent_at[42].pusch->pusch.prbs.start, 10);
  EXPECT_EQ(sent_at[52].pusch->pusch.block.rv, 1);
  EXPECT_EQ(sent_at[52].block, sent_at[22].block);
}

TEST_F(Access, LoserOfContentionIsSilentAndTriesAgain) {
  run_to(respond(await_preamble()));
  sent_at[22].block[6] ^= 1;
  send_msg4(29, 22);
  EXPECT_EQ(await_preamble(), 42);
  EXPECT_THAT(pucch_times(), IsEmpty());
  EXPECT_THAT(deliveries, IsEmpty());
  EXPECT_EQ(ue->stats().contentions_lost, 1);
}

TEST_F(Access, Msg4ThatFailsIsNotNackedAndTheTimerRunsOut) {
  run_to(respond(await_preamble()));
  send_msg4(29, 22);
  failures = {{29, 0}};
  EXPECT_EQ(await_preamble(), 92);  // The timer ends in 22 + 64.
  EXPECT_THAT(pucch_times(), IsEmpty());
}

TEST_F(Access, RepeatedMsg4IsAcknowledgedByTheDefaultRules) {
  cell.eimta = lte::EimtaConfig{5};
  settings.profile.ack_mode = lte::AckMode::format3;
  run_to(respond(await_preamble()));
  send_msg4(29, 22);
  send_msg4(39, 22);
  run_to(41);
  EXPECT_THAT(deliveries, ElementsAre(29));
  EXPECT_TRUE(sent_at.at(43).pucch->carries_ack);
}

TEST_F(Access, RejectedUeAcknowledgesAndWaits) {
  run_to(respond(await_preamble()));
  Bytes reject(5);
  traffic::write_reject({500}, reject);
  send_msg4(29, 22, reject);
  EXPECT_GT(await_preamble(), 529);
  EXPECT_THAT(pucch_times(), ElementsAre(33));
  EXPECT_EQ(ue->stats().rejections, 1);
}

TEST_F(Access, TimingAdvanceAppliesFromTheSixthSubframe) {
  use_fdd();
  connect();
  send_control(100, pdu::timing_advance(3));
  pdcch(101, grant(true));
  pdcch(102, grant(true));
  run_to(110);
  EXPECT_EQ(sent_at.at(105).advance_ts, 0);
  EXPECT_EQ(sent_at.at(106).advance_ts, 48);
}

TEST_F(Access, UeOutOfTimeIsSilentUntilOrdered) {
  resources.time_alignment_ms = 500;
  resources.csi.cqi_config_index = 8;  // Subframe 2 of each frame.
  connect();
  pdcch(600, assignment(0, true));
  order(700, 60);
  EXPECT_EQ(await_preamble(), 712);
  EXPECT_EQ(pucch_times().back(), 512);  // The timer started with the response, in 15.
  EXPECT_THAT(deliveries, ElementsAre(600));
  EXPECT_EQ(sent_at[712].preamble->index, 60);

  respond(712, {.timing_advance = 9, .temporary_rnti = kRnti});
  run_to(730);
  EXPECT_FALSE(elements(722).contains(pdu::lcid::kCRnti));
  EXPECT_EQ(sent_at.at(732).advance_ts, 144);
}

TEST_F(Access, DataOutOfTimeStartsRandomAccessWithTheCRnti) {
  resources.time_alignment_ms = 500;
  use_rare_packets();
  connect();
  run_to(520);
  const int msg3 = respond(await_preamble(), {.temporary_rnti = 0x99});
  run_to(msg3);
  EXPECT_EQ(sent_at[msg3].pusch->pusch.rnti, 0x99);
  EXPECT_THAT(elements(msg3).at(pdu::lcid::kCRnti), ElementsAre(0, kRnti));
  pdcch(msg3 + 7, grant(true));
  run_to(msg3 + 200);
  EXPECT_TRUE(elements(msg3 + 11).contains(3));
  EXPECT_EQ(preamble_times().size(), 1U);
}

TEST_F(Access, UnansweredRequestsEndInRandomAccessThenANewConnection) {
  settings.traffic.channels[0].ul.model = traffic::Model::full;
  connect();
  // The grant was for 48, so the BSR is due again in 368, and 64 requests follow from 382 on.
  EXPECT_EQ(await_preamble(), 382 + 64 * 20);
  EXPECT_EQ(pucch_times().front(), 382);
  EXPECT_EQ(pucch_times().size(), 64U);
  run_to(now + 220);
  EXPECT_EQ(ue->stats().link_failures, 1);
  EXPECT_FALSE(ue->rnti());
}

TEST_F(Access, ConnectionOutlivesAShortOutageButNotALongOne) {
  connect();
  has_cell = false;
  run_to(300);
  has_cell = true;
  pdcch(310, assignment(0, true));
  run_to(320);
  EXPECT_THAT(pucch_times(), ElementsAre(317));

  has_cell = false;
  run_to(1400);
  EXPECT_EQ(ue->state(), State::searching);
  has_cell = true;
  await_preamble();
  EXPECT_EQ(ue->stats().acquisitions, 3);
}

TEST_F(Access, CellThatRestartsIsJoinedAnew) {
  connect();
  now = 4999;
  run_to(5000);
  EXPECT_EQ(ue->stats().link_failures, 1);
}

TEST_F(Access, IdleUeAnswersOnlyItsOwnPage) {
  settings.presence.wait_for_page = true;
  page(30, kIndex + 32);
  page(40, kIndex);  // Not its frame.
  page(350, kIndex);
  EXPECT_EQ(await_preamble(), 362);
  EXPECT_EQ(ue->stats().pages, 1);
}

TEST_F(Access, SystemInformationIsCheckedAgainstTheSettings) {
  const std::vector<uint8_t> own = {0x60, 0x40, 0x04};
  const std::vector<uint8_t> other = {0x60, 0x40, 0x05};
  settings.system_information = {own};
  for (const auto& [time, sib1] : {std::pair{5, own}, {25, own}, {1285, other}}) {
    blocks[time] = sib1;
    pdcch(time, assignment(0, false), lte::kSiRnti);
  }
  run_to(1300);
  EXPECT_EQ(ue->stats().si_blocks, 1);
  EXPECT_EQ(ue->stats().bad_si_blocks, 1);
}

TEST_F(Access, UeSaysGoodbyeAndComesBack) {
  settings.presence = {.stay_ms = 100, .absence_ms = 300};
  connect();
  pdcch(146, grant(true));
  run_to(200);
  EXPECT_TRUE(sent_at.at(142).pucch->carries_sr);
  EXPECT_TRUE(traffic::is_goodbye(elements(152).at(traffic::kSignallingLcid)));
  EXPECT_EQ(ue->state(), State::off);
  EXPECT_EQ(await_preamble(), 502);
}

TEST_F(Access, UeStartsLateAndLeavesSilently) {
  settings.presence = {.start_ms = 50};
  EXPECT_EQ(await_preamble(), 62);

  ue.reset();
  settings.presence = {.stay_ms = 100, .goodbye = false};
  connect(1000);
  run_to(2000);
  EXPECT_THAT(sent_at, IsEmpty());
  EXPECT_EQ(ue->stats().departures, 1);
}

}  // namespace
}  // namespace ebb::ue
