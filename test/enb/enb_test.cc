#include "enb/enb.h"

#include <gmock/gmock.h>

#include <fstream>
#include <map>
#include <semaphore>
#include <thread>

#include "enb/bounded_queue.h"
#include "enb/trace.h"
#include "upper/traffic_upper.h"

namespace ebb::enb {
namespace {

using lte::Tti;
using testing::ElementsAre;

/// At 3 MHz.
constexpr int kSubframe = 3840;

/// Receives silence at once, and notes what it is asked.
class ScriptedRadio final : public radio::Radio {
 public:
  struct Transmission {
    int64_t subframe = 0;
    size_t samples = 0;
    radio::Burst burst{};

    bool operator==(const Transmission&) const = default;
  };

  int64_t start() override { return start_time; }
  radio::Reception receive(int64_t time, radio::Buffers channels) override {
    receptions.push_back(time);
    if (const auto fault = faults.find((time + kSubframe / 2) / kSubframe); fault != faults.end())
      return fault->second;
    for (const auto channel : channels) std::fill(channel.begin(), channel.end(), radio::Sample{});
    return {.next = time + kSubframe};
  }
  radio::Fault transmit(int64_t time, radio::ConstBuffers channels, radio::Burst burst) override {
    EXPECT_EQ(time % kSubframe, 0);
    transmissions.push_back({time / kSubframe, channels[0].size(), burst});
    if (time / kSubframe == stall_at) {
      stalled.release();
      resume.acquire();
    }
    return time / kSubframe == late_at ? radio::Fault::late : radio::Fault::none;
  }

  std::vector<int64_t> sent() const {
    std::vector<int64_t> subframes;
    for (const Transmission& transmission : transmissions) subframes.push_back(transmission.subframe);
    return subframes;
  }

  int64_t start_time = 0;
  std::map<int64_t, radio::Reception> faults;  ///< By subframe.
  int64_t late_at = -1;
  int64_t stall_at = -1;
  std::binary_semaphore stalled{0};
  std::binary_semaphore resume{0};
  std::vector<int64_t> receptions;
  std::vector<Transmission> transmissions;
};

/// The MAC's steps in order: +n for a plan, -n for an uplink.
struct Steps final : Observer {
  void planned(std::span<const mac::Plan> plans) override {
    order.push_back(plans[0].downlink.tti.count());
    taken.release();
  }
  void received(int /*carrier*/, const lte::UplinkRequest& request,
                const lte::UplinkIndication& /*found*/) override {
    order.push_back(-request.tti.count());
  }

  std::vector<int64_t> order;
  std::counting_semaphore<> taken{0};
};

lte::Cell narrow_cell(lte::Duplex duplex) {
  return {.prbs = 15,
          .duplex = duplex,

          .pucch = {.n_rb_cqi = 2, .n1_an = 8},
          .prach = {.frequency_offset = 4}};
}

struct Station {
  Station(const lte::Cell& cell, Timing timing, int threads, const mac::Settings& settings = {})
      : upper(cell, {}, 1),
        mac(settings, {&cell, 1}, upper),
        workers(threads, timing == Timing::lockstep ? Workers::Caller::helps : Workers::Caller::waits) {
    upper.attach(mac);
    const std::array carriers = {Carrier{cell, &radio}};
    enb.emplace(carriers, mac, workers, Enb::Options{timing, mac::ue_slots(settings), &steps});
  }
  radio::Fault run(int subframes) { return enb->run(subframes, stop); }

