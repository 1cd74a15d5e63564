#include "upper/traffic_upper.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <vector>

namespace ebb::upper {
namespace {

using lte::Tti;

constexpr traffic::Flow kPackets{.model = traffic::Model::packets, .mbps = 0.8, .packet_bytes = 100};
constexpr traffic::Settings kTraffic{{{.dl = kPackets, .ul = kPackets}}};
constexpr int kLcid = 3;
constexpr int kPaged = 1;

// A real MAC plans the subframes; the test plays its random access.
class TrafficUpperTest : public testing::Test {
 protected:
  TrafficUpperTest() { upper_.attach(mac_); }

  lte::Rnti connect(int ue) {
    const auto request = traffic::write_request({ue, 1});
    const lte::Rnti rnti = mac_.admit(upper_.identify(request).value()).value();
    upper_.write_setup(rnti, request, *mac_.ue_config(rnti), sdu_);
    EXPECT_EQ(traffic::read_setup(sdu_).value().sr.resource, mac_.ue_config(rnti)->resources.sr.resource);
    upper_.connected(rnti);
    return rnti;
  }

  void run(int subframes) {
    for (int i = 0; i < subframes; ++i, ++now_) mac_.plan(now_, plans_);
  }

  const std::vector<lte::Cell> cells_ = {
      {.prbs = 25, .pucch = {.n1_an = 12}, .prach = {.frequency_offset = 4}}};
  const std::vector<Subscriber> subscribers_ = {{.profile = {.category = 3}, .traffic = kTraffic},
                                                {.traffic = kTraffic, .waits_for_page = true}};
  TrafficUpper upper_{cells_[0], subscribers_, 1};
  mac::Mac mac_{{.dl_mcs = 10}, cells_, upper_};
  std::vector<mac::Plan> plans_ = std::vector<mac::Plan>(1);
  std::vector<uint8_t> sdu_ = std::vector<uint8_t>(200);
  Tti now_{};
};

TEST_F(TrafficUpperTest, KnowsOnlyItsSubscribers) {
  EXPECT_EQ(upper_.identify(traffic::write_request({0, 1})).value().category, 3);
  EXPECT_FALSE(upper_.identify(traffic::write_request({2, 1})));
  EXPECT_FALSE(upper_.identify({}));
  EXPECT_EQ(upper_.queued_bytes(999, kLcid), 0);
  EXPECT_EQ(upper_.pull(999, kLcid, sdu_), 0);
}

TEST_F(TrafficUpperTest, AGoodbyeFreesTheUeAndItsFiguresOutliveIt) {
  const lte::Rnti first = connect(0);
  run(30);
  const int64_t blocks = upper_.record(0).mac.dl.blocks;
  ASSERT_GT(blocks, 0);
  upper_.deliver(first, traffic::kSignallingLcid, traffic::kGoodbye);
  run(100);
  EXPECT_FALSE(upper_.ue_of(first));
  EXPECT_EQ(mac_.stats().ues, 0);

  const SoftwareRecord gone = upper_.record(0);
  EXPECT_EQ(std::tuple(gone.connected, gone.goodbyes, gone.mac.dl.dropped), std::tuple(false, 1, blocks));
  EXPECT_NEAR(gone.traffic.sent.offered_bytes, 30 * 100, 200);
  EXPECT_EQ(gone.traffic.sent.offered_bytes, gone.traffic.sent.sent_bytes + gone.traffic.sent.dropped_bytes);

  connect(0);
  run(30);
  EXPECT_EQ(upper_.record(0).connections, 2);
  EXPECT_EQ(upper_.record(0).mac.dl.blocks, mac_.stats().dl.blocks);
  EXPECT_GT(upper_.record(0).mac.dl.blocks, blocks);
}

TEST_F(TrafficUpperTest, AUeThatConnectsAnewLosesItsOldRnti) {
  const lte::Rnti first = connect(0);
  run(5);
  const lte::Rnti second = connect(0);
  run(1);
  EXPECT_EQ(mac_.ue_config(first), nullptr);
  EXPECT_EQ(upper_.ue_of(second), 0);
  EXPECT_TRUE(upper_.record(0).connected);
}

TEST_F(TrafficUpperTest, TimesTheUplinkByTheSubframeThatCarriedIt) {
  const lte::Rnti rnti = connect(0);
  traffic::Endpoint ue(kTraffic, traffic::Direction::uplink, 0, 1);
  ue.advance(Tti(12));
  const int size = ue.pull(kLcid, sdu_);
  run(12 + mac::kPlanAhead);
  upper_.deliver(rnti, kLcid, std::span(sdu_).first(size));
  EXPECT_EQ(upper_.record(0).traffic.received.delivered_bytes, 100);
  EXPECT_EQ(upper_.record(0).traffic.received.max_delay_ms, 1);
}

TEST_F(TrafficUpperTest, PagesAnIdleUeAtItsOccasionUntilItConnects) {
  const auto page = [&](int tti) {
    upper_.start_subframe(Tti(tti));
    const int size = upper_.pull_paging(Tti(tti), sdu_);
    return traffic::read_paging(std::span(sdu_).first(size)).value_or(traffic::Paging{});
  };
  EXPECT_THAT(page(0), testing::IsEmpty());
  EXPECT_THAT(page(10), testing::ElementsAre(kPaged));
  EXPECT_THAT(page(20), testing::IsEmpty());
  EXPECT_THAT(page(330), testing::ElementsAre(kPaged));
  EXPECT_GT(upper_.queued_bytes(connect(kPaged), kLcid), 320 * 100);
  EXPECT_THAT(page(650), testing::IsEmpty());
}

}  // namespace
}  // namespace ebb::upper
