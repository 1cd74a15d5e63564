#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <malloc.h>

#include <deque>

#include "config/cell_file.h"
#include "lte/link_curve.h"
#include "lte/mcs.h"
#include "sim/model/information.h"
#include "sim/model/model_phy.h"
#include "sim/model/model_receiver.h"
#include "sim/model/survey.h"
#include "sim/simulation.h"

namespace ebb::sim::model {
namespace {

using lte::Modulation;
using lte::PucchFormat;
using radio::Direction;

constexpr lte::Cell kCell{.prbs = 25};
constexpr lte::Tti kTti(2);

template <class Try>
double share(Try passes, int tries = 2000) {
  int passed = 0;
  for (int i = 0; i < tries; ++i) passed += passes(i) ? 1 : 0;
  return static_cast<double>(passed) / tries;
}

TEST(ModelInformation, IsNearTheCapacityOfEachConstellation) {
  const auto bits = [](Modulation modulation, float snr_db) {
    const float sinr = from_db(snr_db);
    EXPECT_NEAR(effective_snr_db(modulation, {&sinr, 1}), snr_db, 0.01);
    return lte::bits_per_symbol(modulation) * information(modulation, {&sinr, 1});
  };
  EXPECT_NEAR(bits(Modulation::qpsk, 0.19F), 1, 0.05);  // The limit of binary signalling at rate 1/2.
  EXPECT_NEAR(bits(Modulation::qam256, 0), 1, 0.01);
  EXPECT_NEAR(bits(Modulation::qam64, 40), 6, 0.01);
  // A peak does not make up for a null.
  EXPECT_LT(effective_snr_db(Modulation::qpsk, std::array{200.F, 0.F}), 1);
}

TEST(ModelCurves, AFitFindsAKnownCurve) {
  const Curve truth{-7.3F, 1.1F};
  lte::Random random(1);
  const Curve found = fit_curve([&](float snr_db) { return !random.chance(truth.failures(snr_db)); }, 2000);
  EXPECT_NEAR(found.half_db, truth.half_db, 0.15);
  EXPECT_NEAR(found.spread_db, truth.spread_db, 0.15);
  EXPECT_NEAR(truth.failures(truth.tenth_db()), 0.1, 1e-3);
}

// If this fails after a change to a receiver, run `ebb curves`.
TEST(ModelCurves, PredictThePhyBetweenTheirPoints) {
  for (const BlockTest& test : {BlockTest{Direction::downlink, Modulation::qam16, 15, 0.52F},
                                BlockTest{Direction::uplink, Modulation::qpsk, 3, 0.4F},
                                BlockTest{Direction::uplink, Modulation::qam64, 12, 0.8F}}) {
    const float measured_db = measure_block(test, 120).tenth_db();
    EXPECT_NEAR(block_curve(test.direction, test.modulation, test.code_rate, test.elements()).tenth_db(),
                measured_db, 0.4);
    EXPECT_NEAR(lte::required_snr_db(test.modulation, test.code_rate), measured_db, 1);
  }
  EXPECT_NEAR(control_curve(39 + kDciCrcBits, 72).tenth_db(), fit_curve(dci_trial({39, 2}), 400).tenth_db(),
              0.7);
}

TEST(ModelHarq, TransmissionsOfOneBlockAddUp) {
  const std::array<uint8_t, 2> bytes = {1, 2};
  lte::Random random(1);
  const auto passes = [&](float snr_db, std::initializer_list<std::pair<int, int>> rvs_and_blocks) {
    return share(
        [&](int) {
          SoftBlock soft;
          bool passed = false;
          for (const auto& [rv, block] : rvs_and_blocks) {
            passed = soft.decode(Direction::downlink,
                                 {{2000, Modulation::qam16, rv}, {&bytes[block], 1}, 800, snr_db}, random);
          }
          return passed;
        },
        200);
  };
  EXPECT_EQ(passes(11, {{0, 0}}), 1);
  EXPECT_EQ(passes(11, {{2, 0}}), 0);
  EXPECT_EQ(passes(5, {{0, 0}}), 0);
  EXPECT_EQ(passes(5, {{0, 0}, {2, 0}}), 1);
  EXPECT_EQ(passes(5, {{0, 0}, {2, 1}}), 0);
}

TEST(ModelUe, MissesDcisByTheirLevelAndReadsOnlyItsSearchSpace) {
  const lte::Cell cell{.prbs = 50, .duplex = lte::Duplex::fdd};
  const DelayPhasors phasors(cell);
  const auto request = std::make_unique<lte::DownlinkRequest>();
  request->cfi = 3;
  const Broadcast broadcast{request.get()};
  ModelPhy phy(phasors, broadcast,
               {.settings = {.rx_antennas = 1}, .channel = {.snr_db = kMeasured.dcis[1].half_db}}, 1);
  const auto found = [&](lte::CceRange cces) {
    request->pdcch = {{.rnti = 70, .cces = cces, .payload = lte::Bits::zeros(27)}};
    return share([&](int i) {
      request->tti = lte::Tti(i);
      return !phy.find_dcis({.rnti = 70, .bits = 27, .common = true}).empty();
    });
  };
  EXPECT_NEAR(found({4, 4}), 0.5, 0.05);
  EXPECT_GT(found({8, 8}), 0.9);
  EXPECT_EQ(found({16, 8}), 0);
}

class ModelEnb : public testing::Test {
 protected:
  lte::UeTransmission& add_ue(float snr_db, float timing_ts = 0) {
    lte::UeTransmission& sent = sent_.emplace_back();
    arrivals_.push_back(
        {&sent, &links_.emplace_back(phasors_, radio::ChannelSettings{.snr_db = snr_db}, 1), timing_ts});
    return sent;
  }
  const lte::UplinkIndication& receive(const lte::UplinkRequest& request) {
    receiver_.receive(request, arrivals_, 1, indication_);
    return indication_;
  }
  lte::PuschResult receive(const lte::Pusch& pusch) {
    return receive({.tti = kTti, .pusch = {{.pusch = pusch}}}).pusch[0];
  }
  lte::PucchResult receive(const lte::Pucch& pucch) {
    return receive({.tti = kTti, .pucch = {{pucch}}}).pucch[0];
  }

