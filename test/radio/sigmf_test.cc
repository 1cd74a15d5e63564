#include "radio/sigmf.h"

#include <gmock/gmock.h>

#include <fstream>

#include "radio/loopback.h"
#include "radio/recorder.h"
#include "radio/resampler.h"
#include "radio/signals.h"

namespace ebb::radio {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

class Sigmf : public testing::Test {
 protected:
  void write_meta(const std::string& text) { std::ofstream(name + ".sigmf-meta") << text; }
  void label(const std::string& datatype, const std::string& more = "") {
    write_meta(R"({"global": {"core:sample_rate": 1920000, "core:datatype": ")" + datatype + '"' + more + "}}");
  }
  template <class T>
  void write_data(const std::vector<T>& data) {
    std::ofstream(name + ".sigmf-data")
        .write(reinterpret_cast<const char*>(data.data()), data.size() * sizeof(T));
  }
  void expect_refusal(const std::string& cause) {
    EXPECT_THAT([&] { read_recording(name, 1.92e6); },
                ThrowsMessage<std::invalid_argument>(testing::AllOf(HasSubstr(name), HasSubstr(cause))));
  }

  Scratch scratch;
  std::string name = scratch / "iq";
};

TEST_F(Sigmf, ReadsWhatItWrote) {
  Signal first = random_signal(10'000, 1), second = random_signal(10'000, 2);
  SigmfWriter writer(name, {.sample_rate = 7.68e6, .channels = 2, .frequency_hz = 2.595e9});
  writer.write(in(first, second));
  writer.write_silence(500);
  writer.close();
  first.resize(10'500);
  second.resize(10'500);
  for (const char* ending : {"", ".sigmf-meta", ".sigmf-data"}) {
    const Recording recording = read_recording(name + ending);
    EXPECT_EQ(recording.info.sample_rate, 7.68e6);
    EXPECT_EQ(recording.info.frequency_hz, 2.595e9);
    EXPECT_TRUE(recording.channels == (std::vector{first, second}));
  }
}

TEST_F(Sigmf, ReadsInterleavedIntegers) {
  label("ci16_le", R"(, "core:num_channels": 2)");
  write_data<int16_t>({16384, -32768, 0, 8192, -16384, 0, 4096, 4096});
  EXPECT_EQ(read_recording(name).channels,
            (std::vector<Signal>{{{0.5F, -1}, {-0.5F, 0}}, {{0, 0.25F}, {0.125F, 0.125F}}}));
}

TEST_F(Sigmf, NamesWhatIsWrongWithTheMetadata) {
  write_data(Signal(100));
  expect_refusal("No such file");
  write_meta(R"({"global": )");
  expect_refusal("not valid JSON");
  write_meta("[1]");
  expect_refusal("no \"global\" object");
  label("cu8");
  expect_refusal("core:datatype is \"cu8\"");
  write_meta(R"({"global": {"core:datatype": "cf32_le"}})");
  expect_refusal("core:sample_rate is missing");
  write_meta(R"({"global": {"core:datatype": "cf32_le", "core:sample_rate": 1.92}})");
  expect_refusal("too far from the 1920000 Hz needed");
  label("cf32_le", R"(, "core:num_channels": 0)");
  expect_refusal("core:num_channels is 0");
  label("cf32_le", R"(, "core:trailing_bytes": 8)");
  expect_refusal("trailing bytes");
  write_meta(R"({"global": {"core:datatype": "cf32_le", "core:sample_rate": 1e6},
                 "annotations": [{"core:sample_start": 90, "core:sample_count": 20}]})");
  expect_refusal("holds 100 samples, and the metadata describes 110");
}

TEST_F(Sigmf, NamesWhatIsWrongWithTheSamples) {
  label("cf32_le");
  expect_refusal("No such file");
  write_data(Signal());
  expect_refusal("holds no samples");
  write_data(std::vector<char>(803));
  expect_refusal("truncated or mislabelled: 803 bytes");

  for (const float level : {30.F, 3000.F, 8000.F}) {
    std::vector<int16_t> integers;
    for (const Sample x : random_signal(2000, 1, level * level)) {
      integers.insert(integers.end(), {static_cast<int16_t>(x.real()), static_cast<int16_t>(x.imag())});
    }
    write_data(integers);
    label("ci16_le");
    EXPECT_NO_THROW(read_recording(name));
    label("cf32_le");
    expect_refusal("look like ci16_le");
  }
  write_data(random_signal(2000, 1));
  label("ci16_le");
  expect_refusal("look like cf32_le");
}

TEST_F(Sigmf, ResamplesWithoutMovingInTime) {
  for (const double from : {1.6e6, 2e6, 2'000'003., 25e6}) {
    for (const double hertz : {-540e3, 15e3}) {
      SigmfWriter writer(name, {.sample_rate = from});
      writer.write(in(tone(static_cast<int>(from / 100), hertz / from)));
      writer.close();
      const Signal signal = read_recording(name, 1.92e6).channels[0];
      ASSERT_NEAR(signal.size(), 19'200, 1);
      EXPECT_LT(error_db(std::span(signal).subspan(50, 19'100), tone(19'100, hertz / 1.92e6, 50)), -52) << from;
    }
  }
}

TEST(Resampler, RejectsWhatWouldAlias) {
  Resampler resampler(25'000'000, 7'680'000);
  Signal signal(resampler.max_output(10'000));
  const int count = resampler.process(tone(10'000, 5.43 / 25), signal.data());  // Lands on the band's edge.
  EXPECT_LT(power_db(std::span(signal).subspan(50, count - 50)), -58);
}

TEST(Resampler, RestartsAtAnyTime) {
  Resampler resampler(25'000'000, 15'360'000);
  for (const int64_t time : {int64_t{-777}, int64_t{12'345}, int64_t{86'400} * 25'000'000 + 1}) {
    const int64_t first = resampler.restart(time);
    Signal signal(resampler.max_output(2000));
    resampler.process(tone(2000, 1 / 25., time), signal.data());
    EXPECT_LT(error_db(std::span(signal).subspan(50, 1000), tone(1000, 1 / 15.36, first + 50)), -52) << time;
  }
}

TEST_F(Sigmf, RecorderAlignsBothDirectionsToTheFrame) {
  constexpr lte::Cell kCell{.prbs = 6};
  constexpr int kSubframe = 1920;
  Loopback air(kCell, 1);
  Recorder recorder(air.enb(), kCell, name, Backlog::wait);
  Signal downlink(407 * kSubframe), uplink(403 * kSubframe);
  for (int n = 3; n < 403; ++n) {  // More than its queue holds.
    recorder.receive((50 + n) * kSubframe - 39, slice(out(uplink), n * kSubframe, kSubframe));
    if (n % 2 == 1) continue;
    const auto burst = slice(out(downlink), (n + 4) * kSubframe, kSubframe);
    Noise(1, n).fill(0, burst);
    recorder.transmit((50 + n + 4) * kSubframe, read_only(burst), Burst::ends);
  }
  recorder.stop();
  EXPECT_EQ(recorder.dropped_samples(), 0);
  EXPECT_TRUE(read_recording(name + "-dl").channels[0] == downlink);
  EXPECT_TRUE(read_recording(name + "-ul").channels[0] == uplink);
}

TEST_F(Sigmf, RecorderReportsAFullDisk) {
  constexpr lte::Cell kCell{.prbs = 6};
  std::filesystem::create_symlink("/dev/full", name + "-dl.sigmf-data");
  Loopback air(kCell, 1);
  Recorder recorder(air.enb(), kCell, name, Backlog::wait);
  for (int n = 0; n < 300; ++n) recorder.transmit(n * 1920, in(Signal(1920, 1)), Burst::continues);
  EXPECT_THAT([&] { recorder.stop(); }, ThrowsMessage<Error>(HasSubstr("No space left")));
}

}  // namespace
}  // namespace ebb::radio
