#include <gtest/gtest.h>

#include <utility>

#include "every_target.h"
#include "lte/pucch_resource.h"
#include "phy/uplink/rig.h"

namespace ebb::test {
namespace {

using enum lte::PucchFormat;
using radio::ChannelModel;

lte::Pucch make_pucch(lte::PucchFormat format, int resource, int bits = 4) {
  const int ack_bits = format == f3                     ? bits
                       : format == f1a || format == f2a ? 1
                       : format == f1b || format == f2b ? 2
                                                        : 0;
  return {.rnti = static_cast<lte::Rnti>(200 + resource),
          .format = format,
          .resource = resource,
          .ack_bits = ack_bits,
          .csi_bits = format >= f2 && format <= f2b ? bits : 0};
}

lte::Uci send(Rig& rig, const lte::Pucch& pucch, const Path& path) {
  const lte::Uci uci{.ack = rig.bits(pucch.ack_bits), .cqi = rig.bits(pucch.csi_bits)};
  rig.send({.pucch = {{pucch}}, .uci = uci}, path);
  rig.request.pucch.push_back({pucch});
  return uci;
}

bool matches(const lte::PucchResult& result, const lte::Uci& uci) {
  return result.detected && result.uci.ack == uci.ack && result.uci.cqi == uci.cqi;
}

/// All send but every fifth.
void expect_separated(Rig& rig, const std::vector<lte::Pucch>& pucchs) {
  rig.next(rig.random() % 10);
  std::vector<lte::Uci> sent(pucchs.size());
  for (size_t i = 0; i < pucchs.size(); ++i) {
    if (i % 5 == 4) {
      rig.request.pucch.push_back({pucchs[i]});
    } else {
      sent[i] = send(rig, pucchs[i], {.snr_db = 10.0F + rig.random() % 4});
    }
  }
  const lte::UplinkIndication& found = rig.receive();
  for (size_t i = 0; i < pucchs.size(); ++i) {
    EXPECT_TRUE(i % 5 == 4 ? !found.pucch[i].detected : matches(found.pucch[i], sent[i])) << "entry " << i;
  }
}

TEST(Pucch, SeparatesEveryResourceOfFullPrbs) {
  for (const auto prefix : {lte::CyclicPrefix::normal, lte::CyclicPrefix::extended}) {
    for (const int delta : {1, 2, 3}) {
      for (const bool shortened : {false, true}) {
        SCOPED_TRACE(testing::Message() << int(prefix) << " " << delta << " " << shortened);
        Rig rig({.pci = 77 * delta,
                 .prbs = 6,
                 .duplex = lte::Duplex::fdd,
                 .cyclic_prefix = prefix,
                 .rx_antennas = 1 + shortened,
                 .pusch = {.group_hopping = true},
                 .pucch = {.delta_shift = delta, .n_rb_cqi = 2, .n_cs_an = 6}});
        // Pair 0 has format 2, pair 1 format 3, pair 2 is mixed and pair 3 has format 1.
        std::vector<lte::Pucch> pucchs;
        pucchs.reserve(lte::kMaxPucchs);
        for (int n = 0; n < 12; ++n)
          pucchs.push_back(make_pucch(std::array{f2, f2a, f2b}[n % 3], n, 1 + n % 11));
        for (int n = 0; n < 4; ++n) pucchs.push_back(make_pucch(f2, 24 + n, 4 + n));
        for (int n = 0; n < (shortened ? 4 : 5); ++n)
          pucchs.push_back(make_pucch(f3, 5 + n, std::array{22, 3, 11, 12, 1}[n]));
        for (int n = 0; lte::pucch_index(rig.cell, f1, n) < 4; ++n)
          pucchs.push_back(make_pucch(std::array{f1, f1a, f1b}[n % 3], n));
        for (lte::Pucch& pucch : pucchs) pucch.shortened = shortened;
        on_every_target([&] { expect_separated(rig, pucchs); });
      }
    }
  }
}

TEST(SlowPucch, SeldomTakesNoiseForAUe) {
  for (const int antennas : {1, 2}) {
    Rig rig({.prbs = 6, .rx_antennas = antennas, .pucch = {.n_rb_cqi = 2}});
    std::array<int, 7> alarms{};
    std::array<int, 7> chances{};
    for (int i = 0; i < 1500; ++i) {
      rig.next();
      for (int n = 0; n < 36; ++n) rig.request.pucch.push_back({make_pucch(n < 18 ? f1b : f1, n)});
      for (int n = 0; n < 8; ++n) rig.request.pucch.push_back({make_pucch(f2, n, n < 4 ? 4 : 11)});
      for (int n = 0; n < 5; ++n) rig.request.pucch.push_back({make_pucch(f3, 5 + n, 4 + 4 * n)});
      const lte::UplinkIndication& found = rig.receive();
      for (int n = 0; n < found.pucch.size(); ++n) {
        alarms[int(rig.request.pucch[n].pucch.format)] += found.pucch[n].detected;
        ++chances[int(rig.request.pucch[n].pucch.format)];
      }
    }
    for (const auto format : {f1, f1b, f2, f3}) {
      EXPECT_LT(1.0 * alarms[int(format)] / chances[int(format)], format == f1 ? 3e-4 : 2e-3) << int(format);
    }
  }
}

// The silent resource lies between the loud ones, on the same cover where there are covers.
TEST(SlowPucch, DoesNotTakeStrongNeighboursForASilentUe) {
  struct Case {
    int delta;
    lte::PucchFormat format;
    float worst_ts;
  };
  for (const Case& test : {Case{2, f1b, 32}, {3, f1a, 32}, {1, f1b, 16}, {2, f2, 16}, {2, f3, 32}}) {
    for (const ChannelModel model : {ChannelModel::awgn, ChannelModel::eva}) {
      Rig rig({.prbs = 15, .rx_antennas = 1 + test.delta % 2, .pucch = {.delta_shift = test.delta}});
      int alarms = 0;
      int misses = 0;
      for (int i = 0; i < 200; ++i) {
        rig.next();
        rig.request.pucch.push_back({make_pucch(test.format, 1)});
        const bool fading = model != ChannelModel::awgn;
        std::vector<lte::Uci> sent;
        for (const int resource : {0, 2, 3}) {
          const float late_ts =
              (rig.random() % 201 / 100.0F - 1) * test.worst_ts / (fading ? 2 : 1) - (fading ? 8 : 0);
          sent.push_back(send(
              rig, make_pucch(test.format, resource),
              {.snr_db = 30, .delay_ts = late_ts, .offset_hz = rig.random() % 201 - 100.0F, .model = model}));
        }
        const lte::UplinkIndication& found = rig.receive();
        alarms += found.pucch[0].detected;
        for (int n = 0; n < 3; ++n) misses += !matches(found.pucch[n + 1], sent[n]);
      }
      SCOPED_TRACE(testing::Message() << "delta " << test.delta << ", format " << int(test.format) << ", model "
                                      << int(model));
      EXPECT_LE(alarms, 2);
      EXPECT_LE(misses, model == ChannelModel::awgn ? 0 : 12);
    }
  }
}

TEST(Pucch, HearsAWeakUeBesideStrongOnesThatAreOnTime) {
  Rig rig({.prbs = 6});
  for (const auto format : {f1b, f2, f3}) {
    for (int i = 0; i < 20; ++i) {
      rig.next();
      const lte::Uci weak = send(rig, make_pucch(format, 1), {.snr_db = 3});
      send(rig, make_pucch(format, 0), {.snr_db = 30});
      EXPECT_TRUE(matches(rig.receive().pucch[0], weak)) << int(format);
    }
  }
}

constexpr std::array kWideForms = {lte::WideFormat3::alternating, lte::WideFormat3::interleaved,
                                   lte::WideFormat3::single_code};

lte::Pucch make_wide(lte::WideFormat3 form, int resource, int bits) {
  lte::Pucch pucch = make_pucch(f3, resource, bits);
  pucch.wide = form;
  return pucch;
}

TEST(WidePucch, SharesBothItsPrbsWithOtherUes) {
  for (const auto prefix : {lte::CyclicPrefix::normal, lte::CyclicPrefix::extended}) {
    Rig rig({.prbs = 15, .duplex = lte::Duplex::fdd, .cyclic_prefix = prefix, .rx_antennas = 2});
    for (int bits = 23; bits <= 44; ++bits) {
      SCOPED_TRACE(bits);
      const auto form = [&](int n) { return kWideForms[(bits + n) % 3]; };
      // The one that starts at resource 12 has its first PRB where the others have their second.
      std::vector<lte::Pucch> pucchs = {make_wide(form(0), 0, bits), make_pucch(f3, 1, 20),
                                        make_pucch(f3, 11, 5), make_wide(form(1), 12, 67 - bits),
                                        make_wide(form(2), 3, bits)};
      for (lte::Pucch& pucch : pucchs) pucch.shortened = bits % 2 == 0;
      expect_separated(rig, pucchs);
    }
  }
}

TEST(WidePucch, AlternatingIsTwoOrdinaryPayloads) {
  Rig rig({.prbs = 15});
  rig.next();
  const lte::Pucch wide = make_wide(lte::WideFormat3::alternating, 2, 31);
  const lte::Uci uci = send(rig, wide, {.snr_db = 15, .delay_ts = 12});
  std::array<lte::Uci, 2> halves{};
  for (int i = 0; i < 31; ++i) halves[i % 2].ack.push_back(uci.ack[i]);
  EXPECT_NEAR(rig.receive().pucch[0].link.snr_db, 15, 1);
  EXPECT_NEAR(rig.receive().pucch[0].link.timing_ts, 12, 4);
  rig.request.pucch = {{{wide.rnti, f3, 2, 16}}, {{wide.rnti, f3, 12, 15}}};
  for (const int half : {0, 1}) EXPECT_TRUE(matches(rig.receive().pucch[half], halves[half]));
}

TEST(WidePucch, KeepsKnownNacksAndGainsFromThem) {
  constexpr uint64_t kKnown = (uint64_t{1} << 43) - (1 << 6);
  Rig rig({.prbs = 15});
  for (const lte::WideFormat3 form : kWideForms) {
    const lte::Pucch pucch = make_wide(form, 2, 44);
    std::array<int, 2> errors{};
    for (int i = 0; i < 60; ++i) {
      rig.next();
      lte::Bits ack = rig.bits(6);
      ack.append(i % 2, 38);
      rig.send({.pucch = {{pucch}}, .uci = {.ack = ack}}, {.snr_db = -4.5});
      for (const int told : {0, 1}) {
        rig.request.pucch = {{pucch, told * kKnown}};
        errors[told] += !matches(rig.receive().pucch[0], {.ack = ack});
      }
      EXPECT_EQ(rig.receive().pucch[0].uci.ack.word() >> 1 & ((uint64_t{1} << 37) - 1), 0U);
    }
    EXPECT_LT(errors[1], errors[0]) << int(form);
    if (form != lte::WideFormat3::single_code) {
      EXPECT_LE(errors[1], 1) << int(form);
    }
  }
}

TEST(Pucch, Format3GainsFromKnownNacks) {
  Rig rig({.prbs = 6});
  const lte::Pucch pucch = make_pucch(f3, 2, 19);
  const auto errors = [&](uint32_t known_nacks) {
    int wrong = 0;
    for (int i = 0; i < 100; ++i) {
      rig.next();
      lte::Bits ack = rig.bits(3);
      ack.append(0, 15);
      ack.push_back(i % 2);
      rig.send({.pucch = {{pucch}}, .uci = {.ack = ack}}, {.snr_db = -6});
      rig.request.pucch = {{pucch, known_nacks}};
      wrong += !matches(rig.receive().pucch[0], {.ack = ack});
    }
    return wrong;
  };
  EXPECT_LE(errors(0x3FFF8), 2);
  EXPECT_GE(errors(0), 15);
}

TEST(SlowPucch, MeasuresTheLinkWithoutBias) {
  for (const int antennas : {1, 2}) {
    Rig rig({.prbs = 15, .rx_antennas = antennas});
    for (const auto format : {f1, f1b, f2, f3}) {
      for (const float snr_db : {-5.0F, 5.0F, 20.0F, 35.0F}) {
        const float delay_ts = snr_db > 10 ? -11 : 25;
        MeanLink mean;
        for (int i = 0; i < (snr_db < 0 ? 300 : 40); ++i) {
          rig.next();
          send(rig, make_pucch(format, 2), {.snr_db = snr_db, .delay_ts = delay_ts});
          if (const auto& result = rig.receive().pucch[0]; result.detected) mean.add(result.link);
        }
        SCOPED_TRACE(testing::Message()
                     << antennas << " antennas, format " << int(format) << ", " << snr_db << " dB");
        EXPECT_NEAR(mean.snr_db(), snr_db + 3.01 * (antennas - 1), 0.5);
        EXPECT_NEAR(mean.timing_ts(), delay_ts, snr_db < 0 ? 5 : 3);
      }
    }
  }
}

TEST(Pucch, MeasuresTheSnrAmongOtherUesWithEchoes) {
  Rig rig({.prbs = 15, .rx_antennas = 2});
  for (const auto& [format, others] : {std::pair{f1b, 17}, {f2, 4}, {f3, 4}}) {
    MeanLink mean;
    for (int i = 0; i < 20; ++i) {
      rig.next();
      send(rig, make_pucch(format, 0), {.snr_db = 20});
      for (int n = 1; n <= others; ++n)
        send(rig, make_pucch(format, n), {.snr_db = 20, .model = ChannelModel::eva});
      mean.add(rig.receive().pucch[0].link);
    }
    EXPECT_NEAR(mean.snr_db(), 23, 0.7) << int(format);
  }
}

TEST(SlowSrs, MeasuresTheLinkWithoutBias) {
  Rig rig({.prbs = 25, .rx_antennas = 2});
  for (const int width : {4, 24}) {
    for (const bool crowded : {false, true}) {
      for (const float snr_db : {-5.0F, 5.0F, 20.0F, 35.0F}) {
        const float delay_ts = snr_db > 10 ? -11 : 25;
        MeanLink mean;
        for (int i = 0; i < 40 + 400 / width; ++i) {
          rig.next(1);
          rig.request.srs = {{.symbol = 12, .prbs = {1, width}, .comb = 1, .cyclic_shift = 3}};
          if (crowded) {
            rig.request.srs.push_back({.symbol = 12, .prbs = {1, width}, .comb = 1, .cyclic_shift = 7});
            rig.request.srs.push_back({.symbol = 12, .prbs = {1, width}, .comb = 0, .cyclic_shift = 3});
          }
          for (const lte::Srs& srs : rig.request.srs)
            rig.send({.srs = {{srs}}}, {.snr_db = snr_db, .delay_ts = delay_ts});
          if (const auto& result = rig.receive().srs[0]; result.detected) mean.add(result.link);
        }
        SCOPED_TRACE(testing::Message() << width << " PRBs, crowded " << crowded << ", " << snr_db << " dB");
        // Four PRBs at -5 dB are seen only about every other time, which favours the better draws.
        EXPECT_NEAR(mean.snr_db(), snr_db + 3.01, width > 4 ? 0.4 : snr_db < 0 ? 2.5 : 1.0);
        EXPECT_NEAR(mean.timing_ts(), delay_ts, snr_db < 0 ? 6 : 3);
      }
    }
  }
}

TEST(Srs, SeparatesAllShiftsAndCombsAndSeesWhoIsSilent) {
  for (const int width : {4, 48}) {
    Rig rig({.pci = 401, .prbs = 50, .pusch = {.sequence_hopping = true}});
    rig.next();
    for (int i = 0; i < 16; ++i) {
      const lte::Srs& srs =
          rig.request.srs.push_back({.symbol = 13, .prbs = {1, width}, .comb = i / 8, .cyclic_shift = i % 8});
      if (i % 5 != 2)
        rig.send({.srs = {{srs}}}, {.snr_db = 14.0F + i % 4, .delay_ts = width == 4 ? 0 : i - 8.0F});
    }
    const lte::UplinkIndication& found = rig.receive();
    for (int i = 0; i < 16; ++i) {
      EXPECT_EQ(found.srs[i].detected, i % 5 != 2) << width << " " << i;
      if (i % 5 == 2) continue;
      EXPECT_NEAR(found.srs[i].link.snr_db, 14 + i % 4, width == 4 ? 2.5 : 1) << width << " " << i;
    }
  }
}

TEST(Srs, FindsTheGoodAndTheBadPrbs) {
  Rig rig({.prbs = 50});
  rig.next();
  rig.request.srs = {{.symbol = 13, .prbs = {1, 48}, .cyclic_shift = 5}};
  rig.send({.srs = {{rig.request.srs[0]}}}, {.snr_db = 25});
  // An echo at half the amplitude, 8 samples late, which goes round once in 128 subcarriers.
  Samples& air = rig.air[0];
  for (size_t n = air.size() - 1; n >= 8; --n) air[n] += 0.5F * air[n - 8];
  const lte::SrsResult& result = rig.receive().srs[0];
  // The echo repeats the noise too, whose mean it raises by a quarter.
  for (int prb = 2; prb < 48; ++prb) {
    const double gain = 1.25 + std::cos(2 * M_PI * (12 * prb + 5.5 - 300) / 128);
    EXPECT_NEAR(result.prb_snr_db[prb], 25 + 10 * std::log10(gain / 1.25), 1.5) << prb;
  }
}

}  // namespace
}  // namespace ebb::test
