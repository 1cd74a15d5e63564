#include <gtest/gtest.h>

#include <deque>
#include <limits>
#include <memory>
#include <vector>

#include "mac/built_in.h"
#include "mac/mac.h"
#include "mac/pdu/control.h"
#include "mac/share.h"

namespace ebb::mac {
namespace {

using lte::Tti;

/// Has an endless downlink queue for every UE.
class FullUpper final : public Upper {
 public:
  void start_subframe(Tti /*tti*/) override {}
  std::optional<lte::UeProfile> identify(std::span<const uint8_t> /*request*/) override { return std::nullopt; }
  int write_setup(lte::Rnti, std::span<const uint8_t>, const lte::UeConfig&, std::span<uint8_t>) override {
    return 0;
  }
  int write_reject(std::span<const uint8_t> /*request*/, std::span<uint8_t> /*sdu*/) override { return 0; }
  void connected(lte::Rnti /*rnti*/) override {}
  void released(lte::Rnti /*rnti*/, ReleaseCause cause) override { causes.push_back(cause); }
  int queued_bytes(lte::Rnti /*rnti*/, int /*lcid*/) override { return 1 << 20; }
  int pull(lte::Rnti /*rnti*/, int /*lcid*/, std::span<uint8_t> sdu) override {
    return static_cast<int>(sdu.size());
  }
  void deliver(lte::Rnti /*rnti*/, int /*lcid*/, std::span<const uint8_t> /*sdu*/) override {}
  std::span<const uint8_t> system_information(int /*index*/) override { return {}; }
  int pull_paging(Tti /*tti*/, std::span<uint8_t> /*message*/) override { return 0; }

  std::vector<ReleaseCause> causes;
};

lte::Bits ones(int size) { return lte::Bits(~uint64_t{0}, size); }

/// The MAC of a 5 MHz FDD cell with one UE that acknowledges everything and always has more to send.
class SchedulerTest : public testing::Test {
 protected:
  void start(const Settings& settings = {}, const Strategies& strategies = {}) {
    const lte::Cell cell{.earfcn = 300,
                         .prbs = 25,
                         .duplex = lte::Duplex::fdd,
                         .pucch = {.n1_an = 4},
                         .prach = {.frequency_offset = 3}};
    mac = std::make_unique<Mac>(settings, std::span(&cell, 1), upper, strategies);
    rnti = mac->admit({}).value();
  }

  lte::UplinkIndication answer(const lte::UplinkRequest& request) const {
    lte::UplinkIndication found;
    const lte::LinkMeasure link{snr_db, 0};
    for (const lte::PuschReception& reception : request.pusch) {
      const lte::UciFormat& uci = reception.pusch.uci;
      const lte::BlockRef data = found.blocks.allocate(reception.pusch.block.bytes());
      if (data.size > 0) {
        pdu::PduWriter writer(found.blocks[data]);
        writer.add(pdu::short_bsr(3, 1 << 20));
        writer.finish();
      }
      found.pusch.push_back(
          {true, data.size > 0, data, {ones(uci.ack_bits), {}, ones(uci.cqi_bits[0])}, true, true, link});
    }
    for (const lte::PucchReception& reception : request.pucch) {
      found.pucch.push_back({true, {ones(reception.pucch.ack_bits), {}, ones(reception.pucch.csi_bits)}, link});
    }
    return found;
  }

  /// Plans one subframe, after handing over the results that are `delay` subframes older than they should be.
  const Plan& step(int delay = 0) {
    while (!requests.empty() && requests.front().tti <= now - kPlanAhead - delay) {
      mac->receive(0, requests.front(), answer(requests.front()));
      requests.pop_front();
    }
    mac->plan(now, {plan.get(), 1});
    requests.push_back(plan->uplink);
    ++now;
    return *plan;
  }
  void run(int subframes) {
    for (int i = 0; i < subframes; ++i) step();
  }
  UeStats stats() const { return mac->ue_stats(rnti).value(); }