  ScriptedRadio radio;
  upper::TrafficUpper upper;
  mac::Mac mac;
  Workers workers;
  Steps steps;
  std::atomic<bool> stop{false};
  std::optional<Enb> enb;
};

TEST(Enb, BurstsEndAfterDwptsAndFollowThePatternInForce) {
  lte::Cell cell = narrow_cell(lte::Duplex::tdd);
  cell.eimta = {.dl_reference = 5};
  Station station(cell, Timing::lockstep, 2, {.patterns = {{1, 5}}});
  station.run(16);
  // Special subframe 7 has a DwPTS of 21952 Ts (TS 36.211 Table 4.2-1).
  std::vector<ScriptedRadio::Transmission> expected;
  for (int tti = 0; tti < 20; ++tti) {
    const char kind = "DSUUDDSUUDDSUDDDDDDD"[tti];
    if (kind == 'D') expected.push_back({tti, kSubframe, radio::Burst::continues});
    if (kind == 'S') expected.push_back({tti, 21952 / 8, radio::Burst::ends});
  }
  EXPECT_EQ(station.radio.transmissions, expected);
  EXPECT_EQ(station.enb->metrics().subframes, 16);
  EXPECT_EQ(station.enb->metrics().late_subframes, 0);
  EXPECT_GT(station.enb->metrics().tti_us.max, 0);
}

TEST(Enb, TheTddUplinkLeadsBy624Ts) {
  Station tdd(narrow_cell(lte::Duplex::tdd), Timing::lockstep, 1);
  tdd.run(3);
  EXPECT_THAT(tdd.radio.receptions, ElementsAre(kSubframe - 624 / 8, 2 * kSubframe - 624 / 8));
  Station fdd(narrow_cell(lte::Duplex::fdd), Timing::lockstep, 1);
  fdd.run(2);
  EXPECT_THAT(fdd.radio.receptions, ElementsAre(0, kSubframe));
  EXPECT_THAT(fdd.steps.order, ElementsAre(0, 1, 2, 3, 0, 4, -1, 5));
}

TEST(Enb, SubframesAreNumberedByTheRadioAndSkippedAfterAFault) {
  Station station(narrow_cell(lte::Duplex::fdd), Timing::lockstep, 1);
  station.radio.start_time = 99 * kSubframe + 1;
  station.radio.faults[102] = {radio::Fault::overflow, 110 * kSubframe + 5};
  station.radio.faults[113] = {radio::Fault::lost, 0};
  station.radio.late_at = 105;
  EXPECT_EQ(station.run(1000), radio::Fault::lost);
  EXPECT_THAT(station.radio.sent(), ElementsAre(100, 101, 102, 103, 104, 105, 115, 116));
  EXPECT_EQ(station.enb->metrics().late_subframes, 10);
}

TEST(Enb, InRealTimeALateUplinkDoesNotHoldUpTheDownlink) {
  Station station(narrow_cell(lte::Duplex::fdd), Timing::real_time, 1);
  station.radio.stall_at = 7;
  station.enb->start(Tti(0));
  for (int tti = 0; tti < 4; ++tti) {
    station.enb->step(Tti(tti));
    station.steps.taken.acquire();
  }
  // Subframe 5 arrives while the only thread is busy, and so before subframe 4 has been decoded.
  station.radio.stalled.acquire();
  station.enb->step(Tti(4));
  station.enb->step(Tti(5));
  station.radio.resume.release();
  station.enb.reset();
  const std::vector<int64_t>& order = station.steps.order;
  EXPECT_LT(std::find(order.begin(), order.end(), 8), std::find(order.begin(), order.end(), -4));
  EXPECT_THAT(order, testing::Contains(-4));
  EXPECT_THAT(station.radio.sent(), testing::IsSupersetOf({7, 8, 9}));
}

TEST(Enb, UnderOverloadEachSubframeIsSentInOrderOrCountedLate) {
  for (const int threads : {1, 3}) {
    Station station(narrow_cell(lte::Duplex::fdd), Timing::real_time, threads);
    station.run(2000);
    const std::vector<int64_t> sent = station.radio.sent();
    const int64_t late = station.enb->metrics().late_subframes;
    EXPECT_GT(late, 0);
    EXPECT_EQ(static_cast<int64_t>(sent.size()) + late, 2000);
    EXPECT_EQ(std::adjacent_find(sent.begin(), sent.end(), std::greater_equal()), sent.end());
  }
}

TEST(Durations, GivesPercentilesAndAHistogram) {
  const auto durations = std::make_unique<Durations>();
  EXPECT_EQ(durations->percentiles().p99, 0);
  EXPECT_EQ(durations->histogram().mean_us(), 0);
  for (int us = 1; us <= 97; ++us) durations->add(us * 1000);
  EXPECT_EQ(durations->histogram().mean_us(), 49);
  durations->add(98'000);
  durations->add(10'000'000);
  durations->add(9'000'000'000);
  EXPECT_EQ(durations->percentiles().p50, 50);
  EXPECT_NEAR(durations->percentiles().p99, 10'000, 64);
  EXPECT_EQ(durations->percentiles().max, 9'000'000);

  const Histogram histogram = durations->histogram();
  const auto bin_up_to = [](int us) {
    return std::ranges::find(Histogram::kUpperUs, us) - Histogram::kUpperUs.begin();
  };
  EXPECT_EQ(histogram.counts[bin_up_to(50)], 10);
  EXPECT_EQ(histogram.counts[bin_up_to(100)], 18);
  EXPECT_EQ(histogram.counts[bin_up_to(10'000)], 1);
  EXPECT_EQ(histogram.counts.back(), 1);
}

TEST(BoundedQueue, KeepsEachProducersOrderAndRefusesWhenFull) {
  constexpr int kItems = 2000;
  BoundedQueue<int> queue(64);
  const auto produce = [&](int sign) {
    for (int i = 1; i <= kItems; ++i) {
      while (!queue.try_push(sign * i)) std::this_thread::yield();
    }
  };
  const std::jthread up(produce, 1);
  const std::jthread down(produce, -1);
  for (int last_up = 0, last_down = 0; last_up - last_down < 2 * kItems;) {
    const std::optional<int> item = queue.try_pop();
    if (item) {
      EXPECT_EQ(*item, *item > 0 ? ++last_up : --last_down);
    } else {
      std::this_thread::yield();
    }
  }
  for (int i = 0; i < 64; ++i) EXPECT_TRUE(queue.try_push(i));
  EXPECT_FALSE(queue.try_push(0));
}

TEST(Trace, DropsAndCountsInRealTimeAlone) {
  constexpr int kEvents = 200'000;
  const std::string path = testing::TempDir() + "ebb_trace_" + std::to_string(getpid());
  for (const Timing timing : {Timing::lockstep, Timing::real_time}) {
    Trace trace(path, timing);
    for (int i = 0; i < kEvents; ++i) {
      trace.sent(Tti(i), {.pucch = {70, lte::PucchFormat::f2a, 5}, .carries_ack = true, .carries_csi = true});
    }
    trace.close();
    std::ifstream file(path);
    std::string line;
    std::getline(file, line);
    EXPECT_EQ(line, R"({"ev":"pucch","tti":0,"rnti":70,"format":"2a","resource":5,"carries":["ack","csi"]})");
    int lines = 1;
    while (std::getline(file, line)) ++lines;
    EXPECT_EQ(lines + trace.dropped(), kEvents);
    if (timing == Timing::lockstep) {
      EXPECT_EQ(trace.dropped(), 0);
    }
  }
  std::remove(path.c_str());
}

}  // namespace
}  // namespace ebb::enb
