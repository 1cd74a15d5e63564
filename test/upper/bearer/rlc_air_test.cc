// Two entities over an air that loses, delays and repeats PDUs.

#include <gtest/gtest.h>

#include <cstring>
#include <deque>
#include <map>

#include "lte/random.h"
#include "upper/bearer/wire.h"
#include "upper/rlc/am.h"
#include "upper/rlc/um.h"

namespace ebb::test {
namespace {

struct Conditions {
  double loss = 0;
  double repeats = 0;
  int max_delay_ms = 0;
  int min_grant = 0;
  int max_grant = 0;
  int min_sdu = 4;
  int max_sdu = 0;
};

/// One direction. Each SDU starts with its number.
class Flow {
 public:
  Flow(rlc::Entity& from, rlc::Entity& to, const Conditions& conditions, uint64_t seed)
      : from_(from), to_(to), conditions_(conditions), random_(seed) {}

  void offer(int bytes) {
    while (bytes > 0) {
      Bytes sdu = counting(between(conditions_.min_sdu, conditions_.max_sdu), random_.below(256));
      std::memcpy(sdu.data(), &offered_, sizeof offered_);
      if (!from_.push(sdu)) return;
      bytes -= sdu.size();
      awaited_.push_back(std::move(sdu));
      ++offered_;
    }
  }

  void step(int64_t now) {
    check(tick(to_, now));
    while (!air_.empty() && air_.begin()->first <= now)
      check(deliver(to_, air_.extract(air_.begin()).mapped()));
    int room = between(conditions_.min_grant, conditions_.max_grant);
    const bool holds_all = from_.queued_bytes() <= room;
    if (holds_all) room = from_.queued_bytes();
    for (Bytes pdu; room > 0 && !(pdu = pull(from_, room)).empty(); room -= pdu.size() + 3) send(pdu, now);
    if (holds_all) {
      EXPECT_EQ(from_.queued_bytes(), 0) << "it asked for too little";
    }
  }

  int awaited() const { return awaited_.size(); }
  int pdus = 0;
  int skipped = 0;
  int received = 0;
  int64_t received_bytes = 0;

 private:
  int between(int least, int most) { return least + random_.below(most - least + 1); }

  void send(const Bytes& pdu, int64_t now) {
    ++pdus;
    if (random_.chance(conditions_.loss)) return;
    do {
      air_.emplace(now + 4 + between(0, conditions_.max_delay_ms), pdu);
    } while (random_.chance(conditions_.repeats));
  }

  void check(const std::vector<Bytes>& sdus) {
    for (const Bytes& sdu : sdus) {
      for (; !awaited_.empty() && awaited_.front() != sdu; ++skipped) awaited_.pop_front();
      ASSERT_FALSE(awaited_.empty()) << "an SDU came damaged, twice or out of order";
      awaited_.pop_front();
      ++received;
      received_bytes += sdu.size();
    }
  }

