// The UE on samples, against an eNB that sends an empty cell and listens for preambles.

#include "ue/sample_phy.h"

#include <gtest/gtest.h>

#include <vector>

#include "lte/prach.h"
#include "phy/downlink/transmitter.h"
#include "phy/uplink/receiver.h"
#include "radio/loopback.h"
#include "ue/ue.h"

namespace ebb::ue {
namespace {

/// A radio whose counter is not the cell's, and which can be made to lose samples.
class OwnClock final : public radio::Radio {
 public:
  static constexpr int64_t kOrigin = 987'654'321;

  explicit OwnClock(radio::Radio& air) : air_(air) {}

  int64_t start() override { return kOrigin; }
  radio::Reception receive(int64_t time, radio::Buffers channels) override {
    if (overflowing) return {radio::Fault::overflow, time + std::ssize(channels[0])};
    received += std::ssize(channels[0]);
    return {air_.receive(time - kOrigin, channels).fault, time + std::ssize(channels[0])};
  }
  radio::Fault transmit(int64_t time, radio::ConstBuffers channels, radio::Burst burst) override {
    EXPECT_GE(time, end_);
    if (in_burst_) {
      EXPECT_EQ(time, end_);
    }
    end_ = time + std::ssize(channels[0]);
    in_burst_ = burst == radio::Burst::continues;
    return air_.transmit(time - kOrigin, channels, burst);
  }

  bool overflowing = false;
  int64_t received = 0;

 private:
  radio::Radio& air_;
  int64_t end_ = 0;
  bool in_burst_ = false;
};

struct EmptyCell {
  EmptyCell(const lte::Cell& settings, const radio::ChannelSettings& channel)
      : cell(settings),
        air(cell, 1),
        ue_radio(air.add_ue(channel, 2)),
        ue_phy(make_sample_phy(cell, 2, ue_radio, OwnClock::kOrigin - 1234)),
        ue(cell, {}, 0, 1, *ue_phy),
        transmitter(cell),
        receiver(cell, {}),
        samples(cell.samples_per_subframe()) {}

  /// Returns the preambles that were found.
  std::vector<lte::PreambleResult> run(int subframes) {
    std::vector<lte::PreambleResult> found;
    for (const int64_t end = step + subframes; step < end; ++step) {
      const lte::Tti tti(step + 10 * sfn_offset);
      const int64_t time = step * cell.samples_per_subframe();
      const std::array<std::span<radio::Sample>, 1> buffers = {samples};
      const int early = cell.is_tdd() ? lte::kTddOffsetTs * cell.fft_size() / 2048 : 0;
      air.enb().receive(time - early, buffers);
      request->tti = tti;
      request->prach = lte::prach_occasions(cell, tti);
      receiver.receive({samples}, *request, *indication);
      found.insert(found.end(), indication->preambles.begin(), indication->preambles.end());

      downlink->tti = tti;
      downlink->pattern = cell.pattern();
      transmitter.transmit(*downlink, {samples});
      const std::array<std::span<const radio::Sample>, 1> ports = {samples};
      if (on_air) air.enb().transmit(time, ports, radio::Burst::ends);
      EXPECT_TRUE(ue.step());
    }
    return found;
  }

