#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <thread>

#include "every_target.h"
#include "lte/mcs.h"
#include "phy/uplink/pusch_layout.h"
#include "phy/uplink/rig.h"
#include "phy/uplink/transforms.h"

namespace ebb::test {
namespace {

using radio::ChannelModel;

const lte::PuschResult& exchange(Rig& rig, const lte::Pusch& sent, const lte::PuschReception& expected,
                                 const lte::Uci& uci, const Path& path) {
  rig.next();
  rig.send({.pusch = {{sent, rig.block(sent)}}, .uci = uci}, path);
  rig.request.pusch = {expected};
  return rig.receive().pusch[0];
}

int block_errors(Rig& rig, const lte::Pusch& pusch, const Path& path, int trials) {
  int errors = 0;
  for (int i = 0; i < trials; ++i) errors += !exchange(rig, pusch, {pusch}, {}, path).crc;
  return errors;
}

TEST(Pusch, CarriesAnyBlockWithAnyControlInformation) {
  EXPECT_TRUE(rc::check([](uint64_t seed) {
    const auto pick = [&](int count) {
      return static_cast<int>((seed = seed * 6364136223846793005 + 1) >> 33) % count;
    };
    lte::Cell cell{.pci = pick(504),
                   .prbs = std::array{6, 15, 25, 50, 75, 100}[pick(6)],
                   .duplex = lte::Duplex::fdd,
                   .cyclic_prefix = pick(3) == 0 ? lte::CyclicPrefix::extended : lte::CyclicPrefix::normal,
                   .rx_antennas = 1 + pick(2),
                   .pusch = {pick(2) == 0, pick(30), pick(2) == 0, pick(8)}};
    Rig rig(cell, seed);
    int width = 3 + pick(cell.prbs - 2);
    while (!phy::has_transform(width)) --width;
    const int cqi_bits = pick(2) * (4 + pick(61));
    const bool alone = cqi_bits > 0 && pick(4) == 0;
    const int ack_bits = alone || pick(2) == 0 ? pick(3) : pick(45);
    const int mcs = pick(27);
    lte::Pusch pusch = make_pusch({pick(cell.prbs - width + 1), width}, mcs,
                                  {.ack_bits = ack_bits,
                                   .ack_bundled = ack_bits <= 2 ? pick(6) : 0,
                                   .ri_bits = pick(3),
                                   .cqi_bits = {cqi_bits, cqi_bits > 0 ? cqi_bits + 3 : 0},
                                   .beta = {.ack = ack_bits > 11 ? 2 : 5}});
    pusch.dmrs_field = pick(8);
    pusch.shortened = pusch.initial_shortened = pick(2) == 0;
    if (alone) pusch.block = {};
    lte::Uci uci{.ack = rig.bits(ack_bits), .ri = rig.bits(pusch.uci.ri_bits)};
    uci.cqi = rig.bits(pusch.uci.cqi_bits[uci.ri.word() != 0]);

    // What control information leaves must still be a code that can be decoded.
    const phy::PuschLayout layout(cell, pusch);
    const int punctured = layout.ack().symbols * layout.bits_per_symbol();
    RC_PRE(alone ||
           pusch.block.bits + 24 < 0.88 * (layout.codeword(uci.cqi.size()).coded_bits - 3 * punctured));

    rig.next(pick(10));
    const auto block = rig.block(pusch);
    rig.send({.pusch = {{pusch, block}}, .uci = uci},
             {.delay_ts = pick(80) - 20.0F, .offset_hz = pick(400) - 200.0F});
    rig.request.pusch = {{pusch}};
    const lte::UplinkIndication& found = rig.receive();
    const lte::PuschResult& result = found.pusch[0];
    RC_LOG() << width << " PRBs, " << pusch.block.bits << " bits, Qm " << int(pusch.block.modulation)
             << ", ACK " << ack_bits << ", CQI " << cqi_bits << ", symbols " << cell.symbols() - pusch.shortened
             << ", SNR " << result.link.snr_db;
    RC_ASSERT(block.empty() || delivers(found, 0, block));
    RC_ASSERT(result.uci.ack == uci.ack && result.uci.ri == uci.ri && result.uci.cqi == uci.cqi);
    RC_ASSERT(result.ack_detected == (ack_bits > 0) && result.cqi_valid == (cqi_bits > 0));
  }));
}

TEST(Pusch, DecodesTheTopRateOnEveryTarget) {
  Rig rig({.rx_antennas = 2});
  on_every_target([&] {
    EXPECT_EQ(block_errors(rig, make_pusch({0, 100}, 28), {.snr_db = 20, .offset_hz = 100}, 2), 0);
  });
}

TEST(SlowPusch, ReachesTenPerCentErrorsAtItsStatedSnr) {
  Rig rig({});
  for (const auto& [mcs, snr_db] : {std::pair{10, 3.5F}, {20, 11.75F}, {28, 20.0F}}) {
    EXPECT_LE(block_errors(rig, make_pusch({0, 100}, mcs), {.snr_db = snr_db}, 100), 10) << mcs;
    EXPECT_GE(block_errors(rig, make_pusch({0, 100}, mcs), {.snr_db = snr_db - 2}, 5), 4) << mcs;
  }
}

TEST(Pusch, FollowsFrequencyOffsetDopplerAndDelay) {
  Rig rig({.prbs = 25, .rx_antennas = 2});
  const lte::Pusch pusch = make_pusch({4, 12}, 14);
  EXPECT_EQ(block_errors(rig, pusch, {.snr_db = 12, .offset_hz = -800}, 20), 0);
  EXPECT_EQ(block_errors(rig, pusch, {.snr_db = 12, .delay_ts = 130}, 20), 0);
  EXPECT_EQ(block_errors(rig, pusch, {.snr_db = 12, .delay_ts = -60}, 20), 0);
  EXPECT_LE(block_errors(rig, pusch, {.snr_db = 25, .model = ChannelModel::etu, .doppler_hz = 300}, 40), 2);
}

TEST(Pusch, WeighsAntennasByTheirNoise) {
  Rig rig({.prbs = 25, .rx_antennas = 2});
  const lte::Pusch pusch = make_pusch({0, 10}, 20);
  for (const float jammer : {0.0F, 1.0F}) {
    rig.next();
    const auto block = rig.block(pusch);
    rig.send({.pusch = {{pusch, block}}}, {.snr_db = 16});
    for (auto& sample : rig.air[1]) sample = jammer * std::polar(0.1F, rig.random() % 6283 / 1000.0F);
    rig.request.pusch = {{pusch}};
    EXPECT_TRUE(delivers(rig.receive(), 0, block)) << jammer;
  }
}

TEST(Pusch, CombinesRetransmissionsUntilNewData) {
  Rig rig({.prbs = 15});
  lte::Pusch pusch = make_pusch({2, 8}, 16);
  const auto attempt = [&](const std::vector<uint8_t>& block, int rv, bool new_data, float snr_db = 6) {
    rig.next();
    pusch.block.rv = rv;
    rig.send({.pusch = {{pusch, block}}}, {.snr_db = snr_db});
    rig.request.pusch = {{.pusch = pusch, .soft_buffer = 3, .new_data = new_data}};
    return delivers(rig.receive(), 0, block);
  };
  const auto block = rig.block(pusch);
  EXPECT_FALSE(attempt(block, 0, true));
  EXPECT_FALSE(attempt(block, 2, false, -60));
  EXPECT_TRUE(attempt(block, 2, false));

  // A first transmission that never came still ends the block before it.
  EXPECT_FALSE(attempt(block, 0, true));
  EXPECT_FALSE(attempt(block, 0, true, -60));
  EXPECT_FALSE(attempt(block, 2, false));
}

TEST(Pusch, TellsSilenceFromASignal) {
  Rig rig({.prbs = 25});
  const lte::Pusch neighbour = make_pusch({9, 8}, 10);
  int detected = 0;
  for (int i = 0; i < 500; ++i) {
    rig.next();
    rig.send({.pusch = {{neighbour, rig.block(neighbour)}}});
    rig.request.pusch = {{make_pusch({8, 1}, 0)}, {make_pusch({17, 8}, 0), 1}};
    for (const lte::PuschResult& result : rig.receive().pusch) detected += result.detected;
  }
  EXPECT_LE(detected, 12);
}

TEST(PuschAck, IsNotFoundInData) {
  Rig rig({.prbs = 15});
  for (const int bits : {1, 2, 4, 9, 20, 23, 44}) {
    int detected = 0;
    for (int i = 0; i < 100; ++i) {
      const int mcs = i % 29;
      detected += exchange(rig, make_pusch({0, 4}, mcs), {make_pusch({0, 4}, mcs, {.ack_bits = bits})}, {},
                           {.snr_db = mcs + 2.0F})
                      .ack_detected;
    }
    EXPECT_LE(detected, 1) << bits;
  }
}

TEST(PuschAck, IsNotFoundUnderAnotherBundlingScrambler) {
  Rig rig({.prbs = 6});
  for (const int bits : {1, 2}) {
    for (int pair = 0; pair < 16; ++pair) {
      const auto with = [&](int bundled) {
        return make_pusch({0, 4}, 8, {.ack_bits = bits, .ack_bundled = bundled});
      };
      const auto& result =
          exchange(rig, with(1 + pair / 4), {with(1 + pair % 4)}, {.ack = rig.bits(bits)}, {.snr_db = 8});
      EXPECT_EQ(result.ack_detected, pair / 4 == pair % 4) << bits << " " << pair;
    }
  }
}

TEST(PuschAck, GainsFromKnownNacks) {
  Rig rig({.prbs = 6});
  const lte::Pusch pusch = make_pusch({0, 6}, 4, {.ack_bits = 18, .beta = {.ack = 0}});
  const auto errors = [&](uint32_t known_nacks) {
    int wrong = 0;
    for (int i = 0; i < 100; ++i) {
      lte::Bits ack = rig.bits(3);
      ack.append(0, 15);
      wrong += exchange(rig, pusch, {.pusch = pusch, .known_nacks = known_nacks}, {.ack = ack}, {.snr_db = -5})
                   .uci.ack != ack;
    }
    return wrong;
  };
  EXPECT_LE(errors(0x3FFF8), 3);
  EXPECT_GE(errors(0), 15);
}

TEST(SlowPusch, MeasuresTheLinkWithoutBias) {
  for (const int antennas : {1, 2}) {
    Rig rig({.prbs = 25, .rx_antennas = antennas});
    for (const int width : {1, 4, 24}) {
      for (const float snr_db : {-5.0F, 5.0F, 20.0F, 35.0F}) {
        const lte::Pusch pusch = make_pusch({1, width}, 0);
        const float delay_ts = snr_db > 10 ? -11 : 25;
        MeanLink mean;
        for (int i = 0; i < 40 + 400 / width; ++i) {
          const auto& result = exchange(rig, pusch, {pusch}, {}, {.snr_db = snr_db, .delay_ts = delay_ts});
          if (result.detected) mean.add(result.link);
        }
        SCOPED_TRACE(testing::Message() << antennas << " antennas, " << width << " PRBs, " << snr_db << " dB");
        // One PRB at -5 dB is at times not seen at all, which favours the rest.
        const bool faint = width == 1 && snr_db < 0;
        EXPECT_NEAR(mean.snr_db(), snr_db + 3.01 * (antennas - 1), faint ? 1.0 : 0.4);
        EXPECT_NEAR(mean.timing_ts(), delay_ts, faint ? 10 : 2);
      }
    }
  }
}

TEST(UplinkReceiver, HearsAPuschAndAPucchOfOneUe) {
  Rig rig({.prbs = 15});
  const lte::Pusch pusch = make_pusch({1, 12}, 16, {.cqi_bits = {20}});
  const lte::Pucch pucch{.rnti = pusch.rnti, .format = lte::PucchFormat::f3, .ack_bits = 9};
  const lte::Uci uci{.ack = rig.bits(9), .cqi = rig.bits(20)};
  rig.next();
  const auto block = rig.block(pusch);
  rig.send({.pusch = {{pusch, block}}, .pucch = {{pucch, -10}}, .uci = uci}, {.snr_db = 20});
  rig.request.pusch = {{pusch}};
  rig.request.pucch = {{pucch}};
  const lte::UplinkIndication& found = rig.receive();
  EXPECT_TRUE(delivers(found, 0, block));
  EXPECT_EQ(found.pusch[0].uci.cqi, uci.cqi);
  EXPECT_EQ(found.pucch[0].uci.ack, uci.ack);
  EXPECT_NEAR(found.pucch[0].link.snr_db, 10, 1);
}

// As when a neighbour's pattern differs from ours.
TEST(UplinkReceiver, FollowsInterferenceFromOneSubframeToTheNext) {
  Rig rig({.prbs = 25, .rx_antennas = 2});
  lte::Pusch pusch = make_pusch({2, 20}, 4);
  pusch.shortened = true;
  const lte::Pucch pucch{.format = lte::PucchFormat::f1a, .ack_bits = 1, .shortened = true};
  const lte::Srs srs{.symbol = 13, .prbs = {2, 20}};
  for (const float rise_db : {0.0F, 20.0F, 0.0F, 10.0F}) {
    rig.next();
    for (Samples& antenna : rig.air) {
      for (auto& sample : antenna) sample *= std::pow(10.0F, rise_db / 20);
    }
    rig.send({.pusch = {{pusch, rig.block(pusch)}}, .pucch = {{pucch}}, .srs = {{srs}}}, {.snr_db = 27});
    rig.request.pusch = {{pusch}};
    rig.request.pucch = {{pucch}, {{.resource = 5, .shortened = true}}};
    rig.request.srs = {srs};
    const lte::UplinkIndication& found = rig.receive();
    for (const auto& link : {found.pusch[0].link, found.pucch[0].link, found.srs[0].link}) {
      EXPECT_NEAR(link.snr_db, 30 - rise_db, 1);
    }
    EXPECT_FALSE(found.pucch[1].detected);
  }
}

TEST(UplinkReceiver, GivesTheSameResultInStagesOnThreads) {
  Rig rig({.prbs = 25, .rx_antennas = 2});
  rig.next();
  for (int i = 0; i < 4; ++i) {
    const lte::Pusch pusch = make_pusch({2 + 5 * i, 5 - i}, 5 * i);
    rig.send({.pusch = {{pusch, rig.block(pusch)}}}, {.snr_db = 12, .model = ChannelModel::eva});
    rig.request.pusch.push_back({pusch, i});
  }
  const lte::UplinkIndication& whole = rig.receive();

  phy::UplinkReceiver receiver(rig.cell, {.slots = 2, .workers = 2});
  const auto staged = std::make_unique<lte::UplinkIndication>();
  const phy::UplinkSamples samples = {rig.air[0], rig.air[1]};
  const auto side_by_side = [](auto work) {
    const std::jthread other(work, 1);
    work(0);
  };
  receiver.begin(1, samples, rig.request, *staged);
  side_by_side([&](int antenna) { receiver.demodulate(1, antenna); });
  side_by_side([&](int worker) {
    for (int entry = 3 - worker; entry >= 0; entry -= 2) receiver.receive_pusch(1, entry, worker);
  });
  for (int i = 0; i < 4; ++i) {
    const auto data = whole.blocks[whole.pusch[i].data];
    EXPECT_TRUE(delivers(*staged, i, {data.begin(), data.end()}));
    EXPECT_EQ(staged->pusch[i].link.snr_db, whole.pusch[i].link.snr_db);
    EXPECT_EQ(staged->pusch[i].link.timing_ts, whole.pusch[i].link.timing_ts);
  }
}

TEST(UplinkReceiver, FindsNothingInBrokenSamplesOrImpossibleRequests) {
  Rig rig({.prbs = 25, .rx_antennas = 2});
  const auto expect_nothing = [&] {
    const lte::UplinkIndication& found = rig.receive();
    for (const auto& result : found.pusch) EXPECT_FALSE(result.detected || result.crc);
    for (const auto& result : found.pucch) EXPECT_FALSE(result.detected || std::isnan(result.link.snr_db));
    for (const auto& result : found.srs) EXPECT_FALSE(result.detected);
    EXPECT_TRUE(found.preambles.empty());
  };
  for (const float value : {0.0F, NAN, INFINITY, 1e30F}) {
    SCOPED_TRACE(value);
    rig.next();
    for (Samples& antenna : rig.air) std::fill(antenna.begin(), antenna.end(), value);
    rig.request.pusch = {{make_pusch({3, 4}, 5, {.ack_bits = 2})}};
    rig.request.pucch = {{{.format = lte::PucchFormat::f1b}},
                         {{.format = lte::PucchFormat::f3, .resource = 10, .ack_bits = 9}}};
    rig.request.srs = {{.symbol = 13, .prbs = {4, 8}}, {.symbol = 13, .prbs = {4, 4}, .comb = 1}};
    rig.request.prach = {{.first_prb = 10}};
    expect_nothing();
  }
  rig.next();
  rig.request.pusch = {
      {make_pusch({0, 7}, 5)}, {make_pusch({20, 8}, 5)}, {make_pusch({0, 4}, 5, {.ack_bits = 45})}};
  rig.request.pucch = {{{.resource = 2000}}, {{.format = lte::PucchFormat::f2, .csi_bits = 14}}};
  rig.request.srs = {{.symbol = 14, .prbs = {4, 8}}, {.symbol = 13, .prbs = {24, 4}}};
  for (const auto& reception : rig.request.pusch)
    rig.send({.pusch = {{reception.pusch, rig.block(reception.pusch)}}});
  for (const auto& reception : rig.request.pucch) rig.send({.pucch = {{reception.pucch}}});
  for (const auto& srs : rig.request.srs) rig.send({.srs = {{srs}}});
  expect_nothing();
}

}  // namespace
}  // namespace ebb::test
