#include "lte/prach.h"

#include <gtest/gtest.h>

#include <map>

#include "every_target.h"
#include "phy/uplink/rig.h"

namespace ebb::test {
namespace {

using radio::ChannelModel;

/// Of formats 0 to 4, in TDD configuration 0.
constexpr std::array kConfigIndices = {3, 23, 33, 43, 51};

lte::Cell prach_cell(int prbs, int config_index, int root, int zone, int antennas = 1) {
  return {.prbs = prbs, .rx_antennas = antennas, .tdd = {.config = 0}, .prach = {config_index, root, zone, 0}};
}

void next_occasion(Rig& rig) {
  for (int subframe = 0; subframe == 0 || rig.request.prach.empty(); ++subframe) {
    rig.next(subframe % 10);
    rig.request.prach = lte::prach_occasions(rig.cell, rig.request.tti);
  }
}

void send(Rig& rig, int preamble, const Path& path, int occasion = 0) {
  rig.send({.preamble = {{rig.request.prach[occasion], preamble}}}, path);
}

/// Timing advances by preamble.
std::map<int, int> heard(Rig& rig) {
  std::map<int, int> advances;
  for (const lte::PreambleResult& result : rig.receive().preambles)
    advances[result.preamble] = result.timing_advance;
  return advances;
}

TEST(Prach, FindsEachFormatAtEachBandwidth) {
  for (const int prbs : {6, 15, 25, 50, 75, 100}) {
    for (int format = 0; format < 5; ++format) {
      SCOPED_TRACE(testing::Message() << prbs << " PRBs, format " << format);
      Rig rig(prach_cell(prbs, kConfigIndices[format], 100, format == 4 ? 6 : 10, 1 + format % 2));
      next_occasion(rig);
      const int far = format == 4 ? 20 : 120;
      send(rig, 3, {.snr_db = 0});
      send(rig, 63, {.snr_db = 0, .delay_ts = 16.0F * far});
      EXPECT_EQ(heard(rig), (std::map<int, int>{{3, 0}, {63, far}}));
      for (const auto& result : rig.receive().preambles) EXPECT_EQ(result.tti, rig.request.tti);
    }
  }
}

TEST(Prach, FindsEveryPreambleOnEveryTarget) {
  Rig rig(prach_cell(25, 3, 830, 8));
  on_every_target([&] {
    for (int first = 0; first < 16; ++first) {
      next_occasion(rig);
      std::map<int, int> sent;
      for (int preamble = first; preamble < 64; preamble += 16) {
        send(rig, preamble, {.snr_db = -3, .delay_ts = 16.0F * (sent[preamble] = rig.random() % 70)});
      }
      auto found = heard(rig);
      ASSERT_EQ(found.size(), sent.size());
      for (const auto& [preamble, advance] : sent) EXPECT_NEAR(found[preamble], advance, 1) << preamble;
    }
  });
}

TEST(Prach, ReachesAHundredKilometres) {
  Rig rig(prach_cell(6, 43, 0, 0));
  next_occasion(rig);
  send(rig, 40, {.snr_db = -10, .delay_ts = 16 * 1282});
  auto found = heard(rig);
  EXPECT_EQ(found.size(), 1U);
  EXPECT_NEAR(found[40], 1282, 1);
}

TEST(Prach, KeepsTheOccasionsOfOneSubframeApart) {
  for (const int config_index : {18, 57}) {
    lte::Cell cell = prach_cell(50, config_index, 7, 4);
    cell.tdd.config = 3;
    if (config_index == 18) cell.tdd.config = 4;
    Rig rig(cell);
    next_occasion(rig);
    ASSERT_GE(rig.request.prach.size(), 3);
    for (int i = 0; i < rig.request.prach.size(); ++i) {
      if (i != 2) send(rig, 10 + i, {.snr_db = 25}, i);
    }
    const auto& found = rig.receive().preambles;
    EXPECT_EQ(found.size(), rig.request.prach.size() - 1);
    for (const auto& result : found) EXPECT_EQ(result.preamble, 10 + result.frequency_index);
  }
}

TEST(SlowPrach, SeesNoGhostsOfAStrongPreamble) {
  for (const int format : {0, 2, 4}) {
    int wrong = 0;
    for (int root = 0; root < 138; root += 11) {
      Rig rig(prach_cell(15, kConfigIndices[format], format == 4 ? root : 6 * root,
                         format == 4 ? 5 : 1 + root % 9, 1 + root % 2),
              root);
      for (int i = 0; i < 24; ++i) {
        next_occasion(rig);
        const int preamble = rig.random() % 64;
        const Path path{.snr_db = 20.0F + 15 * (i % 3),
                        .delay_ts = rig.random() % 150 * 1.0F,
                        .offset_hz = i % 2 * (rig.random() % 701 - 350.0F),
                        .model = std::array{ChannelModel::awgn, ChannelModel::eva, ChannelModel::etu}[i / 8]};
        send(rig, preamble, path);
        const auto found = heard(rig);
        wrong += found.size() != 1 || !found.contains(preamble);
      }
    }
    EXPECT_EQ(wrong, 0) << "format " << format;
  }
}

TEST(SlowPrach, SeesNoGhostsBetweenStrongPuschs) {
  int ghosts = 0;
  for (const int root : {22, 20, 128, 500}) {
    lte::Cell cell = prach_cell(25, 3, root, 5);
    cell.prach.frequency_offset = 9;
    Rig rig(cell);
    for (int i = 0; i < 150; ++i) {
      next_occasion(rig);
      for (const lte::Pusch& pusch : {make_pusch({0, 9}, 20), make_pusch({15, 10}, 8)}) {
        if (pusch.prbs.start == 0 || i % 2 == 0)
          rig.send({.pusch = {{pusch, rig.block(pusch)}}}, {.snr_db = 40});
      }
      const bool sends = i % 10 == 0;
      if (sends) send(rig, 9, {.snr_db = 10});
      auto found = heard(rig);
      EXPECT_EQ(found.erase(9) == 1, sends);
      ghosts += static_cast<int>(found.size());
    }
  }
  EXPECT_EQ(ghosts, 0);
}

TEST(Prach, HearsAWeakPreambleBesideAStrongOne) {
  Rig rig(prach_cell(6, 3, 128, 5));
  for (const auto& [weak, gap_db] : {std::pair{20, 25.0F}, {50, 12.0F}}) {  // Of the same root, and of another.
    next_occasion(rig);
    send(rig, 4, {.snr_db = 25, .delay_ts = 48});
    send(rig, weak, {.snr_db = 25 - gap_db, .delay_ts = 160});
    EXPECT_EQ(heard(rig), (std::map<int, int>{{4, 3}, {weak, 10}}));
  }
}

TEST(Prach, MeasuresTheSnrWithoutBias) {
  for (const int format : {0, 2, 4}) {
    Rig rig(prach_cell(6, kConfigIndices[format], 30, 6, 2));
    for (const float snr_db : {-5.0F, 15.0F, 35.0F}) {
      MeanLink mean;
      for (int i = 0; i < 20; ++i) {
        next_occasion(rig);
        send(rig, 7, {.snr_db = snr_db, .delay_ts = 3.0F * i});
        for (const auto& result : rig.receive().preambles) mean.add({.snr_db = result.snr_db});
      }
      // The power of 864 or 144 subcarriers lies on 839 or 139.
      EXPECT_NEAR(mean.snr_db(), snr_db + 3.01 + 0.14, 0.6) << "format " << format;
    }
  }
}

}  // namespace
}  // namespace ebb::test
