#include <gtest/gtest.h>

#include <algorithm>

#include "phy/downlink/air.h"
#include "phy/downlink/pbch_decoder.h"
#include "phy/downlink/tracker.h"

namespace ebb::test {
namespace {

using namespace phy;

/// Of one antenna: `subframes` of a cell from `first_tti` on, with a PDSCH in every downlink subframe.
std::vector<Complex> record(const lte::Cell& cell, const radio::ChannelSettings& channel, int first_tti,
                            int subframes) {
  Air air(cell, 1, channel, cell.pci);
  Dice dice(1);
  std::vector<Complex> stream;
  for (int tti = first_tti; tti < first_tti + subframes; ++tti) {
    const auto request = request_for(cell, tti);
    if (request->pattern.kind(request->tti) == lte::SubframeKind::downlink)
      add_pdsch(*request, full_band_pdsch(cell, 4), dice);
    const auto samples = air.send(*request).samples[0];
    stream.insert(stream.end(), samples.begin(), samples.end());
  }
  return stream;
}

struct Cut {
  int64_t tti;
  int64_t time;

  bool operator==(const Cut&) const = default;
};

/// Pushes a stream whose first sample has the number `time`, `piece` samples at a time.
std::vector<Cut> feed(Synchronizer& synchronizer, std::span<const Complex> stream, int64_t time, size_t piece) {
  std::vector<Cut> cuts;
  for (size_t at = 0; at < stream.size(); at += piece) {
    synchronizer.push(time + at, {stream.subspan(at, std::min(piece, stream.size() - at))});
    while (const auto subframe = synchronizer.next()) cuts.push_back({subframe->tti.count(), subframe->time});
  }
  return cuts;
}

TEST(Synchronizer, FindsAnyCellFromAnySampleWithin17Ms) {
  Dice dice(1);
  for (int trial = 0; trial < 30; ++trial) {
    SCOPED_TRACE(trial);
    const lte::Cell cell = any_cell(dice);
    const int length = cell.samples_per_subframe();
    const int first_tti = dice.below(10000);
    const auto offset_hz = static_cast<float>(dice.below(38001) - 19000);  // 5 ppm at 3.8 GHz
    const auto stream = record(cell, {.snr_db = 10, .frequency_offset_hz = offset_hz}, first_tti, 17);
    const int skipped = length / 8 + dice.below(length / 2);

    Synchronizer synchronizer({.cell = {.prbs = cell.prbs}});
    const auto cuts = feed(synchronizer, std::span(stream).subspan(skipped), 1000 + skipped,
                           length / 3 + dice.below(length / 2));
    ASSERT_TRUE(synchronizer.locked());
    const lte::Cell& found = synchronizer.found_cell();
    EXPECT_EQ(std::tie(found.pci, found.prbs, found.duplex, found.cyclic_prefix, found.ports, found.phich.ng,
                       found.phich.duration),
              std::tie(cell.pci, cell.prbs, cell.duplex, cell.cyclic_prefix, cell.ports, cell.phich.ng,
                       cell.phich.duration));
    EXPECT_NEAR(synchronizer.frequency_offset_hz(), offset_hz, 40);
    ASSERT_EQ(cuts.size(), 16) << "every whole subframe";
    for (int n = 1; n <= 16; ++n) EXPECT_EQ(cuts[n - 1], (Cut{first_tti + n, 1000 + n * length}));
  }
}

TEST(Synchronizer, FindsAWeakFadingCell) {
  for (const int pci : {0, 250, 503}) {
    const lte::Cell cell{.pci = pci, .prbs = 15, .ports = 2};
    Synchronizer synchronizer({cell});
    const auto stream = record(
        cell, {.model = radio::ChannelModel::etu, .snr_db = -5, .doppler_hz = 70, .frequency_offset_hz = 7300},
        0, 200);
    const auto cuts = feed(synchronizer, stream, 0, 3840);
    ASSERT_GT(cuts.size(), 100);
    EXPECT_EQ(synchronizer.found_cell().pci, pci);
    EXPECT_NEAR(cuts.back().time, cuts.back().tti * 3840, 4);
    EXPECT_NEAR(synchronizer.frequency_offset_hz(), 7300, 100);
  }
}

TEST(Synchronizer, IsNotMisledByALoudUplink) {
  const lte::Cell cell{.pci = 11, .prbs = 6, .tdd = {.config = 0}};
  auto stream = record(cell, {.snr_db = 10}, 3, 18);
  Dice dice(1);
  for (int n = 0; n < 18; ++n) {
    if (cell.pattern().has_downlink(lte::Tti(n + 3))) continue;
    // Zadoff-Chu sequences, 50 dB up, as a UE beside the receiver would send.
    const int root = 1 + dice.below(138);
    for (int i = 0; i < 1920; ++i) {
      const int chip = i / 2;
      stream[n * 1920 + i] += 300.0F * phasor(-0.5 * root * chip * (chip + 1) / 139);
    }
  }
  Synchronizer synchronizer({cell});
  const auto cuts = feed(synchronizer, stream, 0, 1920);
  ASSERT_EQ(cuts.size(), 18);
  EXPECT_EQ(cuts[0], (Cut{3, 0}));
}

TEST(Synchronizer, TakesTheStrongestCellOrTheOneNamed) {
  auto stream = record({.pci = 30, .prbs = 6}, {}, 0, 100);
  const auto weaker = record({.pci = 301, .prbs = 6}, {}, 502, 100);
  accumulate(std::span(weaker).subspan(300), 0.5, stream.data());
  for (const auto& [named, expected] : {std::pair(std::optional<int>(), 30), {301, 301}}) {
    Synchronizer synchronizer({.cell = {.prbs = 6}, .pci = named});
    EXPECT_FALSE(feed(synchronizer, stream, 0, 1920).empty());
    EXPECT_EQ(synchronizer.found_cell().pci, expected);
  }
  Synchronizer synchronizer({.cell = {.prbs = 6}, .pci = 33});
  EXPECT_TRUE(feed(synchronizer, stream, 0, 1920).empty());
}

TEST(Synchronizer, FollowsADriftingClockAndCarrier) {
  const lte::Cell cell{.prbs = 25};
  constexpr int kSubframes = 500;
  constexpr int kSlipPeriod = 50000;  // 20 ppm
  const auto original = record(cell, {.snr_db = 15}, 0, kSubframes);
  std::vector<Complex> stream;
  for (size_t i = 0; i < original.size(); ++i) {
    const double seconds = static_cast<double>(stream.size()) / cell.sample_rate();
    if (i % kSlipPeriod != kSlipPeriod / 2) stream.push_back(original[i] * phasor(150 * seconds * seconds));
  }
  Synchronizer synchronizer({cell});
  const auto cuts = feed(synchronizer, stream, 0, 7680);
  ASSERT_GE(cuts.size(), kSubframes - 1);
  for (const auto& [tti, time] : cuts)
    ASSERT_NEAR(time, tti * 7680 * (1 - 1.0 / kSlipPeriod), tti < 200 ? 4 : 1.5) << tti;
  EXPECT_NEAR(synchronizer.frequency_offset_hz(), 150, 40);
}

TEST(Synchronizer, KeepsItsLockOverAGapAndTheSfnWrap) {
  const lte::Cell cell{.prbs = 6};
  const auto stream = record(cell, {}, 10220, 60);
  Synchronizer synchronizer({cell});
  EXPECT_EQ(feed(synchronizer, std::span(stream).first(15 * 1920 + 700), 0, 1920).back(),
            (Cut{10234, 14 * 1920}));
  const int resumed = 41 * 1920 + 500;
  const auto cuts = feed(synchronizer, std::span(stream).subspan(resumed), resumed, 1920);
  ASSERT_EQ(cuts.size(), 18);
  EXPECT_EQ(cuts[0], (Cut{10262, 42 * 1920}));
}

TEST(Synchronizer, SearchesAgainWhenTheCellGoesAndCountsOnWhenItReturns) {
  const lte::Cell cell{.prbs = 6};
  for (const float outage : {0.0F, NAN}) {
    Synchronizer synchronizer({cell});
    feed(synchronizer, record(cell, {}, 10200, 20), 0, 1920);
    ASSERT_TRUE(synchronizer.locked());
    feed(synchronizer, std::vector<Complex>(150 * 1920, outage), 20 * 1920, 1920);
    EXPECT_FALSE(synchronizer.locked());
    const auto cuts = feed(synchronizer, record(cell, {}, 10370, 30), 170 * 1920, 1920);
    ASSERT_FALSE(cuts.empty());
    EXPECT_EQ(cuts.back(), (Cut{10399, 199 * 1920}));
  }
}

TEST(Synchronizer, NoticesAnEnbThatRestartsOnTheSameTiming) {
  const lte::Cell cell{.prbs = 6};
  Synchronizer synchronizer({cell});
  feed(synchronizer, record(cell, {}, 500, 20), 0, 1920);
  const auto cuts = feed(synchronizer, record(cell, {}, 0, 120), 20 * 1920, 1920);
  EXPECT_EQ(cuts.back(), (Cut{10240 + 119, 139 * 1920})) << "the count never goes back";
}

TEST(Synchronizer, NeverLocksOnNoise) {
  std::vector<Complex> noise(500 * 1920);
  radio::Noise(1, 1).fill(0, std::array{std::span(noise)});
  Synchronizer synchronizer({.cell = {.prbs = 6}});
  EXPECT_TRUE(feed(synchronizer, noise, 0, 1920).empty());
}

TEST(Tracker, GivesUpAFrequencyThatIsOffByAWholeTurnASlot) {
  const lte::Cell cell{.prbs = 6};
  for (const float error_hz : {0.0F, 2000.0F}) {
    Air air(cell, 1, {.snr_db = 5, .frequency_offset_hz = error_hz});
    ReceivedGrid grid(cell, 1);
    Tracker tracker(cell, 1);
    tracker.restart(0, 0);
    for (int tti = 0; tti < 60; tti += 5) {
      grid.begin(air.send(*request_for(cell, tti)).samples);
      tracker.update(cell, lte::Tti(tti), grid);
    }
    EXPECT_EQ(tracker.is_lost(), error_hz > 0);
  }
}

TEST(PbchDecoder, CombinesFramesThatFailAlone) {
  const lte::Cell cell{.pci = 5, .prbs = 6};
  Air air(cell, 1, {.snr_db = -8});
  ReceivedGrid grid(cell, 1);
  PbchDecoder combining(1);
  PbchDecoder single(1);
  int combined = 0;
  int alone = 0;
  for (int sfn = 0; sfn < 200; ++sfn) {
    grid.begin(air.send(*request_for(cell, 10 * sfn)).samples);
    const auto broadcast = combining.decode(cell, grid);
    if (broadcast) {
      EXPECT_EQ(broadcast->mib.sfn, sfn);
    }
    single.reset();
    if (sfn % 4 < 3) continue;
    combined += broadcast.has_value();
    alone += single.decode(cell, grid).has_value();
  }
  EXPECT_GE(combined, 35);
  EXPECT_LE(alone, 15);
}

}  // namespace
}  // namespace ebb::test