  const lte::Pusch pusch_{.rnti = 70, .prbs = {5, 3}, .block = lte::ul_block(2, false, 3), .initial_prbs = 3};
  const std::vector<uint8_t> mine_ = std::vector<uint8_t>(pusch_.block.bytes(), 1);
  const std::vector<uint8_t> theirs_ = std::vector<uint8_t>(pusch_.block.bytes(), 2);

 private:
  DelayPhasors phasors_{kCell};
  std::deque<lte::UeTransmission> sent_;
  std::deque<Uplink> links_;
  std::vector<Arrival> arrivals_;
  ModelReceiver receiver_{kCell, 1, 1};
  lte::UplinkIndication indication_{};
};

TEST_F(ModelEnb, CollidingUesShareAPreambleAndOnlyAStrongerMsg3Survives) {
  lte::UeTransmission& first = add_ue(20, 160);
  lte::UeTransmission& second = add_ue(20, 160);
  first.preamble = second.preamble = {{.index = 9}};
  const auto preambles = receive({.tti = kTti, .prach = {lte::PrachOccasion{}}}).preambles;
  ASSERT_EQ(preambles.size(), 1);
  EXPECT_EQ(std::pair(preambles[0].preamble, preambles[0].timing_advance), std::pair(9, 10));
  EXPECT_TRUE(receive({.tti = kTti}).preambles.empty());

  first.pusch = {pusch_, mine_};
  second.pusch = {pusch_, theirs_};
  EXPECT_TRUE(receive(pusch_).detected);
  EXPECT_FALSE(receive(pusch_).crc);
  second.pusch->power_db = 8;
  const lte::UplinkIndication& captured = receive({.tti = kTti, .pusch = {{.pusch = pusch_}}});
  ASSERT_TRUE(captured.pusch[0].crc);
  EXPECT_THAT(captured.blocks[captured.pusch[0].data], testing::ElementsAreArray(theirs_));
}

TEST_F(ModelEnb, APuschThatIsNotAsExpectedIsMisread) {
  lte::UeTransmission& ue = add_ue(30);
  ue.pusch = {pusch_, mine_};
  ue.pusch->pusch.uci.ack_bits = 2;
  ue.uci.ack = lte::Bits(0b11, 2);
  const auto changed = [&](auto change) {
    lte::Pusch expected = pusch_;
    expected.uci.ack_bits = 2;
    change(expected);
    const lte::PuschResult result = receive(expected);
    return std::tuple(result.detected, result.crc, result.ack_detected);
  };
  EXPECT_EQ(changed([](lte::Pusch&) {}), std::tuple(true, true, true));
  EXPECT_EQ(changed([](lte::Pusch& pusch) { pusch.uci.ack_bits = 4; }), std::tuple(true, true, false));
  EXPECT_EQ(changed([](lte::Pusch& pusch) { pusch.uci.ack_bundled = 2; }), std::tuple(true, true, false));
  EXPECT_EQ(changed([](lte::Pusch& pusch) { pusch.uci.cqi_bits[0] = 4; }), std::tuple(true, false, true));
  EXPECT_EQ(changed([](lte::Pusch& pusch) { pusch.block.rv = 2; }), std::tuple(true, false, true));
  EXPECT_EQ(changed([](lte::Pusch& pusch) { pusch.prbs.start = 6; }), std::tuple(false, false, false));

  lte::Pusch stray = pusch_;
  stray.prbs = {4, 6};
  add_ue(45).pusch = {stray, theirs_};
  EXPECT_FALSE(receive(pusch_).crc);
}

TEST_F(ModelEnb, APucchIsHeardByItsResourceWhoeverSendsIt) {
  const lte::Pucch expected{.rnti = 70, .format = PucchFormat::f1b, .resource = 5, .ack_bits = 2};
  lte::UeTransmission& other = add_ue(20);
  other.pucch = {{.rnti = 71, .format = PucchFormat::f1a, .resource = 6, .ack_bits = 1}};
  other.uci.ack = lte::Bits(1, 1);
  EXPECT_FALSE(receive(expected).detected);
  other.pucch->pucch.resource = 5;
  EXPECT_EQ(receive(expected).uci.ack, lte::Bits(0b11, 2));

  lte::UeTransmission& ue = add_ue(20);
  ue.pucch = {expected};
  ue.uci.ack = lte::Bits(0b01, 2);
  EXPECT_LT(share([&](int) { return receive(expected).uci.ack == ue.uci.ack; }), 0.5);

  ue.pucch = {{.rnti = 70, .format = PucchFormat::f3, .ack_bits = 8}};
  ue.uci.ack = lte::Bits(0xFF, 8);
  lte::Pucch longer = ue.pucch->pucch;
  EXPECT_EQ(receive(longer).uci.ack, ue.uci.ack);
  ++longer.ack_bits;
  EXPECT_LT(share([&](int) { return receive(longer).uci.ack.field(0, 8) == 0xFF; }), 0.02);
}

Scenario scenario_of(const std::string& yaml) { return config::parse_cell_file(yaml, {}).scenario; }

Summary checked(const Simulation& simulation) {
  Summary summary = simulation.summary();
  EXPECT_EQ(summary.violations(), 0);
  EXPECT_EQ(summary.corrupt_blocks(), 0);
  EXPECT_THAT(summary.discrepancies, testing::IsEmpty());
  return summary;
}

Summary run(const std::string& yaml, int subframes, const Simulation::Options& options = {PhyKind::model}) {
  Simulation simulation(scenario_of(yaml), options);
  simulation.run(subframes);
  return checked(simulation);
}

constexpr const char* kSixteenUes = R"(
  cells: [{bandwidth_mhz: 5, rx_antennas: 2, srs: on}]
  ues: [{count: 16, channel: {model: eva, snr_db: 15}, traffic: {dl: full, ul: full}}])";

TEST(ModelCell, OneSeedGivesOneResultOnAnyThreads) {
  const Summary one = run(kSixteenUes, 400);
  const Summary two = run(kSixteenUes, 400, {PhyKind::model, 2});
  EXPECT_GT(one.dl.account.retransmissions, 0);
  for (size_t ue = 0; ue < one.ues.size(); ++ue) {
    EXPECT_EQ(one.ues[ue].dl.account.delivered_bits, two.ues[ue].dl.account.delivered_bits);
    EXPECT_EQ(one.ues[ue].ul.account.delivered_bits, two.ues[ue].ul.account.delivered_bits);
  }
}

TEST(ModelCell, BlocksThatFindNoRoomAreWithdrawnAndTheCountsAgree) {
  const Summary summary = run(R"(
    cells: [{bandwidth_mhz: 1.4}]
    mac: {link_timeout_ms: 100000}
    ues: [{drx: {cycle_ms: 320, inactivity: 1, retransmission: 1}, loss: {dci: 0.3}}])",
                              2000);
  EXPECT_GT(summary.mac.dl.withdrawn, 10);
}

