// Whole cells on the simulated USRP, through the production driver.

#include <gtest/gtest.h>

#include <deque>
#include <functional>
#include <thread>

#include "config/cell_file.h"
#include "enb/trace.h"
#include "radio/drivers.h"
#include "radio/loopback.h"
#include "radio/recorder.h"
#include "radio/resampler.h"
#include "radio/signals.h"
#include "run/allocations.h"
#include "sim/live_cell.h"
#include "sim/live_ue.h"
#include "tools/report/collector.h"
#include "usrp/simulated_usrp.h"

namespace ebb {
namespace {

using test::Mishap;

constexpr Mishap kMishaps[] = {Mishap::stall,        Mishap::lost_packet,  Mishap::overflow,
                               Mishap::silent_gap,   Mishap::stream_stops, Mishap::clock_back,
                               Mishap::clock_forward};
const std::atomic<bool> kNeverStop{false};

sim::Scenario scenario_of(const std::string& cell, const std::string& ues) {
  return config::parse_cell_file("cells: [{earfcn: 36650, " + cell + "}]\nues: " + ues +
                                 "\nradio: {driver: uhd, tx_gain_db: 60, args: " + test::kSimulatedUsrp + "}")
      .scenario;
}

/// A radio that calls a test before it receives.
class Hooked final : public radio::Radio {
 public:
  Hooked(Radio& radio, std::function<void(int64_t end)> hook) : radio_(radio), hook_(std::move(hook)) {}

  int64_t start() override { return radio_.start(); }
  radio::Reception receive(int64_t time, radio::Buffers channels) override {
    hook_(time + std::ssize(channels[0]));
    const radio::Reception reception = radio_.receive(time, channels);
    if (reception.fault == radio::Fault::none) received = reception.next;
    return reception;
  }
  radio::Fault transmit(int64_t time, radio::ConstBuffers channels, radio::Burst burst) override {
    const radio::Fault fault = radio_.transmit(time, channels, burst);
    ++transmissions;
    return fault;
  }

  int64_t received = 0;
  std::atomic<int64_t> transmissions{0};

 private:
  Radio& radio_;
  std::function<void(int64_t)> hook_;
};

/// The eNB in real time on the USRP, whose antennas lead to software UEs. The device's clock waits until the
/// eNB has answered each subframe, so a slow machine makes nothing late.
class Lab final : private enb::Observer {
 public:
  struct Bytes {
    int64_t dl = 0;
    int64_t ul = 0;
  };

  Lab(sim::Scenario file, int subframes)
      : scenario(std::move(file)),
        patterns(subframes + 200),
        subframes_(subframes),
        air_(cell_config(), 1),
        recorder_(*usrp, cell_config(), scratch_ / "air", radio::Backlog::drop),
        trace_(scratch_ / "trace", enb::Timing::real_time),
        collector_(scenario.cells, report::Detail::everything),
        hooked_(recorder_, [this](int64_t) { settle(); }),
        cell(scenario, {&hooked_}, {.threads = 2, .observers = {&trace_, &collector_, this}}) {
    collector_.attach(cell.mac(), cell.upper());
    for (const sim::UeSetup& ue : scenario.ues) {
      ues.emplace_back(scenario, ues.size(), 1, std::vector{&air_.add_ue(ue.channel, ue.settings.rx_antennas)});
    }
    delivered.reserve(patterns.size());
    bench.mishaps.reserve(1);
    bench.air = [this](int64_t time, auto sent, auto received) {
      air_.enb().receive(time, received);
      // The air keeps whole transmissions, and too few for one a packet.
      for (int64_t done = 0; done < std::ssize(sent[0]);) {
        const int64_t place = (time + done) % subframe();
        const int64_t count = std::min(subframe() - place, std::ssize(sent[0]) - done);
        radio::copy(radio::slice(radio::read_only(sent), done, count), downlink_.spans(place, count));
        done += count;
        if (place + count == subframe()) pass_a_subframe();
      }
    };
  }