  FullUpper upper;
  std::unique_ptr<Mac> mac;
  std::unique_ptr<Plan> plan = std::make_unique<Plan>();
  std::deque<lte::UplinkRequest> requests;
  Tti now{100};
  lte::Rnti rnti = 0;
  float snr_db = 25;
};

TEST_F(SchedulerTest, ALateResultHoldsItsBlockAndStillCounts) {
  start();
  run(60);
  const UeStats before = stats();
  for (int i = 0; i < 40; ++i) {
    for (const lte::Phich& phich : step(2).downlink.phich) EXPECT_TRUE(phich.ack) << "an unknown block is held";
  }
  run(20);
  EXPECT_GT(mac->stats().late_results, 10);
  EXPECT_GT(stats().ul.confirmed, before.ul.confirmed + 20);
  EXPECT_EQ(stats().ul.retransmissions, 0);
  EXPECT_EQ(stats().dl.retransmissions, 0);
}

TEST_F(SchedulerTest, SkippedSubframesAreMadeUpForByHarq) {
  start();
  run(60);
  requests.clear();
  now = now + 9;
  run(60);
  const UeStats after = stats();
  EXPECT_GT(after.dl.retransmissions, 0);
  EXPECT_GT(after.ul.retransmissions, 0);
  EXPECT_EQ(after.dl.dropped + after.ul.dropped, 0);
  EXPECT_LT(std::max(after.dl.oldest_ms, after.ul.oldest_ms), 10);
}

TEST_F(SchedulerTest, ASilentUeIsReleasedAndItsSeatComesFree) {
  start({.max_ues = 1, .link_timeout_ms = 100});
  EXPECT_FALSE(mac->admit({}));
  for (int i = 0; i < 150; ++i) {
    requests.clear();
    step();
  }
  EXPECT_EQ(upper.causes, std::vector{ReleaseCause::link_lost});
  const CellStats cell = mac->stats();
  EXPECT_EQ(cell.dl.blocks, cell.dl.dropped);
  EXPECT_NE(mac->admit({}).value(), rnti);
}

TEST_F(SchedulerTest, MeasurementsThatAreNotNumbersLeaveNoTrace) {
  start();
  run(40);
  snr_db = std::numeric_limits<float>::quiet_NaN();
  run(20);
  snr_db = 25;
  run(80);
  EXPECT_NEAR(stats().pusch_snr_db, 25, 1);
  EXPECT_GT(stats().ul.mcs, 20);
}

TEST_F(SchedulerTest, AProgramCanBringItsOwnPolicy) {
  struct Favouritism final : Policy {
    float weight(float /*rate*/, const Service& service) const override { return service.average_bits; }
  } policy;
  start({}, {.policy = &policy});
  const lte::Rnti other = mac->admit({}).value();
  run(300);
  const auto [less, more] = std::minmax({stats().dl.confirmed_bits, mac->ue_stats(other)->dl.confirmed_bits});
  EXPECT_GT(more, 10 * less);
}

std::vector<Rbgs> shares(std::vector<Claim> claims, PolicyKind policy = PolicyKind::proportional_fair) {
  std::vector<Claim*> pointers;
  pointers.reserve(claims.size());
  for (Claim& claim : claims) pointers.push_back(&claim);
  share(built_in_policy(policy), 6, all_rbgs(6), kServiceMemory, pointers);
  std::vector<Rbgs> rbgs;
  rbgs.reserve(claims.size());
  for (const Claim& claim : claims) rbgs.push_back(claim.rbgs);
  return rbgs;
}

TEST(Share, EachUeGetsTheGroupsThatSuitIt) {
  const std::array<float, 6> low = {2, 2, 2, 1, 1, 1};
  const std::array<float, 6> high = {1, 1, 1, 2, 2, 2};
  EXPECT_EQ(shares({{{1000}, 1e6F, 0, 100, low}, {{1000}, 1e6F, 0, 100, high}}),
            (std::vector<Rbgs>{0b000111, 0b111000}));
}

TEST(Share, UrgentBitsComeFirstAndNoFurther) {
  EXPECT_EQ(shares({{{1}, 1e6F, 0, 500}, {{1e6F}, 1e6F, 150, 100}}, PolicyKind::max_rate),
            (std::vector<Rbgs>{0b111100, 0b000011}));
}

TEST(Share, AShortQueueLeavesTheRestUnused) {
  EXPECT_EQ(shares({{{1}, 250, 0, 100}}), std::vector<Rbgs>{0b000111});
}

int chosen(const Demand& demand) {
  // SIB1 0 with reference 5, and a DwPTS worth three quarters.
  const std::vector<PatternOffer> offers = {
      {lte::Pattern(0), 3.5F, 3.5F, 6},   {lte::Pattern(6), 4.5F, 2.5F, 5}, {lte::Pattern(1), 5.5F, 1.5F, 4},
      {lte::Pattern(3), 6.75F, 1.75F, 3}, {lte::Pattern(2), 7.5F, 1.5F, 2}, {lte::Pattern(5), 8.75F, 0.75F, 1}};
  return offers[FairPatternChooser().choose(demand, offers)].pattern.index();
}

TEST(FairPatternChooser, FollowsTheLoad) {
  constexpr Load kFull{10, 1};
  EXPECT_EQ(chosen({}), 0);
  EXPECT_EQ(chosen({.adaptive_downlink = kFull}), 5);
  EXPECT_EQ(chosen({.legacy_downlink = kFull}), 0);
  EXPECT_EQ(chosen({.uplink = kFull}), 0);
  EXPECT_EQ(chosen({.adaptive_downlink = kFull, .uplink = kFull}), 6);
  EXPECT_EQ(chosen({.adaptive_downlink = {4, 1}}), 6) << "no further than it needs";
  EXPECT_EQ(chosen({.adaptive_downlink = kFull, .uplink = {1.8F, 1}}), 2);
}

TEST(FairPatternChooser, LeansToTheDirectionThatHasWaited) {
  EXPECT_EQ(chosen({.adaptive_downlink = {10, 1}, .uplink = {10, 3}}), 0);
  EXPECT_EQ(chosen({.adaptive_downlink = {10, 3}, .uplink = {10, 1}}), 3);
}

}  // namespace
}  // namespace ebb::mac