TEST(ModelCell, NoSpsBlockIsExpectedBeforeItsActivationFindsRoom) {
  const Summary summary = run(R"(
    cells: [{bandwidth_mhz: 3}]
    ues: [{count: 6, ul_sps: {bytes: 16}, channel: {snr_db: 3}, traffic: {ul: {files_per_s: 10, file_kb: 0.01}}}])",
                              2000);
  EXPECT_GT(summary.mac.blocked_dcis, 0);
  for (const UeSummary& ue : summary.ues) EXPECT_GT(ue.ul.received.files, 0);
}

TEST(ModelCell, AUePastTheLimitIsTurnedAwayAndCounted) {
  const Summary summary = run("{mac: {max_ues: 20}, cells: [{}], ues: [{count: 23}]}", 900);
  EXPECT_EQ(summary.mac.ues, 20);
  EXPECT_GE(summary.mac.rejected, 3);
  int turned_away = 0;
  for (const UeSummary& ue : summary.ues) {
    turned_away += ue.at_ue->rejections > 0 ? 1 : 0;
    EXPECT_NE(ue.at_ue->rejections > 0, ue.dl.account.delivered > 0);
  }
  EXPECT_EQ(turned_away, 3);
}

TEST(SlowModelCell, ThroughputIsWithinATenthOfTheSamples) {
  const Summary model = run(kSixteenUes, 1000);
  const Summary samples = run(kSixteenUes, 1000, {PhyKind::samples});
  EXPECT_NEAR(model.mbps(model.dl) / samples.mbps(samples.dl), 1, 0.1);
  EXPECT_NEAR(model.mbps(model.ul) / samples.mbps(samples.ul), 1, 0.1);
}