  rlc::Entity& from_;
  rlc::Entity& to_;
  Conditions conditions_;
  lte::Random random_;
  int offered_ = 0;
  std::deque<Bytes> awaited_;
  std::multimap<int64_t, Bytes> air_;
};

TEST(RlcOverTheAir, AmDeliversEverythingOnceAndInOrder) {
  int64_t overflows = 0;
  int64_t wraps = 0;
  for (int seed = 0; seed < 48; ++seed) {
    SCOPED_TRACE(seed);
    lte::Random random(seed);
    const auto pick = [&](std::initializer_list<int> choices) {
      return choices.begin()[random.below(choices.size())];
    };
    const Conditions conditions{.loss = pick({1, 10, 30}) / 100.0,
                                .repeats = 0.05,
                                .max_delay_ms = pick({0, 30, 60}),
                                .max_grant = pick({24, 200, 3000, 12'000}),
                                .max_sdu = pick({8, 100, 1500, rlc::kMaxSduBytes})};
    const rlc::Memory memory = pick({0, 1}) == 0 ? rlc::kSrbMemory : rlc::kDrbMemory;
    rlc::AmConfig config = pick({0, 1}) == 0 ? rlc::AmConfig{} : rlc::kDrbAmConfig;
    config.max_retransmissions = 1000;
    rlc::Am enb(memory, config);
    rlc::Am ue(memory, config);
    Flow down(enb, ue, conditions, 2 * seed);
    Flow up(ue, enb, conditions, 2 * seed + 1);
    int now = 0;
    for (; now < 2500 || !enb.all_sent() || !ue.all_sent(); ++now) {
      ASSERT_LT(now, 200'000) << "stuck";
      if (now < 2500 && down.awaited() <= 100 * conditions.max_grant / conditions.max_sdu)
        down.offer(std::min(conditions.max_grant, 20 * conditions.max_sdu));
      if (now < 2500 && random.chance(0.01)) up.offer(1);
      down.step(now);
      up.step(now);
      ASSERT_FALSE(HasFailure());
    }
    EXPECT_EQ(down.awaited() + down.skipped + up.awaited() + up.skipped, 0);
    EXPECT_EQ(ue.stats().malformed_pdus + ue.stats().broken_sdus + enb.stats().malformed_pdus, 0);
    EXPECT_GT(enb.stats().retransmissions, 0);
    wraps += (down.pdus - enb.stats().retransmissions) / 1024;
    overflows += ue.stats().overflowed_pdus;
  }
  EXPECT_GT(overflows, 0);
  EXPECT_GT(wraps, 20);
}

TEST(RlcOverTheAir, AmFillsA150MbpsLinkThroughHarqDelaysAndLosses) {
  const Conditions conditions{.loss = 0.001,
                              .max_delay_ms = 16,
                              .min_grant = 9422,
                              .max_grant = 9422,
                              .min_sdu = 1502,
                              .max_sdu = 1502};
  rlc::Am enb(rlc::kDrbMemory, rlc::kDrbAmConfig);
  rlc::Am ue(rlc::kDrbMemory, rlc::kDrbAmConfig);
  Flow down(enb, ue, conditions, 1);
  Flow up(ue, enb, conditions, 2);
  constexpr int kMs = 2000;
  for (int now = 0; now < kMs; ++now) {
    down.offer(20'000);
    down.step(now);
    down.step(now);
    up.step(now);
  }
  EXPECT_GT(enb.stats().retransmissions, 0);
  EXPECT_GT(8 * down.received_bytes / kMs / 1000, 135);
}

TEST(RlcOverTheAir, UmLosesOnlyWhatTheAirLoses) {
  for (int seed = 0; seed < 16; ++seed) {
    SCOPED_TRACE(seed);
    const int bits = seed % 2 == 0 ? 5 : 10;
    const Conditions conditions{.loss = seed % 4 < 2 ? 0 : 0.05,
                                .repeats = 0.1,
                                .max_delay_ms = bits == 5 ? 7 : 40,
                                .min_grant = 100,
                                .max_grant = 600,
                                .max_sdu = seed < 8 ? 60 : 1500};
    const rlc::UmConfig config{.send_sn_bits = bits, .receive_sn_bits = bits};
    rlc::Um enb(rlc::kDrbMemory, config);
    rlc::Um ue(rlc::kDrbMemory, config);
    Flow down(enb, ue, conditions, seed);
    for (int now = 0; now < 3000; ++now) {
      if (now < 2500 && enb.queued_bytes() < 600) down.offer(600);
      tick(enb, now);
      down.step(now);
    }
    EXPECT_GT(down.pdus, 2048);
    EXPECT_EQ(down.skipped + down.awaited() > 0, conditions.loss > 0);
    EXPECT_LT(down.skipped + down.awaited(), down.received / 4);
  }
}

}  // namespace
}  // namespace ebb::test
