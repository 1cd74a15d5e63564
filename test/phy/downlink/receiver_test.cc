#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <limits>

#include "every_target.h"
#include "lte/control_region.h"
#include "lte/mcs.h"
#include "lte/resource_elements.h"
#include "phy/downlink/air.h"
#include "phy/downlink/channel_estimator.h"

namespace ebb::test {
namespace {

using namespace phy;
using radio::ChannelModel;

constexpr lte::Cell fdd_cell(int prbs, int ports = 1) {
  return {.pci = 77, .prbs = prbs, .duplex = lte::Duplex::fdd, .ports = ports};
}

RC_GTEST_PROP(Receiver, ReadsEveryChannelOfAnyCell, (uint64_t seed)) {
  Dice dice(seed);
  const lte::Cell cell = any_cell(dice);
  Air air(cell, 2, {.snr_db = 32}, seed);
  DownlinkReceiver receiver(cell, 2);
  for (const int tti : {5 * dice.below(8), dice.below(40)}) {
    const auto request = any_request(cell, tti, dice);
    if (!request->pattern.has_downlink(request->tti)) continue;
    receiver.begin(air.send(*request), request->pattern.kind(request->tti));
    RC_ASSERT(receiver.has_signal());
    RC_ASSERT(receiver.cfi() == request->cfi);
    for (const lte::Phich& phich : request->phich) RC_ASSERT(receiver.phich(phich.resource) == phich.ack);

    const FoundDcis found =
        receiver.find_dcis(kRnti, candidates_of(cell, kRnti, request->tti, request->cfi), kDciBits);
    RC_ASSERT(found.size() == request->pdcch.size());
    for (const lte::Pdcch& sent : request->pdcch) {
      RC_ASSERT(std::any_of(found.begin(), found.end(), [&](const FoundDci& dci) {
        return dci.cces == sent.cces && dci.payload == sent.payload;
      }));
    }
    for (int entry = 0; entry < request->pdsch.size(); ++entry) RC_ASSERT(receives(receiver, *request, entry));
  }
}

TEST(Receiver, DecodesThePeakRatesOnEveryTarget) {
  on_every_target([] {
    for (const bool qam256 : {false, true}) {
      const lte::Cell cell = fdd_cell(100, 2);
      Dice dice(1);
      lte::Pdsch pdsch = full_band_pdsch(cell, lte::max_dl_mcs(qam256), qam256);
      pdsch.scheme = lte::Scheme::large_delay_cdd;
      pdsch.codewords.push_back(pdsch.codewords[0]);
      const auto request = request_for(cell, 2);
      request->cfi = 1;
      add_pdsch(*request, pdsch, dice);
      Air air(cell, 2, {.snr_db = 30});
      DownlinkReceiver receiver(cell, 2);
      receiver.begin(air.send(*request), kDownlink);
      EXPECT_NEAR(receiver.snr_db(), 30, 0.4);
      EXPECT_TRUE(receives(receiver, *request));
    }
  });
}

TEST(Receiver, ServesLegacyAndAdaptiveUesInASubframeSixThatHasTurnedDownlink) {
  const lte::Cell cell{.prbs = 25, .tdd = {.config = 1, .special_subframe = 6}, .eimta = {{.dl_reference = 5}}};
  Dice dice(1);
  const auto request = request_for(cell, 6);
  request->pattern = lte::Pattern(5);
  for (const bool legacy : {true, false}) {
    const lte::PrbSet prbs(legacy ? lte::PrbRange{0, 12} : lte::PrbRange{12, 13});
    add_pdsch(*request,
              {.rnti = kRnti,
               .prbs = {prbs, prbs},
               .dwpts = legacy,
               .codewords = {lte::dl_block(cell, 20, false, prbs.count(), legacy)}},
              dice);
  }
  Air air(cell, 1, {});
  const AlignedSubframe subframe = air.send(*request);
  DownlinkReceiver receiver(cell, 1);
  receiver.begin(subframe, lte::SubframeKind::special);
  EXPECT_TRUE(receives(receiver, *request, 0));
  receiver.begin(subframe, kDownlink);
  EXPECT_TRUE(receives(receiver, *request, 1));

  ReceivedGrid grid(cell, 1);
  grid.begin({air.clean()[0]});
  EXPECT_NEAR(energy(grid.row(0, 2, 72)), 62, 0.01) << "the PSS stays";
  EXPECT_NEAR(energy(grid.row(0, 9, 300).first(144)), 0, 0.01) << "the legacy PDSCH ends with DwPTS";
}

TEST(Receiver, CombinesRetransmissions) {
  const lte::Cell cell = fdd_cell(25);
  Dice dice(1);
  const auto request = request_for(cell, 1);
  add_pdsch(*request, full_band_pdsch(cell, 15), dice);
  Air air(cell, 1, {.snr_db = 6});
  DownlinkReceiver receiver(cell, 1);
  SoftBuffer soft;
  receiver.begin(air.send(*request), kDownlink);
  EXPECT_FALSE(receives(receiver, *request, 0, &soft));

  request->tti = lte::Tti(9);
  request->pdsch[0].pdsch.codewords[0].rv = 2;
  receiver.begin(air.send(*request), kDownlink);
  EXPECT_FALSE(receives(receiver, *request));
  EXPECT_TRUE(receives(receiver, *request, 0, &soft));
}

TEST(Receiver, WorksAtAnyLevel) {
  const lte::Cell cell = fdd_cell(15, 2);
  Dice dice(1);
  const auto request = request_for(cell, 1);
  add_pdsch(*request, full_band_pdsch(cell, 20), dice);
  Air air(cell, 1, {.snr_db = 20});
  DownlinkReceiver receiver(cell, 1);
  for (const Complex gain : {Complex(0, 1e-9F), Complex(-3e8F, 1e8F)}) {
    std::vector<Complex> samples(cell.samples_per_subframe());
    accumulate(air.send(*request).samples[0], gain, samples.data());
    receiver.begin({request->tti, 0, {samples}}, kDownlink);
    EXPECT_NEAR(receiver.snr_db(), 20, 1);
    EXPECT_TRUE(receives(receiver, *request));
  }
}

TEST(Receiver, FindsNothingInSilenceNoiseOrNan) {
  const lte::Cell cell = fdd_cell(25, 2);
  Dice dice(1);
  const auto request = request_for(cell, 1);
  add_pdsch(*request, full_band_pdsch(cell, 0), dice);
  DownlinkReceiver receiver(cell, 2);
  for (const float level : {0.0F, 1.0F, 1e-40F, 1e38F, NAN, std::numeric_limits<float>::infinity()}) {
    std::vector<Complex> samples(cell.samples_per_subframe());
    for (Complex& sample : samples) sample = level * phasor(dice.below(997) / 997.0);
    receiver.begin({request->tti, 0, {samples, samples}}, kDownlink);
    EXPECT_FALSE(receiver.has_signal()) << level;
    EXPECT_LT(receiver.snr_db(), -5);
    EXPECT_TRUE(
        receiver.find_dcis(0, candidates_of(cell, kRnti, request->tti, receiver.cfi()), kDciBits).empty());
    EXPECT_FALSE(receives(receiver, *request));
    EXPECT_EQ(receiver.measure_csi({.transmission_mode = 4}).cqi[0], 0);
  }
}

TEST(ChannelEstimator, CostsLittleAgainstAKnownChannel) {
  struct Case {
    radio::ChannelSettings channel;
    double max_loss_db;
  };
  const Case cases[] = {{{ChannelModel::awgn, 0}, 0.2},       {{ChannelModel::awgn, 35}, 0.35},
                        {{.snr_db = 35, .delay_us = 2}, 0.5}, {{ChannelModel::epa, 35, 5}, 0.6},
                        {{ChannelModel::eva, 15, 5}, 0.6},    {{ChannelModel::eva, 25, 70}, 1.2},
                        {{ChannelModel::etu, 15, 70}, 1.3},   {{ChannelModel::etu, 15, 300}, 2}};
  const lte::Cell cell = fdd_cell(50);
  DownlinkTransmitter transmitter(cell);
  std::vector<Complex> samples(cell.samples_per_subframe());
  std::vector<Complex> estimate(cell.subcarriers());
  ReceivedGrid noisy(cell, 1);
  ReceivedGrid clean(cell, 1);
  ChannelEstimator estimator(cell, 1);
  for (const auto& [channel, max_loss_db] : cases) {
    SCOPED_TRACE(testing::Message() << "model " << static_cast<int>(channel.model) << " at " << channel.snr_db);
    constexpr int kSubframes = 20;
    Air air(cell, 1, channel);
    Dice dice(1);
    double error = 0;
    double noise = 0;
    for (int i = 0; i < kSubframes; ++i) {
      const auto request = request_for(cell, 70 * i + 2);
      add_pdsch(*request, full_band_pdsch(cell, 2), dice);
      transmitter.transmit(*request, {samples});
      noisy.begin(air.send(*request).samples);
      clean.begin({air.clean()[0]});
      estimator.estimate(cell, request->tti, cell.symbols(), noisy);
      noise += estimator.noise() / kSubframes;
      for (int symbol = 3; symbol < 14; ++symbol) {
        estimator.interpolate(0, 0, symbol, 0, estimate);
        multiply(estimate, transmitter.grid(0, 0).row(symbol).data(), estimate.data());
        accumulate(clean.row(0, symbol, cell.subcarriers()), -1, estimate.data());
        error += energy(estimate) / (kSubframes * 11.0 * cell.subcarriers());
      }
    }
    EXPECT_LT(10 * std::log10(1 + error / radio::noise_power(channel.snr_db)), max_loss_db);
    EXPECT_NEAR(10 * std::log10(noise), -channel.snr_db, 0.4);
  }
}

/// A DCI for kRnti at `level`, with others' DCIs of another size in half of the remaining CCEs.
std::unique_ptr<lte::DownlinkRequest> crowded_request(const lte::Cell& cell, int tti, int level, Dice& dice) {
  auto request = request_for(cell, tti);
  const int cces = lte::cce_count(cell, request->tti, request->cfi);
  const int first = level * dice.below(cces / level);
  request->pdcch.push_back({.rnti = kRnti, .cces = {first, level}, .payload = dice.bits(kDciBits)});
  for (int cce = 0; cce < cces; ++cce) {
    if ((cce >= first && cce < first + level) || dice.below(2) == 0) continue;
    request->pdcch.push_back({.rnti = 100, .cces = {cce, 1}, .payload = dice.bits(kDciBits + 4)});
  }
  return request;
}

std::vector<lte::CceRange> every_candidate(int cces) {
  std::vector<lte::CceRange> candidates;
  for (const int level : {1, 2, 4, 8}) {
    for (int first = 0; first + level <= cces; first += level) candidates.push_back({first, level});
  }
  return candidates;
}

TEST(Pdcch, IsFoundNearItsLimitAtItsTrueLevel) {
  const lte::Cell cell = fdd_cell(25);
  const auto candidates = every_candidate(21);
  DownlinkReceiver receiver(cell, 1);
  Dice dice(1);
  for (const auto& [level, snr_db] : {std::pair(1, 5.0F), {2, 0.5F}, {4, -2.0F}, {8, -4.0F}}) {
    Air air(cell, 1, {.snr_db = snr_db});
    int right = 0;
    for (int tti = 0; tti < 200; ++tti) {
      const auto request = crowded_request(cell, tti, level, dice);
      receiver.begin(air.send(*request), kDownlink);
      const FoundDcis found = receiver.find_dcis(kRnti, candidates, kDciBits);
      right += found.size() == 1 && found[0].cces == request->pdcch[0].cces &&
               found[0].payload == request->pdcch[0].payload;
    }
    EXPECT_GE(right, 194) << "level " << level;
  }
}

TEST(Pdcch, NoRntiAtAllGetsAFalseDciAtGoodSnr) {
  // Every word passes its CRC for some RNTI, so the CRC alone would let one through for each candidate.
  const lte::Cell cell = fdd_cell(15);
  const auto candidates = every_candidate(12);
  DownlinkReceiver receiver(cell, 1);
  Air air(cell, 1, {.snr_db = 12});
  Dice dice(1);
  for (int tti = 0; tti < 3; ++tti) {
    receiver.begin(air.send(*crowded_request(cell, tti, 2, dice)), kDownlink);
    for (int rnti = 0; rnti <= 0xFFFF; ++rnti) {
      ASSERT_EQ(receiver.find_dcis(rnti, candidates, kDciBits).size(), rnti == kRnti ? 1 : 0) << rnti;
    }
  }
}

/// The PDSCH that a report stands for (TS 36.213 §7.2.3), with the nearest block sizes that exist.
lte::Pdsch pdsch_of(const lte::Cell& cell, const lte::UeProfile& ue, const lte::CsiReport& report,
                    lte::Tti tti) {
  lte::Pdsch pdsch = full_band_pdsch(cell, 0);
  if (report.rank == 2) pdsch.scheme = lte::Scheme::large_delay_cdd;
  if (ue.transmission_mode == 4) pdsch.scheme = lte::Scheme::closed_loop;
  pdsch.codebook_index = lte::codebook_index_of(report.rank, report.pmi);
  pdsch.codewords.clear();
  for (int codeword = 0; codeword < report.rank; ++codeword) {
    const lte::CqiEntry entry =
        lte::cqi_entry(std::max(report.cqi[ue.transmission_mode == 4 ? codeword : 0], 1), ue.dl_qam256);
    const float wanted = entry.efficiency() * lte::pdsch_elements(cell, tti, 3, pdsch);
    const auto miss = [wanted](int bits) { return std::abs(lte::bits_with_crcs(bits) - wanted); };
    int best = 16;
    for (int index = 0; index <= lte::kMaxTbsIndex; ++index) {
      for (int prbs = 1; prbs <= cell.prbs; ++prbs) {
        if (const int bits = lte::transport_block_bits(index, prbs); miss(bits) < miss(best)) best = bits;
      }
    }
    pdsch.codewords.push_back({best, entry.modulation});
  }
  return pdsch;
}

// The test of TS 36.101 §9.2: the reported CQI decodes nine times in ten, and two steps more do not.
TEST(Csi, ReportsTheHighestCqiThatDecodes) {
  Dice dice(1);
  for (int mode = 1; mode <= 4; ++mode) {
    const lte::Cell cell = fdd_cell(15, std::min(mode, 2));
    const int antennas = mode > 2 ? 2 : 1;
    DownlinkReceiver receiver(cell, antennas);
    int trials = 0;
    int failures[2] = {};
    for (int trial = 0; trial < 120; ++trial) {
      const lte::UeProfile ue{.transmission_mode = mode, .dl_qam256 = trial % 2 == 1};
      Air air(cell, antennas, {static_cast<ChannelModel>(trial % 3), static_cast<float>(trial % 11)}, trial);
      receiver.begin(air.send(*request_for(cell, 2)), kDownlink);
      lte::CsiReport report = receiver.measure_csi(ue);
      if (report.cqi[0] == 0) continue;  // Out of range: it promises nothing.
      ++trials;
      for (int& count : failures) {
        const auto request = request_for(cell, 3);
        add_pdsch(*request, pdsch_of(cell, ue, report, request->tti), dice);
        receiver.begin(air.send(*request), kDownlink);
        count += !receives(receiver, *request);
        for (int& cqi : report.cqi) cqi = std::min(cqi + 2, lte::kMaxCqi);
      }
    }
    EXPECT_GT(trials, 100);
    EXPECT_LE(failures[0], 0.1 * trials) << "mode " << mode;
    EXPECT_GE(failures[1], 0.9 * trials) << "mode " << mode;
  }
}

/// Sends an empty subframe through `gains`, by antenna and port, plus an echo of it three samples later.
lte::CsiReport measure_through(const std::array<Complex, 4>& gains, float echo, int mode, int rank = 0) {
  const lte::Cell cell = fdd_cell(50, 2);
  constexpr int kEchoSamples = 3;
  Waveform sent(2, Waveform::value_type(cell.samples_per_subframe()));
  DownlinkTransmitter(cell).transmit(*request_for(cell, 2), {sent[0], sent[1]});
  Waveform received = sent;
  radio::Noise(radio::noise_power(10), 1).fill(0, std::array{std::span(received[0]), std::span(received[1])});
  for (int link = 0; link < 4; ++link) {
    const std::span<const Complex> port = sent[link % 2];
    accumulate(port, gains[link], received[link / 2].data());
    accumulate(port.first(port.size() - kEchoSamples), echo * gains[link], &received[link / 2][kEchoSamples]);
  }
  DownlinkReceiver receiver(cell, 2);
  receiver.begin({lte::Tti(2), 0, {received[0], received[1]}}, kDownlink);
  return receiver.measure_csi({.transmission_mode = mode}, rank);
}

TEST(Csi, PicksThePrecoderThatAddsThePortsInPhase) {
  const Complex second_port[] = {1, -1, {0, -1}, {0, 1}};  // The conjugates of TS 36.211 Table 6.3.4.2.3-1.
  for (int pmi = 0; pmi < 4; ++pmi) {
    const lte::CsiReport report = measure_through({1, second_port[pmi], 1, second_port[pmi]}, 0, 4);
    EXPECT_EQ(report.rank, 1);
    EXPECT_EQ(report.pmi, pmi);
  }
}

TEST(Csi, ReportsTwoLayersWhereTheChannelAndTheModeHaveThem) {
  const std::array<Complex, 4> apart = {1, 0, 0, 1};
  EXPECT_EQ(measure_through(apart, 0, 2).rank, 1);
  for (const int mode : {3, 4}) {
    EXPECT_EQ(measure_through(apart, 0, mode).rank, 2);
    EXPECT_EQ(measure_through(apart, 0, mode, 1).rank, 1);
    EXPECT_EQ(measure_through({1, 1, 1, 1}, 0, mode).rank, 1);
    EXPECT_EQ(measure_through({1, 1, 1, 1}, 0, mode, 2).rank, 2);
  }
}

TEST(Csi, SubbandsFollowTheChannel) {
  // An opposite echo after 3 samples cancels at the centre, in subband 4, and adds at ±2.56 MHz, in 1 and 6.
  const lte::CsiReport report = measure_through({1, 0, 0, 1}, -0.9F, 2);
  EXPECT_LE(report.subband_cqi[0][4], report.cqi[0] - 3);
  EXPECT_GE(report.subband_cqi[0][1], report.cqi[0] + 1);
  EXPECT_GE(report.subband_cqi[0][6], report.cqi[0] + 1);
}

}  // namespace
}  // namespace ebb::test
