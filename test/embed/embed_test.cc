// Built on libebb.so and the headers as they are installed, so it also shows that the library exports them all.

#include <ebb/ebb.h>
#include <gtest/gtest.h>
#include <sched.h>

#include <cmath>
#include <future>
#include <set>

namespace ebb {
namespace {

CellFile idle_cell(const std::vector<std::string>& overrides = {}) {
  return CellFile::parse("{cells: [{bandwidth_mhz: 3}], ues: [{count: 2}]}", overrides);
}

/// Either end of a stream whose bytes all have one value.
struct Stream {
  int pull(std::span<uint8_t> sdu) const {
    std::fill(sdu.begin(), sdu.end(), sends);
    return static_cast<int>(sdu.size());
  }
  void deliver(std::span<const uint8_t> sdu) {
    for (const uint8_t byte : sdu) ++received[byte];
  }

  uint8_t sends = 0;
  std::array<int, 256> received{};
};

struct Near : Stack {
  int queued_bytes(lte::Rnti /*rnti*/, int lcid) override { return lcid == 3 ? 500 : 0; }
  int pull(lte::Rnti /*rnti*/, int lcid, std::span<uint8_t> sdu) override {
    return lcid == 3 ? stream.pull(sdu) : 0;
  }
  void deliver(lte::Rnti /*rnti*/, int /*lcid*/, std::span<const uint8_t> sdu) override { stream.deliver(sdu); }

  Stream stream{'d'};
};

struct Far : UeStack {
  int queued_bytes(int lcid) override { return lcid == 3 ? 500 : 0; }
  int pull(int lcid, std::span<uint8_t> sdu) override { return lcid == 3 ? stream.pull(sdu) : 0; }
  void deliver(int /*lcid*/, std::span<const uint8_t> sdu) override { stream.deliver(sdu); }
  void released() override { ++releases; }

  Stream stream{'u'};
  int releases = 0;
};

TEST(Embed, ACellFileTellsWhatItDescribes) {
  const CellFile file = CellFile::load(EBB_SOURCE_DIR "/config/cells/demo.yaml", {"cells.0.pci=77"});
  ASSERT_EQ(file.cells().size(), 1U);
  EXPECT_EQ(file.cells()[0].pci, 77);
  EXPECT_EQ(file.cells()[0].prbs, 50);
  EXPECT_EQ(file.ues(), 4);
  EXPECT_TRUE(file.warnings().empty());
}

TEST(Embed, RefusesBadInput) {
  EXPECT_THROW(CellFile::load("no such file"), std::invalid_argument);
  EXPECT_THROW(idle_cell({"cells.0.tdd.config=7"}), std::invalid_argument);
  const Options bad[] = {{},
                         {.seconds = NAN},
                         {.seconds = 1, .threads = -1},
                         {.seconds = 1, .ue_stacks = {nullptr, nullptr, nullptr}}};
  for (const Options& options : bad) EXPECT_THROW(simulate(idle_cell(), options), std::invalid_argument);
  EXPECT_THROW(run(idle_cell(), {.seconds = 1, .phy = Phy::model}), std::invalid_argument);
  EXPECT_THROW(run(idle_cell({"radio={driver: file, file: {rx: no-such-recording}}"}), {.seconds = 1}),
               std::exception);
}

TEST(Embed, AStackThatOverridesNothingChangesNothingAndCallsMayOverlap) {
  const CellFile file = CellFile::load(EBB_SOURCE_DIR "/config/cells/churn.yaml");
  auto plain = std::async([&] { return simulate(file, {.seconds = 2, .phy = Phy::model}); });
  Stack stack;
  const Results wrapped = simulate(file, {.seconds = 2, .phy = Phy::model, .stack = &stack});
  const Results expected = plain.get();
  EXPECT_EQ(wrapped.subframes, 2000);
  EXPECT_GT(wrapped.dl.mbps, 0.1);
  EXPECT_EQ(wrapped.dl.mbps, expected.dl.mbps);
  EXPECT_EQ(wrapped.ul.mbps, expected.ul.mbps);
}

TEST(Embed, AStackSteersItsUesThroughTheMac) {
  struct Steering final : Near {
    void connected(lte::Rnti rnti) override {
      Near::connected(rnti);
      set_provisional(rnti);
      lte::UeProfile profile = ue_config(rnti)->profile;
      profile.category = 3;
      if (begin_reconfiguration(rnti, profile)) end_reconfiguration(rnti);
      ue = rnti;
    }
    void start_subframe(lte::Tti tti) override {
      Near::start_subframe(tti);
      if (tti.count() != 300) return;
      category = ue_config(ue)->profile.category;
      release(ue);
    }
    void released(lte::Rnti rnti, mac::ReleaseCause why) override {
      Near::released(rnti, why);
      cause = why;
      stop = true;
    }

    lte::Rnti ue = 0;
    int category = 0;
    std::optional<mac::ReleaseCause> cause;
    std::atomic<bool> stop = false;
  } stack;
  const Results results =
      simulate(idle_cell({"ues.0.count=1"}), {.phy = Phy::model, .stack = &stack, .stop = &stack.stop});
  EXPECT_EQ(stack.category, 3);
  EXPECT_EQ(stack.cause, mac::ReleaseCause::requested);
  EXPECT_NEAR(static_cast<double>(results.subframes), 310, 20);
}

TEST(Embed, AStackBroadcastsOnARadioAndTheCallerKeepsItsCores) {
  struct Broadcaster final : Stack {
    void start_subframe(lte::Tti tti) override { now = tti; }
    std::span<const uint8_t> system_information(int index) override {
      if (index == 0) sib1s.insert(now.count());
      return message;
    }
    std::array<uint8_t, 18> message{};
    lte::Tti now;
    std::set<int64_t> sib1s;
  } stack;
  cpu_set_t before;
  cpu_set_t after;
  sched_getaffinity(0, sizeof before, &before);
  const CellFile file =
      idle_cell({"radio.driver=file", "radio.realtime.cpus=[" + std::to_string(sched_getcpu()) + "]"});
  EXPECT_EQ(run(file, {.seconds = 0.07, .stack = &stack}).subframes, 70);
  sched_getaffinity(0, sizeof after, &after);
  EXPECT_TRUE(CPU_EQUAL(&before, &after));
  // Subframe 5 of each even frame (TS 36.331 §5.2.1.2).
  EXPECT_EQ(stack.sib1s, (std::set<int64_t>{5, 25, 45, 65}));
}

TEST(Embed, AUeStackServesItsOwnUeAndHearsOfTheEnd) {
  Near near;
  Far far;
  const CellFile file = CellFile::parse("{cells: [{bandwidth_mhz: 3}], ues: [{}, {presence: {stay_ms: 300}}]}");
  const Results results =
      simulate(file, {.seconds = 2, .phy = Phy::model, .stack = &near, .ue_stacks = {nullptr, &far}});
  EXPECT_GT(results.ues.at(1).ul.mbps, 10 * results.ues.at(0).ul.mbps);
  EXPECT_GT(near.stream.received['u'], 1000);
  EXPECT_GT(far.stream.received['d'], 1000);
  EXPECT_GT(far.releases, 0);
  EXPECT_EQ(results.violations, 0);
}

}  // namespace
}  // namespace ebb