  lte::Cell cell;
  radio::Loopback air;
  OwnClock ue_radio;
  std::unique_ptr<Phy> ue_phy;
  Ue ue;
  bool on_air = true;
  int sfn_offset = 0;
  phy::DownlinkTransmitter transmitter;
  phy::UplinkReceiver receiver;
  std::vector<radio::Sample> samples;
  std::unique_ptr<lte::DownlinkRequest> downlink = std::make_unique<lte::DownlinkRequest>();
  std::unique_ptr<lte::UplinkRequest> request = std::make_unique<lte::UplinkRequest>();
  std::unique_ptr<lte::UplinkIndication> indication = std::make_unique<lte::UplinkIndication>();
  int64_t step = 0;
};

// Six samples each way at 3.84 MHz make 96 Ts there and back.
constexpr radio::ChannelSettings kChannel{.snr_db = 10, .delay_us = 1.5625F, .frequency_offset_hz = 13000};

void expect_round_trip(const std::vector<lte::PreambleResult>& preambles) {
  ASSERT_GE(preambles.size(), 2U);
  for (const lte::PreambleResult& preamble : preambles) EXPECT_NEAR(preamble.timing_advance, 6, 1);
}

TEST(SamplePhy, PreamblesOfEveryLengthArriveAfterTheRoundTrip) {
  for (const auto& [duplex, config, index] : {std::tuple{lte::Duplex::fdd, 0, 3},
                                              {lte::Duplex::tdd, 1, 3},
                                              {lte::Duplex::tdd, 1, 23},
                                              {lte::Duplex::tdd, 0, 43},
                                              {lte::Duplex::tdd, 2, 51}}) {
    SCOPED_TRACE(index);
    lte::Cell cell{.prbs = 15, .duplex = duplex, .tdd = {config}};
    cell.prach = {.config_index = index, .root_sequence = 22, .frequency_offset = 4};
    EmptyCell bench(cell, kChannel);
    const auto preambles = bench.run(120);
    expect_round_trip(preambles);
    EXPECT_NEAR(preambles.size(), bench.ue.stats().preambles, 1);
  }
}

TEST(SamplePhy, RidesOutLostSamplesAndFindsARestartedCell) {
  EmptyCell bench({.prbs = 15}, kChannel);
  bench.run(60);
  bench.ue_radio.overflowing = true;
  bench.run(25);
  bench.ue_radio.overflowing = false;
  expect_round_trip(bench.run(60));
  EXPECT_EQ(bench.ue.stats().acquisitions, 1);

  bench.on_air = false;
  bench.run(1200);
  EXPECT_EQ(bench.ue.state(), State::searching);
  bench.on_air = true;
  bench.sfn_offset = 333;
  expect_round_trip(bench.run(200));
}

TEST(SamplePhy, ALongSearchRestsAndStillFindsTheCell) {
  EmptyCell bench({.prbs = 15}, kChannel);
  bench.on_air = false;
  bench.run(2100);
  bench.ue_radio.received = 0;
  bench.run(500);
  EXPECT_NEAR(static_cast<double>(bench.ue_radio.received) / bench.cell.samples_per_subframe(), 60, 1);
  bench.on_air = true;
  expect_round_trip(bench.run(600));
}

TEST(SamplePhy, SecondaryCarrierFallsIntoStepWithThePrimary) {
  const lte::Cell cell{.prbs = 6, .duplex = lte::Duplex::fdd};
  radio::Loopback air(cell, 1);
  const auto secondary = make_sample_phy(cell, 1, air.add_ue({.delay_us = 20}, 1));
  phy::DownlinkTransmitter transmitter(cell);
  const auto request = std::make_unique<lte::DownlinkRequest>();
  request->pattern = cell.pattern();
  std::vector<radio::Sample> samples(cell.samples_per_subframe());

  std::vector<int> missed;
  for (int now = -4; now < 200; ++now) {
    request->tti = lte::Tti(now + 4);
    transmitter.transmit(*request, {samples});
    const std::array<std::span<const radio::Sample>, 1> ports = {samples};
    air.enb().transmit(request->tti.count() * std::ssize(samples), ports, radio::Burst::continues);
    // The primary skips three subframes, and later the secondary two.
    if (now < 0 || (now >= 100 && now < 103)) continue;
    for (int i = 0; i < (now == 150 ? 3 : 1); ++i) secondary->receive();
    if (now == 150) secondary->seek(lte::Tti(152));
    if (!secondary->seek(lte::Tti(now)) && now >= 80) missed.push_back(now);
  }
  EXPECT_EQ(missed, (std::vector{150, 151, 152}));
}

}  // namespace
}  // namespace ebb::ue
