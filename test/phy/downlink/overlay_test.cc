// Indicators on the PCFICH, and the rest of what cross-carrier scheduling and flexible subframes ask of the
// PHY.

#include <gtest/gtest.h>

#include "phy/downlink/air.h"
#include "phy/dsp/grid.h"
#include "phy/dsp/scrambler.h"

namespace ebb::test {
namespace {

using namespace phy;
using lte::CyclicPrefix;

lte::Cell overlay_cell(CyclicPrefix prefix, float boost_db, int ports = 1) {
  return {.pci = 0,
          .prbs = 15,
          .cyclic_prefix = prefix,
          .ports = ports,
          .extensions = {.phich_overlay = true, .overlay_boost_db = boost_db}};
}

/// With PCI 0 on 15 PRBs its groups start at subcarriers 0, 42, 90 and 132 (TS 36.211 §6.7.4).
std::vector<Complex> sent_pcfich(const lte::Cell& cell, const lte::DownlinkRequest& request) {
  DownlinkTransmitter transmitter(cell);
  transmitter.begin(0, request);
  transmitter.encode_control(0);
  std::vector<Complex> symbols;
  for (const int group : {0, 42, 90, 132}) {
    for (const int k : {1, 2, 4, 5}) symbols.push_back(transmitter.grid(0, 0).at(0, group + k));
  }
  return symbols;
}

TEST(Overlay, AddsEachSequenceToThePcfichAndBoostsBoth) {
  const std::vector<std::vector<Complex>> normal = {{1, -1, 1, -1},     {1, 1, -1, -1},     {1, -1, -1, 1},
                                                    {kJ, -kJ, kJ, -kJ}, {kJ, kJ, -kJ, -kJ}, {kJ, -kJ, -kJ, kJ}};
  const std::vector<std::vector<Complex>> extended = {{1, -1}, {kJ, -kJ}};
  std::array<uint8_t, 4> c{};
  gold_sequence((5 + 1) * 512, c);
  // CFI 2 is 1, 0, 1 over and over (TS 36.212 Table 5.3.4-1).
  const auto s = [&](int i) { return (i % 3 != 1) != bit_at(c, i) ? -1.0F : 1.0F; };

  for (const CyclicPrefix prefix : {CyclicPrefix::normal, CyclicPrefix::extended}) {
    const auto& sequences = prefix == CyclicPrefix::normal ? normal : extended;
    const lte::Cell cell = overlay_cell(prefix, 6.0206F);
    const auto request = request_for(cell, 5);
    request->cfi = 2;
    for (int sequence = -1; sequence <= std::ssize(sequences); ++sequence) {
      for (const bool ack : {false, true}) {
        request->phich = {{.resource = {0, sequence}, .ack = ack, .overlay = true}};
        const std::vector<Complex> symbols = sent_pcfich(cell, *request);
        for (int k = 0; k < 16; ++k) {
          Complex expected(s(2 * k), s(2 * k + 1));
          if (sequence >= 0 && sequence < std::ssize(sequences)) {
            const Complex w = sequences[sequence][k % sequences[sequence].size()];
            expected = 2.0F * (expected + w * (ack ? -1.0F : 1.0F) * s(w.imag() == 0 ? 2 * k : 2 * k + 1));
          }
          ASSERT_LT(std::abs(symbols[k] - expected / std::sqrt(2.0F)), 1e-4) << sequence << " " << k;
        }
      }
    }
  }
}

TEST(Overlay, EveryCombinationIsReadAndLeavesALegacyUeItsCfi) {
  for (const auto& [prefix, combinations] :
       {std::pair(CyclicPrefix::normal, 729), {CyclicPrefix::extended, 9}}) {
    for (const int ports : {1, 2}) {
      const lte::Cell cell = overlay_cell(prefix, ports == 1 ? 0 : 3, ports);
      lte::Cell legacy_cell = cell;
      legacy_cell.extensions = {};
      Air air(cell, 1, {.snr_db = ports == 1 ? 40.0F : 15.0F});
      DownlinkReceiver receiver(cell, 1);
      DownlinkReceiver legacy(legacy_cell, 1);
      const auto request = request_for(cell, 0);
      // Each sequence is absent, an ACK or a NACK: a digit in base 3.
      for (int trial = 0; trial < 3 * combinations; ++trial) {
        request->tti = lte::Tti(5 * trial);
        request->cfi = 1 + trial % 3;
        request->phich.clear();
        std::vector<bool> expected;
        for (int rest = trial / 3 + combinations; rest > 1; rest /= 3) {
          if (rest % 3 > 0)
            request->phich.push_back(
                {.resource = {0, static_cast<int>(expected.size())}, .ack = rest % 3 == 1, .overlay = true});
          expected.push_back(rest % 3 != 2);
        }
        const AlignedSubframe subframe = air.send(*request);
        legacy.begin(subframe, kDownlink);
        ASSERT_EQ(legacy.cfi(), request->cfi) << trial;
        receiver.begin(subframe, kDownlink);
        for (int sequence = 0; sequence < std::ssize(expected); ++sequence)
          ASSERT_EQ(receiver.overlay(sequence), expected[sequence]) << trial;
      }
    }
  }
}

TEST(StartSymbol, OverridesTheCfiButStaysOutOfTheControlRegion) {
  const lte::Cell cell{.prbs = 15};
  Dice dice(1);
  Air air(cell, 1, {});
  DownlinkReceiver receiver(cell, 1);
  const auto request = request_for(cell, 4);
  add_pdsch(*request, full_band_pdsch(cell, 20), dice);
  request->cfi = 1;
  receiver.begin(air.send(*request), kDownlink);
  EXPECT_TRUE(receives(receiver, *request));

  std::optional<int>& start = request->pdsch[0].pdsch.start_symbol;
  start = 3;
  receiver.begin(air.send(*request), kDownlink);
  EXPECT_TRUE(receives(receiver, *request));
  EXPECT_EQ(energy(std::span(air.clean()[0]).subspan(276, 2 * 274)), 0) << "symbols 1 and 2";
  start.reset();
  EXPECT_FALSE(receives(receiver, *request));

  start = 1;
  request->cfi = 2;
  request->pdcch = {{.rnti = kRnti, .cces = {0, 4}, .payload = dice.bits(kDciBits)}};
  receiver.begin(air.send(*request), kDownlink);
  EXPECT_FALSE(receives(receiver, *request));
  EXPECT_EQ(receiver.find_dcis(kRnti, std::span(&request->pdcch[0].cces, 1), kDciBits).size(), 1);
}

TEST(Csi, FollowsInterferenceFromOneSubframeToTheNext) {
  const lte::Cell cell{.prbs = 25, .tdd = {.config = 5}};
  Air quiet(cell, 1, {.snr_db = 25});
  Air disturbed(cell, 1, {.snr_db = 5});
  DownlinkReceiver receiver(cell, 1);
  for (int tti = 3; tti < 10; ++tti) {
    const bool is_quiet = tti % 2 == 0;
    receiver.begin((is_quiet ? quiet : disturbed).send(*request_for(cell, tti)), kDownlink);
    EXPECT_NEAR(receiver.measure_csi({}).cqi[0], is_quiet ? 15 : 6, 1);
  }
}

}  // namespace
}  // namespace ebb::test
