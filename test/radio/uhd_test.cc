#include <gmock/gmock.h>

#include "radio/drivers.h"
#include "radio/signals.h"
#include "radio/uhd/device_plan.h"
#include "usrp/simulated_usrp.h"

namespace ebb::radio {
namespace {

using test::Mishap;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;
using Span = test::Bench::Burst;

constexpr double kTone = 100e3;

// These only build text; UHD never sees it.
TEST(DevicePlan, GivesEachFamilyItsMasterClock) {
  const auto arguments = [](const char* args, int prbs) {
    return device_arguments({.args = args}, {{.cell = {.prbs = prbs}}});
  };
  EXPECT_EQ(arguments("type=b200", 25), "type=b200,master_clock_rate=30720000");
  EXPECT_EQ(arguments("type=b200", 75), "type=b200,master_clock_rate=23040000");
  EXPECT_EQ(arguments("serial=1, type = x300", 100), "serial=1, type = x300,master_clock_rate=184320000");
  EXPECT_EQ(arguments("type=n3xx", 100), "type=n3xx,master_clock_rate=122880000");
  EXPECT_EQ(arguments("type=n3xx,product=n320", 100), "type=n3xx,product=n320,master_clock_rate=245760000");
  EXPECT_EQ(arguments("type=x300,master_clock_rate=200e6", 100), "type=x300,master_clock_rate=200e6");
  for (const char* args : {"", "serial=1", "type=", "subtype=b200"}) {
    EXPECT_THAT([&] { arguments(args, 6); }, ThrowsMessage<std::invalid_argument>(HasSubstr("device's type")));
  }
  EXPECT_THAT([] { device_arguments({.args = "type=b200"}, Stations(2)); },
              ThrowsMessage<std::invalid_argument>(HasSubstr("one oscillator")));
  EXPECT_EQ(choose_decimation(184'320'000, 23'040'000), 8);
  EXPECT_EQ(choose_decimation(122'880'000, 23'040'000), 4);
  EXPECT_EQ(choose_decimation(200'000'000, 15'360'000), 12);
}

/// The antennas hear a tone, by whose phase any sample tells its air time, and all that they send is kept.
class Uhd : public testing::Test {
 protected:
  void open() {
    radio = std::move(open_uhd(settings, {station})[0]);
    rate = bench.number("rx_dsps/0/rate/value");
    bench.air = [this](int64_t time, auto out, auto in) {
      for (size_t i = 0; i < in.size(); ++i)
        std::copy_n(tone(length(in[i]), (i + 1) * kTone / rate, time).begin(), in[i].size(), in[i].begin());
      for (size_t i = 0; i < out.size(); ++i) {
        sent[i].resize(time);
        sent[i].insert(sent[i].end(), out[i].begin(), out[i].end());
      }
    };
    now = first = radio->start();
  }

  /// Receives a subframe's worth, and checks that it is what was on the air at that time.
  Fault step(double tolerance_db = -90) {
    Signal heard[2] = {Signal(kSubframe), Signal(kSubframe)};
    const Reception reception =
        radio->receive(now, station.rx_channels() == 2 ? out(heard[0], heard[1]) : out(heard[0]));
    EXPECT_GE(reception.next, now);
    for (int i = 0; i < station.rx_channels() && reception.fault == Fault::none; ++i) {
      EXPECT_LT(error_db(heard[i], tone(kSubframe, (i + 1) * kTone / 1.92e6, now + air_origin)), tolerance_db)
          << now;
    }
    now = reception.next;
    return reception.fault;
  }
  void run(int subframes, double tolerance_db = -90) {
    for (int i = 0; i < subframes; ++i) ASSERT_EQ(step(tolerance_db), Fault::none);
  }
  Fault send(int64_t time, int samples, Burst burst) {
    const Signal signal = tone(samples, kTone / 1.92e6, time);
    return radio->transmit(time, station.tx_channels() == 2 ? in(signal, signal) : in(signal), burst);
  }
  /// Three subframes on and two off, each sent 3 ms ahead.
  Fault step_tdd() {
    const Fault fault = step();
    now += lte::modulo(-now, kSubframe);
    const int subframe = lte::modulo(now / kSubframe + 3, 5);
    if (subframe < 3) send(now + 3 * kSubframe, kSubframe, subframe == 2 ? Burst::ends : Burst::continues);
    return fault;
  }
  /// How far what left the antenna from `time` on is from the tone that send() makes.
  double sent_error_db(int64_t time, int samples, int channel = 0) {
    Signal expected = tone(samples, kTone / rate, time);
    for (Sample& sample : expected) sample *= kLevel;
    return error_db(std::span(sent[channel]).subspan(time, samples), expected) - power_db(expected);
  }
  template <class Exception = std::invalid_argument>
  void expect_refusal(const std::string& cause) {
    EXPECT_THAT([&] { open_uhd(settings, {station})[0]->start(); }, ThrowsMessage<Exception>(HasSubstr(cause)));
    settings = kSettings;
  }