  void run() { ASSERT_EQ(cell.run(subframes_, kNeverStop), radio::Fault::none); }

  const lte::Cell& cell_config() const { return scenario.cells[0]; }
  int subframe() const { return cell_config().samples_per_subframe(); }
  Bytes between(int from, int to) const {
    return {delivered.at(to).dl - delivered.at(from).dl, delivered.at(to).ul - delivered.at(from).ul};
  }

  const sim::Scenario scenario;
  test::Bench bench;
  std::unique_ptr<radio::Radio> usrp =
      std::move(radio::open_uhd(scenario.radio, {{.cell = scenario.cells[0]}})[0]);
  std::function<void(int)> each_subframe = [](int) {};  ///< Of the air.
  std::function<void()> each_plan = [] {};
  std::function<void()> before_settling = [] {};
  int stride = 1;                                     ///< So many subframes, up to 3, arrive at once.
  std::vector<std::optional<lte::Pattern>> patterns;  ///< By subframe, where one was planned.
  std::vector<Bytes> delivered;                       ///< By subframe, since the start.
  std::deque<sim::LiveUe> ues;

 private:
  void pass_a_subframe() {
    air_.enb().transmit(std::ssize(delivered) * subframe(), downlink_.view(0, subframe()),
                        radio::Burst::continues);
    Bytes bytes{.ul = ul_bytes_};
    for (sim::LiveUe& ue : ues) {
      ue.step();
      bytes.dl += ue.ue().flows().stats().received.delivered_bytes;
    }
    each_subframe(static_cast<int>(delivered.size()));
    delivered.push_back(bytes);
  }