TEST(SlowModelCell, ServesACrowdFairly) {
  const Summary summary = run(R"(
    cells: [{rx_antennas: 2}]
    ues: [{count: 256, channel: {model: eva, snr_db: 15}, traffic: {dl: full, ul: full}}])",
                              4000);
  EXPECT_EQ(summary.mac.ues, 256);
  for (const UeSummary& ue : summary.ues) {
    EXPECT_GT(ue.dl.received.delivered_bytes, 0);
    EXPECT_GT(ue.ul.received.delivered_bytes, 0);
  }
  EXPECT_GE(summary.fairness(&UeSummary::dl), 0.9);
  EXPECT_GE(summary.fairness(&UeSummary::ul), 0.9);
}

TEST(SlowModelCell, TenThousandVisitsLeaveNothingBehind) {
  // The last UE comes only after all the visits.
  Simulation simulation(scenario_of(R"(
    cells: [{bandwidth_mhz: 10}]
    ues:
      - &visitor
        count: 48
        presence: {stay_ms: 40, absence_ms: 20, random: true}
        channel: {snr_db: 15}
        traffic: {dl: {mbps: 0.1}, ul: {mbps: 0.05}}
      - {<<: *visitor, count: 8, presence: {stay_ms: 40, absence_ms: 20, random: true, goodbye: false}}
      - {presence: {start_ms: 36000}, traffic: {dl: {mbps: 0.1}, ul: {mbps: 0.1}}})"),
                        {PhyKind::model});
  const auto heap_bytes = [] { return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd); };
  simulation.run(6000);
  const double warm = heap_bytes();
  simulation.run(30'000);
  EXPECT_NEAR(heap_bytes(), warm, 256 << 10);
  EXPECT_GE(checked(simulation).mac.released, 10'000);

  simulation.run(500);
  const Summary summary = checked(simulation);
  EXPECT_EQ(summary.mac.admitted - summary.mac.released, summary.mac.ues);
  EXPECT_GT(summary.ues.back().dl.received.delivered_bytes, 0);
  EXPECT_GT(summary.ues.back().ul.received.delivered_bytes, 0);
}

}  // namespace
}  // namespace ebb::sim::model
