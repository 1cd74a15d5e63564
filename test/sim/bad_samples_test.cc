// What a faulty radio may deliver on the uplink, through the whole eNB.

#include <deque>
#include <limits>

#include "lab.h"
#include "lte/random.h"

namespace ebb::test {
namespace {

using FloatLimits = std::numeric_limits<float>;

struct Garbage {
  const char* name;
  radio::Sample (*spoil)(radio::Sample, lte::Random&);
};

float either_sign(lte::Random& random) { return random.next() % 2 == 0 ? 1.F : -1.F; }

constexpr Garbage kGarbage[] = {
    {"Silence", [](radio::Sample, lte::Random&) { return radio::Sample(); }},
    {"Nan", [](radio::Sample, lte::Random&) { return radio::Sample(FloatLimits::quiet_NaN(), 0); }},
    {"Infinities",
     [](radio::Sample, lte::Random& random) {
       return radio::Sample(either_sign(random) * FloatLimits::infinity(), 1);
     }},
    {"FullScaleNoise",
     [](radio::Sample, lte::Random& random) {
       return radio::Sample(either_sign(random), either_sign(random));
     }},
    {"LargestFloats",
     [](radio::Sample, lte::Random& random) {
       return radio::Sample(either_sign(random) * FloatLimits::max(), 1);
     }},
    {"Denormals", [](radio::Sample sample, lte::Random&) { return sample * 1e-39F; }},
    {"AnyBitsNowAndThen",
     [](radio::Sample sample, lte::Random& random) {
       const auto bits = static_cast<uint32_t>(random.next());
       return random.next() % 2000 == 0 ? radio::Sample(std::bit_cast<float>(bits), 0) : sample;
     }},
};

class FaultyRadio final : public radio::Radio {
 public:
  FaultyRadio(radio::Radio& air, const Garbage* const& garbage) : air_(air), garbage_(garbage) {}

  int64_t start() override { return air_.start(); }
  radio::Reception receive(int64_t time, radio::Buffers channels) override {
    const radio::Reception reception = air_.receive(time, channels);
    for (size_t i = 0; garbage_ != nullptr && i < channels.size(); ++i) {
      for (radio::Sample& sample : channels[i]) sample = garbage_->spoil(sample, random_);
    }
    return reception;
  }
  radio::Fault transmit(int64_t time, radio::ConstBuffers channels, radio::Burst burst) override {
    return air_.transmit(time, channels, burst);
  }

 private:
  radio::Radio& air_;
  const Garbage* const& garbage_;
  lte::Random random_{1};
};

class BadSamples : public testing::TestWithParam<Garbage> {};

// With PRACH, SRS, PUSCH and PUCCH formats 1 to 3. One outage is too short to lose the UEs, and one is not.
// A UE that the eNB has dropped learns of it only when 64 scheduling requests and then random
// access have gone unanswered.
TEST_P(BadSamples, HarmNothingAndTheCellRecovers) {
  const Garbage* garbage = nullptr;
  std::deque<FaultyRadio> radios;
  Lab lab(R"(
cells: [{bandwidth_mhz: 3, rx_antennas: 2, srs: on, rach: {max_preambles: 3}, eimta: {pattern: [1, 2]}}]
mac: {max_ues: 2, link_timeout_ms: 100}
ues:
  - {ack_mode: format3, traffic: &flows {dl: {mbps: 0.5}, ul: {mbps: 0.2}}}
  - {release: 8, traffic: *flows}
)",
          {}, {.tap = [&](radio::Radio& air) -> radio::Radio& { return radios.emplace_back(air, garbage); }});
  lab.run(150);
  for (const auto& [outage_ms, recovery_ms] : {std::pair(30, 100), {150, 1500}}) {
    garbage = &GetParam();
    lab.run(outage_ms);
    garbage = nullptr;
    const sim::Summary summary = lab.measure(100, recovery_ms);
    for (const sim::UeSummary& ue : summary.ues) {
      SCOPED_TRACE(testing::Message() << "after " << outage_ms << " ms");
      EXPECT_TRUE(ue.at_enb.connected);
      EXPECT_GT(summary.mbps(ue.dl), 0.4);
      EXPECT_GT(summary.mbps(ue.ul), 0.15);
      EXPECT_NEAR(ue.at_enb.mac.pusch_snr_db, 30, 6);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(, BadSamples, testing::ValuesIn(kGarbage),
                         [](const auto& info) { return info.param.name; });

}  // namespace
}  // namespace ebb::test