  void settle() const {
    before_settling();
    const int64_t last_uplink = (hooked_.received + radio::uplink_lead(cell_config())) / subframe() - 1;
    if (last_uplink % stride != 0) return;
    while (hooked_.received > 0 &&
           (planned_ < last_uplink + mac::kPlanAhead || hooked_.transmissions < downlinks_)) {
      radio::sleep_until_ns(radio::monotonic_ns() + 20'000);
    }
  }

  void planned(std::span<const mac::Plan> plans) override {
    const lte::DownlinkRequest& request = plans[0].downlink;
    each_plan();
    patterns.at(request.tti.count()) = request.pattern;
    downlinks_ += request.pattern.has_downlink(request.tti);
    planned_ = request.tti.count();
  }
  void received(int, const lte::UplinkRequest& request, const lte::UplinkIndication& indication) override {
    for (int i = 0; i < request.pusch.size(); ++i) {
      if (indication.pusch[i].crc) ul_bytes_ += request.pusch[i].pusch.block.bytes();
    }
  }

  int subframes_;
  std::atomic<int64_t> planned_{0};
  std::atomic<int64_t> downlinks_{0};
  std::atomic<int64_t> ul_bytes_{0};
  radio::Storage downlink_{cell_config().ports, subframe()};
  radio::Scratch scratch_;
  radio::Loopback air_;
  radio::Recorder recorder_;
  enb::Trace trace_;
  report::Collector collector_;
  Hooked hooked_;

 public:
  sim::LiveCell cell;
};

/// Holds the transmitter to the pattern in force: on only in downlink subframes and in DwPTS, which for special
/// subframe configuration 7 is 21952 Ts (TS 36.211 Table 4.2-1).
void expect_bursts_in_downlink(const Lab& lab) {
  const char* const kKinds[] = {"DSUUUDSUUU", "DSUUDDSUUD", "DSUDDDSUDD"};  // Table 4.2-2
  int flexible = 0;
  for (const test::Bench::Burst burst : lab.bench.bursts) {
    for (int64_t n = burst.begin / lab.subframe(); n * lab.subframe() < burst.end; ++n) {
      ASSERT_TRUE(lab.patterns.at(n)) << "subframe " << n << " was sent and never planned";
      const char kind = kKinds[lab.patterns[n]->index()][n % 10];
      ASSERT_NE(kind, 'U') << "subframe " << n;
      if (kind == 'S') {
        ASSERT_LE((burst.end - n * lab.subframe()) * 30720 / lab.subframe(), 21952) << "subframe " << n;
      }
      flexible += kKinds[0][n % 10] == 'U';
    }
  }
  EXPECT_GT(flexible, 100);
}

/// A mishap every 151 ms, which moves it through the frame and the cycle of patterns.
void survive_mishaps(const std::string& bandwidth_mhz, int rounds) {
  constexpr int kFirst = 600;
  constexpr int kApart = 151;
  const int mishaps = rounds * std::ssize(kMishaps);
  Lab lab(scenario_of("bandwidth_mhz: " + bandwidth_mhz +
                          ", tdd: {config: 0}, eimta: {dl_reference: 2, pattern: [0, 2]}",
                      "[{channel: {snr_db: 38}, traffic: {dl: full, ul: full}}]"),
          kFirst + mishaps * kApart - 100);
  radio::Counters before_any;
  lab.each_subframe = [&](int n) {
    if (n == kFirst) before_any = lab.usrp->counters();
    if (n >= kFirst && (n - kFirst) % kApart == 0 && (n - kFirst) / kApart < mishaps) {
      lab.bench.mishaps.push_back(kMishaps[(n - kFirst) / kApart % std::size(kMishaps)]);
    }
  };
  lab.run();

  EXPECT_EQ(
      before_any.late + before_any.underflows + before_any.overflows + before_any.timeouts + before_any.jumps,
      0);
  const Lab::Bytes usual = lab.between(kFirst - 100, kFirst);
  // In 100 ms, a bit for each of a quarter of the resource elements would be this much.
  const int64_t floor = 100 * lab.cell_config().subcarriers() * 14 / 4 / 8;
  EXPECT_GT(usual.dl, floor);
  EXPECT_GT(usual.ul, floor);
  for (int i = 0; i < mishaps; ++i) {
    // Back means that the last 20 of the 100 ms carry at least half of what is usual.
    const Lab::Bytes after = lab.between(kFirst + i * kApart + 80, kFirst + i * kApart + 100);
    EXPECT_GT(after.dl, usual.dl / 5 / 2) << "mishap " << i;
    EXPECT_GT(after.ul, usual.ul / 5 / 2) << "mishap " << i;
  }
  expect_bursts_in_downlink(lab);

  sim::Summary summary = lab.cell.summary();
  sim::add_ue(summary, 0, lab.ues[0].ue());
  EXPECT_EQ(summary.corrupt_blocks(), 0);
  EXPECT_EQ(summary.dl.received.duplicate_bytes, 0);
  EXPECT_EQ(summary.ul.received.duplicate_bytes, 0);
  EXPECT_GT(summary.metrics.late_subframes, 0);
  const radio::Counters counters = lab.usrp->counters();
  EXPECT_GE(counters.late, rounds);
  EXPECT_GE(counters.underflows, rounds);
  EXPECT_EQ(counters.overflows, rounds);
  EXPECT_EQ(counters.timeouts, rounds);
  EXPECT_EQ(counters.jumps, 3 * rounds);
}

TEST(UsrpCell, CarriesDataThroughEveryFault) { survive_mishaps("3", 1); }
TEST(UsrpCell, DISABLED_CarriesDataThroughEveryFaultAtEveryPlaceInTheFrame) { survive_mishaps("10", 20); }

// Several subframes are then in the graph together, and the MAC often goes on without an uplink result.
TEST(UsrpCell, CarriesDataWhenSubframesComeInBunches) {
  for (const int stride : {2, 3}) {
    Lab lab(scenario_of("bandwidth_mhz: 3, ports: 2, rx_antennas: 2, srs: on, eimta: on",
                        "[{count: 2, channel: {snr_db: 38}, traffic: {dl: full, ul: full}}]"),
            300);
    lab.stride = stride;
    lab.run();
    sim::Summary summary = lab.cell.summary();
    for (const int ue : {0, 1}) sim::add_ue(summary, ue, lab.ues[ue].ue());
    EXPECT_GT(summary.dl.received.delivered_bytes, 0);
    EXPECT_GT(summary.ul.received.delivered_bytes, 0);
    EXPECT_EQ(summary.corrupt_blocks(), 0);
    EXPECT_EQ(summary.dl.received.duplicate_bytes + summary.ul.received.duplicate_bytes, 0);
    EXPECT_EQ(summary.metrics.late_subframes, 0);
  }
}

// The UE's crystal is off by 5 ppm, in its carrier and in its sample clock. Untracked, the clock alone would
// slide it by two cyclic prefixes.
TEST(SlowUsrpUe, TracksTimeAndFrequency) {
  for (const int ppm : {-5, 5}) {
    const sim::Scenario scenario =
        scenario_of("bandwidth_mhz: 1.4", "[{rx_antennas: 1, traffic: {dl: full, ul: full}}]");
    const lte::Cell& cell = scenario.cells[0];
    radio::Loopback air(cell, 1);
    radio::Radio& antenna = air.add_ue({.snr_db = 35, .frequency_offset_hz = -1880.F * ppm}, 1);
    radio::Resampler down(1'000'000, 1'000'000 + ppm);
    radio::Resampler up(1'000'000 + ppm, 1'000'000);
    radio::Signal heard, block(256), resampled(2000);
    int64_t downlink_time = 0;
    int64_t uplink_time = 0;

    test::Bench bench;
    bench.air = [&](int64_t, auto sent, auto received) {
      while (heard.size() < received[0].size()) {
        downlink_time = antenna.receive(downlink_time, radio::out(block)).next;
        heard.insert(heard.end(), resampled.begin(), resampled.begin() + down.process(block, resampled.data()));
      }
      std::copy_n(heard.begin(), received[0].size(), received[0].begin());
      heard.erase(heard.begin(), heard.begin() + std::ssize(received[0]));
      const int count = up.process(sent[0], resampled.data());
      antenna.transmit(uplink_time, radio::slice(radio::in(resampled), 0, count), radio::Burst::ends);
      uplink_time += count;
    };
    const auto usrp = std::move(radio::open_uhd(scenario.radio, {{.cell = cell, .ue = 0}})[0]);
    sim::LiveUe ue(scenario, 0, 1, {usrp.get()});
    ue.start();
    sim::LiveUe::Status early, late;
    Hooked hooked(air.enb(), [&](int64_t end) {
      while (uplink_time < end) ue.step();
      if (end < 600 * cell.samples_per_subframe()) early = ue.status();
      if (end < 2400 * cell.samples_per_subframe()) late = ue.status();
    });
    sim::LiveCell enb(scenario, {&hooked}, {.timing = enb::Timing::lockstep, .threads = 1});
    enb.run(2600, kNeverStop);

    sim::Summary summary = enb.summary();
    sim::add_ue(summary, 0, ue.ue());
    EXPECT_EQ(early.state, ue::State::connected) << ppm;
    EXPECT_EQ(summary.ues[0].at_ue->acquisitions, 1) << ppm;
    EXPECT_EQ(summary.ues[0].at_ue->connections, 1) << ppm;
    EXPECT_GT(ue.status().dl_bits - late.dl_bits, 200 * 1000) << ppm;  // 1 Mb/s in the last 200 ms.
    EXPECT_GT(summary.mbps(summary.ul), 0.3) << ppm;
    EXPECT_LT(summary.dl.account.bler(), 0.15) << ppm;
    EXPECT_LT(summary.ul.account.bler(), 0.15) << ppm;
    EXPECT_EQ(summary.corrupt_blocks(), 0) << ppm;
    EXPECT_EQ(usrp->counters().late + usrp->counters().underflows, 0) << ppm;
  }
}

/// Over everything between 400 and 1200 ms of air time: both ends, the channels, the driver, trace, report and
/// recorder.
int64_t count_allocations(Lab& lab) {
  // After the other two the driver reads or sets the device's time, for which UHD itself allocates.
  static constexpr Mishap kCounted[] = {Mishap::stall, Mishap::lost_packet, Mishap::overflow,
                                        Mishap::silent_gap, Mishap::clock_forward};
  int64_t allocations = -1;
  lab.each_subframe = [&](int n) {
    if (n == 400) test::start_counting_allocations();
    if (n > 400 && n <= 900 && n % 100 == 0) lab.bench.mishaps.push_back(kCounted[n / 100 - 5]);
    if (n == 1200) allocations = test::stop_counting_allocations();
  };
  lab.run();
  return allocations;
}

TEST(SlowTtiPath, NeverAllocates) {
  Lab lab(
      scenario_of("bandwidth_mhz: 3, ports: 2, rx_antennas: 2, srs: on, eimta: on",
                  R"([{transmission_mode: 4, channel: {model: eva, snr_db: 25}, traffic: {dl: full, ul: full}},
                          {release: 8, channel: {snr_db: 18}, traffic: {dl: {files_per_s: 20, file_kb: 2}, ul: {mbps: 0.1}},
                           loss: {dci: 0.05, dl_block: 0.05}},
                          {presence: {start_ms: 420, stay_ms: 100, absence_ms: 50}}])"),
      1150);
  EXPECT_EQ(count_allocations(lab), 0);
  const sim::Summary summary = lab.cell.summary();
  EXPECT_GT(lab.between(1000, 1200).dl, 0);
  EXPECT_GT(lab.between(1000, 1200).ul, 0);
  EXPECT_GT(summary.mac.dl.retransmissions, 0);
  EXPECT_GE(summary.ues[2].at_enb.connections, 2);
}

TEST(SlowTtiPath, WouldBeCaughtIfItDid) {
  Lab lab(scenario_of("bandwidth_mhz: 1.4", "[]"), 1150);
  std::unique_ptr<int> kept;
  lab.each_plan = [&] { kept = std::make_unique<int>(); };
  EXPECT_GT(count_allocations(lab), 700);
}

#ifdef __SANITIZE_THREAD__
/// Runs the real graph in real time, with the MAC's task and the receiving thread sharing a counter.
template <class Counter>
void share_with_the_mac() {
  Lab lab(scenario_of("bandwidth_mhz: 1.4", "[]"), 50);
  Counter counter{0};
  lab.each_plan = [&] { ++counter; };
  lab.before_settling = [&] { ++counter; };
  lab.run();
}

TEST(ThreadSanitizer, SeesARaceInTheFlowGraph) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  share_with_the_mac<std::atomic<int>>();
  EXPECT_DEATH(share_with_the_mac<int>(), "data race");
}

// Being run by the same arena must not pass for being ordered.
TEST(ThreadSanitizer, SeesARaceBetweenTasks) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto race = [] {
    std::atomic<int> arrived = 0;
    static int shared = 0;
    enb::Workers(2, enb::Workers::Caller::helps).for_each(2, [&](int task) {
      // Relaxed atomics put the tasks on two threads and in turn, and order nothing.
      while (arrived.load(std::memory_order_relaxed) < task) std::this_thread::yield();
      ++shared;
      arrived.fetch_add(1, std::memory_order_relaxed);
      while (arrived.load(std::memory_order_relaxed) < 2) std::this_thread::yield();
    });
  };
  EXPECT_DEATH(race(), "data race");
}
#endif

}  // namespace
}  // namespace ebb