  static constexpr float kLevel = 0.33492F;  // 12 dB down, for a cell that fills 72 of 128 subcarriers.
  const Settings kSettings{
      .driver = Driver::uhd, .args = test::kSimulatedUsrp, .tx_gain_db = 60.25F, .transmission_named = true};
  test::Bench bench;
  Settings settings = kSettings;
  Station station{.cell = {.prbs = 6}};
  Signal sent[2];
  std::unique_ptr<Radio> radio;
  double rate = 0;
  int64_t first = 0;
  int64_t now = 0;
  int64_t air_origin = 0;
};

TEST_F(Uhd, OpensNothingUnlessTheFileNamesFrequencyAndGain) {
  settings.transmission_named = false;
  expect_refusal("the file itself names");
  settings.tx_gain_db.reset();
  expect_refusal("the file itself names");
  EXPECT_EQ(bench.opened, 0);
}

TEST_F(Uhd, SaysWhatTheDeviceLacks) {
  settings.tx_gain_db = 95;
  expect_refusal("radio.tx_gain_db is 95; this USRP has 0 to 89.75");
  settings.rx_antenna = "RX1";
  expect_refusal("radio.rx_antenna is RX1; this USRP has TX/RX, RX2");
  settings.time_source = Reference::gpsdo;
  expect_refusal("radio.time_source is gpsdo; this USRP has internal, external");
  settings.rx_antenna = "TX/RX";
  settings.continuous = true;
  expect_refusal("never frees the TX/RX port");
  settings.args += ",serial=absent";
  expect_refusal<Error>("No devices found");
  bench.reference_present = false;
  settings.clock_source = Reference::external;
  settings.lock_timeout_s = 0.05F;
  expect_refusal<Error>("has not locked to its frequency reference");
  station.cell.earfcn = 42'590;  // 3.5 GHz
  expect_refusal("needs 3500 MHz");
}

TEST_F(Uhd, TunesEachChannelAndStreamsOnBoth) {
  station.cell = {.earfcn = 3100, .prbs = 6, .duplex = lte::Duplex::fdd, .ports = 2, .rx_antennas = 2};
  settings.rx_antenna = "TX/RX";
  open();
  for (const std::string channel : {"0", "1"}) {
    // TS 36.101 Table 5.7.3-1, band 7.
    EXPECT_EQ(bench.number("dboards/A/tx_frontends/" + channel + "/freq/value"), 2655e6);
    EXPECT_EQ(bench.number("dboards/A/rx_frontends/" + channel + "/freq/value"), 2535e6);
    EXPECT_EQ(bench.number("dboards/A/tx_frontends/" + channel + "/gains/PGA/value"), 60.25);
    EXPECT_EQ(bench.number("dboards/A/rx_frontends/" + channel + "/gains/PGA/value"), 30);
    EXPECT_EQ(bench.text("dboards/A/rx_frontends/" + channel + "/antenna/value"), "TX/RX");
    EXPECT_EQ(bench.number("tx_dsps/" + channel + "/rate/value"), 1.92e6);
  }
  send(first + 3000, 2500, Burst::ends);
  run(4);
  EXPECT_LT(sent_error_db(first + 3000, 2500, 1), -80);

  radio.reset();
  station.ue = 0;
  open();
  EXPECT_EQ(bench.number("dboards/A/tx_frontends/0/freq/value"), 2535e6);
  EXPECT_EQ(bench.number("dboards/A/rx_frontends/0/freq/value"), 2655e6);
}

TEST_F(Uhd, GivesEachCarrierItsOwnChannelRateAndBursts) {
  test::Bench second;
  test::Bench primary;
  primary.second = &second;
  Stations stations{station, {.cell = {.earfcn = 39'150, .prbs = 25}, .carrier = 1}};
  Radios radios = open_uhd(settings, stations);
  EXPECT_EQ(primary.opened, 1);
  EXPECT_EQ(primary.number("dboards/A/tx_frontends/0/freq/value"), 2595e6);
  EXPECT_EQ(primary.number("dboards/A/tx_frontends/1/freq/value"), 2350e6);
  for (int c = 0; c < 2; ++c) {
    const int subframe = stations[c].cell.samples_per_subframe();
    EXPECT_EQ(radios[c]->start(), 100 * subframe);
    radios[c]->transmit(104 * subframe, in(Signal((c + 1) * subframe, 1)), Burst::ends);
  }
  for (int c = 0; c < 2; ++c) {
    Signal heard(10 * stations[c].cell.samples_per_subframe());
    EXPECT_EQ(radios[c]->receive(10 * std::ssize(heard), out(heard)).fault, Fault::none);
  }
  EXPECT_THAT(primary.bursts, ElementsAre(Span{104 * 1920, 105 * 1920}));
  EXPECT_THAT(second.bursts, ElementsAre(Span{104 * 7680, 106 * 7680}));

  radios.clear();
  stations[1].cell.ports = 2;
  EXPECT_THAT([&] { open_uhd(settings, stations); },
              ThrowsMessage<std::invalid_argument>(HasSubstr("3 tx channels are needed; this USRP has 2")));
}

TEST_F(Uhd, StartsFramesOnThePpsEdge) {
  settings.clock_source = settings.time_source = Reference::external;
  open();
  EXPECT_EQ(bench.text("time_source/value"), "external");
  air_origin = bench.pps_edge;  // Or whole seconds later, which the tone cannot tell.
  const int64_t frame = now + 10 * kSubframe - now % (10 * kSubframe);
  send(frame, 100, Burst::ends);
  run(12);
  ASSERT_EQ(bench.bursts.size(), 1);
  EXPECT_EQ((bench.bursts[0].begin - bench.pps_edge) % (10 * kSubframe), 0);
}

TEST_F(Uhd, SendsBurstsWithLeadInAndCalibration) {
  settings.lead_in_us = 12.5F;
  settings.tx_advance_us = 25;
  open();
  send(first + 2000, kSubframe, Burst::continues);
  send(first + 2000 + kSubframe, 1000, Burst::ends);
  send(first + 8000, 500, Burst::ends);
  run(6);
  EXPECT_THAT(bench.bursts, ElementsAre(Span{first + 2000 - 24 - 48, first + 4920 - 48},
                                        Span{first + 8000 - 24 - 48, first + 8500 - 48}));
  EXPECT_EQ(sent[0][first + 2000 - 49], Sample{});
  EXPECT_NEAR(std::abs(sent[0][first + 2000 - 48]), kLevel, 1e-4);
  EXPECT_EQ(radio->counters().underflows + radio->counters().late + radio->counters().clipped_samples, 0);
}

TEST_F(Uhd, KeepsTimeAcrossGapsOverlapsAndBurstsThatTouch) {
  open();
  const std::pair<int, Burst> kStarts[] = {{2000, Burst::continues},
                                           {3002, Burst::continues},
                                           {3999, Burst::ends},
                                           {4999, Burst::continues},
                                           {7000, Burst::ends}};
  for (const auto& [start, burst] : kStarts) send(first + start, 1000, burst);
  run(6);
  for (const auto& [start, burst] : kStarts) EXPECT_LT(sent_error_db(first + start + 2, 998), -80) << start;
  EXPECT_EQ(bench.bursts.size(), 3);
  EXPECT_EQ(radio->counters().underflows + radio->counters().late, 0);
}

TEST_F(Uhd, TransmitsContinuouslyIfAsked) {
  settings.continuous = true;
  open();
  for (int i = 0; i < 30; ++i) step_tdd();
  EXPECT_EQ(bench.bursts.size(), 1);
  EXPECT_EQ(radio->counters().underflows + radio->counters().late, 0);
  EXPECT_LT(sent_error_db(first + 20 * kSubframe, 3 * kSubframe), -80);
  EXPECT_LT(power_db(std::span(sent[0]).subspan(first + 23 * kSubframe, 2 * kSubframe)), -200);

  EXPECT_TRUE(bench.burst_open && bench.streaming);
  radio->stop();
  EXPECT_FALSE(bench.burst_open || bench.streaming);
}

TEST_F(Uhd, CountsWhatItClips) {
  open();
  Signal signal(100, 1);
  signal[3] = {4, -4};
  signal[98] = {0, 3.1F};
  radio->transmit(first + 1000, in(signal), Burst::ends);
  run(1);
  EXPECT_EQ(radio->counters().clipped_samples, 2);
  EXPECT_EQ(sent[0][first + 1003], Sample(1, -1));
}

TEST_F(Uhd, ResamplesWhereTheClockCannotMakeTheRate) {
  settings.master_clock_hz = 100e6;
  open();
  ASSERT_DOUBLE_EQ(rate, 100e6 / 52);
  step(0);  // The filter fills.
  send(first + 4000, kSubframe, Burst::continues);
  send(first + 4000 + kSubframe, 1000, Burst::ends);
  run(5, -55);
  const auto on_device = [&](int64_t time) { return static_cast<int64_t>(std::ceil(time * rate / 1.92e6)); };
  EXPECT_THAT(bench.bursts, ElementsAre(Span{on_device(first + 4000), on_device(first + 6920)}));
  EXPECT_LT(sent_error_db(on_device(first + 4020), 2880), -55);

  bench.mishaps = {Mishap::overflow};
  EXPECT_EQ(step(), Fault::overflow);
  step(0);
  run(2, -55);
}

TEST_F(Uhd, RefusesWhatIsLate) {
  open();
  run(2);
  EXPECT_EQ(send(now - 1, 100, Burst::ends), Fault::late);
  run(1);
  EXPECT_TRUE(bench.bursts.empty());
  EXPECT_EQ(radio->counters().late, 1);
}

struct Recovery {
  const char* name;
  Mishap mishap;
  Fault returned;
  int64_t Counters::*counted;
};

class UhdFault : public Uhd, public testing::WithParamInterface<Recovery> {};

TEST_P(UhdFault, IsCountedAndShiftsNothingInTime) {
  open();
  run(1);
  for (int phase = 0; phase < 5; ++phase) {
    while (lte::modulo(now / kSubframe, 5) != phase) step_tdd();
    bench.mishaps = {GetParam().mishap};
    EXPECT_EQ(step_tdd(), GetParam().returned);
    for (int i = 0; i < 20; ++i) step_tdd();
    for (int i = 0; i < 10; ++i) ASSERT_EQ(step_tdd(), Fault::none);
    EXPECT_LT(sent_error_db((now / kSubframe / 5 - 1) * 5 * kSubframe, 3 * kSubframe), -80);
  }
  EXPECT_GE(radio->counters().*GetParam().counted, 5);
  for (const Span burst : bench.bursts) {
    EXPECT_LE(burst.end - burst.begin / (5 * kSubframe) * (5 * kSubframe), 3 * kSubframe) << burst.begin;
  }
}

INSTANTIATE_TEST_SUITE_P(
    Each, UhdFault,
    testing::Values(Recovery{"stall", Mishap::stall, Fault::none, &Counters::late},
                    Recovery{"lost_packet", Mishap::lost_packet, Fault::none, &Counters::underflows},
                    Recovery{"overflow", Mishap::overflow, Fault::overflow, &Counters::overflows},
                    Recovery{"silent_gap", Mishap::silent_gap, Fault::jump, &Counters::jumps},
                    Recovery{"stream_stops", Mishap::stream_stops, Fault::timeout, &Counters::timeouts},
                    Recovery{"clock_back", Mishap::clock_back, Fault::none, &Counters::jumps},
                    Recovery{"clock_forward", Mishap::clock_forward, Fault::none, &Counters::jumps}),
    [](const auto& info) { return info.param.name; });

TEST_F(Uhd, GivesUpOnADeviceThatIsGone) {
  for (const auto& [mishap, cause] :
       {std::pair{Mishap::unplugged, "usb transfer failed"}, {Mishap::dead, "stopped delivering"}}) {
    radio.reset();
    open();
    run(1);
    bench.air = nullptr;
    bench.mishaps = {mishap};
    int calls = 0;
    while (step() != Fault::lost) ASSERT_LT(++calls, 10);
    EXPECT_THAT(radio->failure(), HasSubstr(cause));
    EXPECT_EQ(send(now + kSubframe, 100, Burst::ends), Fault::lost);
    EXPECT_NO_THROW(radio->stop());
  }
}

}  // namespace
}  // namespace ebb::radio
