// Expected values are rows of the standard's tables and reference channels, or worked out from its formulas.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <set>
#include <string>
#include <vector>

#include "lte/band.h"
#include "lte/control_region.h"
#include "lte/csi.h"
#include "lte/drx.h"
#include "lte/eimta.h"
#include "lte/link_curve.h"
#include "lte/mcs.h"
#include "lte/mib.h"
#include "lte/power_control.h"
#include "lte/prach.h"
#include "lte/resource_elements.h"
#include "lte/scheduling_request.h"
#include "lte/search_space.h"
#include "lte/special_subframe.h"
#include "lte/sps.h"
#include "lte/srs.h"
#include "lte/system_information.h"

namespace ebb::lte {
namespace {

using testing::ElementsAre;

constexpr Duplex kFdd = Duplex::fdd;
constexpr Duplex kTdd = Duplex::tdd;
constexpr CyclicPrefix kExtended = CyclicPrefix::extended;

template <class Predicate>
std::vector<int> subframes_where(int count, Predicate holds) {
  std::vector<int> found;
  for (int i = 0; i < count; ++i) {
    if (holds(Tti(i))) found.push_back(i);
  }
  return found;
}

TEST(SpecialSubframe, SymbolsAddUpToTheTablesDurations) {
  const std::array normal = {6592, 19760, 21952, 24144, 26336, 6592, 19760, 21952, 24144, 13168};
  for (int config = 0; config < 10; ++config) {
    const Cell cell{.tdd = {1, config}};
    const int symbols = dwpts_symbols(cell);
    EXPECT_EQ(symbols * 2192 + (symbols > 7 ? 32 : 16), normal[config]);
    EXPECT_EQ(uppts_symbols(cell) * 2192, config < 5 ? 2192 : 4384);
    EXPECT_EQ(carries_pdsch(cell, cell.pattern(), Tti(1)), config != 0 && config != 5);
  }
  const std::array extended = {7680, 20480, 23040, 25600, 7680, 20480, 23040, 12800};
  for (int config = 0; config < 8; ++config) {
    const Cell cell{.cyclic_prefix = kExtended, .tdd = {1, config}};
    EXPECT_EQ(dwpts_symbols(cell) * 2560, extended[config]);
    EXPECT_EQ(uppts_symbols(cell), config < 4 ? 1 : 2);
  }
}

TEST(ControlRegion, Cces) {
  const auto cces = [](const Cell& cell, int subframe) {
    return std::array{cce_count(cell, Tti(subframe), 1), cce_count(cell, Tti(subframe), 2),
                      cce_count(cell, Tti(subframe), 3)};
  };
  EXPECT_THAT(cces({.duplex = kFdd, .phich = {PhichNg::one}}, 0), ElementsAre(17, 50, 84));
  EXPECT_THAT(cces({.prbs = 6, .duplex = kFdd}, 0), ElementsAre(2, 4, 6));
  EXPECT_THAT(cces({.prbs = 6, .duplex = kFdd, .cyclic_prefix = kExtended}, 0), ElementsAre(2, 4, 5));
  const Cell config0{.tdd = {0}, .phich = {PhichNg::one}};
  EXPECT_THAT(cces(config0, 0), ElementsAre(13, 46, 79));
  EXPECT_THAT(cces(config0, 4), ElementsAre(21, 55, 88));  // Turned downlink: no PHICH.
}

TEST(ControlRegion, Cfis) {
  const auto range = [](const Cell& cell, int subframe) {
    const CfiRange cfis = allowed_cfis(cell, Tti(subframe));
    return 10 * cfis.min + cfis.max;
  };
  const PhichConfig long_phich{.duration = PhichDuration::extended};
  EXPECT_EQ(range({}, 0), 13);
  EXPECT_EQ(range({.tdd = {5}}, 6), 12);
  EXPECT_EQ(range({.duplex = kFdd}, 6), 13);
  EXPECT_EQ(range({.prbs = 6}, 1), 11);
  EXPECT_EQ(range({.phich = long_phich}, 0), 33);
  EXPECT_EQ(range({.phich = long_phich}, 1), 22);
  EXPECT_EQ(range({.prbs = 6, .phich = long_phich}, 0), 23);
}

TEST(ControlRegion, PhichResources) {
  Cell cell{.prbs = 50, .tdd = {0}, .phich = {PhichNg::one}};
  EXPECT_EQ(phich_groups(cell, Tti(5)), 14);
  EXPECT_EQ(phich_resource(cell, Tti(3), 45, 5), (PhichResource{1, 3}));
  EXPECT_EQ(phich_resource(cell, Tti(9), 45, 5), (PhichResource{8, 3}));
  cell.tdd.config = 6;
  cell.cyclic_prefix = kExtended;
  EXPECT_EQ(phich_resource(cell, Tti(4), 45, 5), (PhichResource{8, 0}));
  EXPECT_EQ(phich_regs(cell, Tti(0)), 21);
}

TEST(SearchSpace, FollowsTheRecursion) {
  for (const Rnti rnti : {61, 4660, 65523}) {
    int64_t y = rnti;
    for (int subframe = 0; subframe < 10; ++subframe) {
      y = 39827 * y % 65537;
      const Candidates found = ue_candidates(search_space_seed(rnti, Tti(subframe)), 41, 2);
      ASSERT_EQ(found.size(), 6);
      for (int m = 0; m < 6; ++m) EXPECT_EQ(found[m].first, 2 * ((y + m) % 20));
    }
  }
  EXPECT_THAT(common_candidates(84, 8), ElementsAre(CceRange{0, 8}, CceRange{8, 8}));
  EXPECT_THAT(common_candidates(6, 4), ElementsAre(CceRange{0, 4}));
  EXPECT_THAT(ue_candidates(1, 6, 8), ElementsAre());
}

TEST(Mib, Bits) {
  const Bits bits = pack_mib({.prbs = 50, .phich = {PhichNg::one, PhichDuration::extended}, .sfn = 659});
  EXPECT_EQ(bits, Bits(0b011'1'10'10100100'0000000000, 24));
  const Mib mib = unpack_mib(bits).value();
  EXPECT_EQ(std::tuple(mib.prbs, mib.phich.ng, mib.sfn), std::tuple(50, PhichNg::one, 656));
  EXPECT_FALSE(unpack_mib(Bits(0b110 << 21, 24)));
}

// TS 36.101 Tables A.3.3.1-1, A.3.3.1-3 and A.3.4.1-3.
TEST(ResourceElements, ReferenceChannels) {
  const auto elements = [](const Cell& cell, int subframe, int cfi) {
    const PrbSet all({0, cell.prbs});
    const bool dwpts = cell.pattern().is_special(Tti(subframe));
    const int count = pdsch_elements(cell, Tti(subframe), cfi, dwpts, all);
    EXPECT_EQ(pdsch_elements(cell, Tti(subframe), cfi, {.prbs = {all, all}, .dwpts = dwpts}), count);
    return count;
  };
  EXPECT_EQ(2 * elements({.prbs = 6, .duplex = kFdd}, 1, 3), 1368);
  EXPECT_EQ(2 * elements({.prbs = 6, .duplex = kFdd}, 0, 3), 528);
  struct Channel {
    int prbs, cfi, plain, fdd_first, tdd_first, special;
  };
  for (const Channel c : {Channel{15, 3, 11340, 8820, 9252, 9828},
                          {25, 3, 18900, 16380, 16812, 16668},
                          {50, 2, 41400, 38880, 39312, 33768},
                          {75, 2, 62100, 59580, 60012, 50868},
                          {100, 2, 82800, 80280, 80712, 67968}}) {
    const Cell tdd{.prbs = c.prbs, .tdd = {1, 4}};
    EXPECT_EQ(6 * elements(tdd, 4, c.cfi), c.plain);
    EXPECT_EQ(6 * elements({.prbs = c.prbs, .duplex = kFdd}, 0, c.cfi), c.fdd_first);
    EXPECT_EQ(6 * elements(tdd, 0, c.cfi), c.tdd_first);
    EXPECT_EQ(6 * elements(tdd, 1, 2), c.special);
  }
}

TEST(ResourceElements, AnOddCarriersCentreSplitsTwoPrbs) {
  std::vector<int> counts;
  for (int prb = 3; prb <= 11; ++prb)
    counts.push_back(pdsch_elements({.prbs = 15}, Tti(5), 1, false, PrbSet({prb, 1})));
  EXPECT_THAT(counts, ElementsAre(150, 144, 138, 138, 138, 138, 138, 144, 150));
}

TEST(Mcs, Tables) {
  const auto row = [](bool qam256) {
    std::string text;
    for (int mcs = 0; mcs < 32; ++mcs) {
      const Mcs entry = dl_mcs(mcs, qam256);
      text += std::to_string(bits_per_symbol(entry.modulation)) + ':' +
              (entry.tbs_index ? std::to_string(*entry.tbs_index) : "-") + ' ';
    }
    return text;
  };
  EXPECT_EQ(
      row(false),
      "2:0 2:1 2:2 2:3 2:4 2:5 2:6 2:7 2:8 2:9 4:9 4:10 4:11 4:12 4:13 4:14 4:15 6:15 6:16 6:17 6:18 6:19 "
      "6:20 6:21 6:22 6:23 6:24 6:25 6:26 2:- 4:- 6:- ");
  EXPECT_EQ(
      row(true),
      "2:0 2:2 2:4 2:6 2:8 4:10 4:11 4:12 4:13 4:14 4:15 6:16 6:17 6:18 6:19 6:20 6:21 6:22 6:23 6:24 8:25 "
      "8:27 8:28 8:29 8:30 8:31 8:32 8:33 2:- 4:- 6:- 8:- ");
  EXPECT_THAT(
      (std::array{rv_of_transmission(0), rv_of_transmission(1), rv_of_transmission(2), rv_of_transmission(7)}),
      ElementsAre(0, 2, 3, 1));
}

// TS 36.101 Table A.3.4.1-3 and TS 36.104 Tables A.3-1 to A.5-1.
TEST(Mcs, BlockSizes) {
  EXPECT_EQ(dl_block({}, 26, false, 100, false).bits, 61664);
  EXPECT_EQ(dl_block({}, 27, false, 100, true).bits, 46888);
  EXPECT_EQ(dl_block({}, 27, true, 100, false).bits, 97896);
  EXPECT_EQ(tbs_prbs({.tdd = {1, 9}}, 100, true), 37);
  EXPECT_EQ(tbs_prbs({.cyclic_prefix = kExtended, .tdd = {1, 7}}, 2, true), 1);
  EXPECT_EQ(tbs_prbs({.cyclic_prefix = kExtended, .tdd = {1, 1}}, 10, true), 7);
  EXPECT_EQ(ul_block(6, true, 50).bits, 5160);
  EXPECT_EQ(ul_block(20, true, 50).bits, 21384);
  EXPECT_EQ(ul_block(28, true, 75).bits, 55056);
  EXPECT_EQ(ul_block(28, false, 75).modulation, Modulation::qam16);
  EXPECT_EQ(compact_block_bits(31), 1736);
  EXPECT_EQ(bits_with_crcs(75376), 75376 + 24 * 14);
}

TEST(PowerControl, Steps) {
  EXPECT_THAT((std::array{tpc_db(0), tpc_db(1), tpc_db(2), tpc_db(3)}), ElementsAre(-1, 0, 1, 3));
  EXPECT_THAT((std::array{tpc_field(-4), tpc_field(-0.9F), tpc_field(2.9F), tpc_field(3)}),
              ElementsAre(0, 1, 2, 3));
}

TEST(Eimta, PairsAndPatterns) {
  std::vector<int> pairs;
  for (int reference = 0; reference < 7; ++reference) {
    for (int sib1 = 0; sib1 < 7; ++sib1) {
      if (is_eimta_pair(sib1, reference)) pairs.push_back(10 * reference + sib1);
    }
  }
  EXPECT_THAT(pairs, ElementsAre(20, 21, 26, 40, 41, 43, 46, 50, 51, 52, 53, 54, 56));  // Table 10.1.3.1-1A

  const Cell cell{.tdd = {6}, .eimta = EimtaConfig{4}};
  EXPECT_THAT(allowed_patterns(cell), ElementsAre(Pattern(6), Pattern(1), Pattern(3), Pattern(4)));
  EXPECT_THAT(subframes_where(10, [&](Tti tti) { return is_flexible(cell, tti); }), ElementsAre(4, 7, 8));
}

TEST(Eimta, Timing) {
  const Cell slow{.eimta = EimtaConfig{2, 40}};
  EXPECT_THAT(subframes_where(80, [&](Tti tti) { return is_eimta_occasion(slow, tti); }),
              ElementsAre(30, 35, 70, 75));
  EXPECT_EQ(eimta_governed_start(slow, Tti(10235)), Tti(10240));
  EXPECT_EQ(eimta_governed_start({.eimta = EimtaConfig{}}, Tti(30)), Tti(30));
}

TEST(Csi, Periodicities) {
  EXPECT_EQ(cqi_periodicity(kFdd, 38), (Periodicity{40, 1}));
  EXPECT_EQ(cqi_periodicity(kFdd, 541), (Periodicity{128, 127}));
  EXPECT_FALSE(cqi_periodicity(kFdd, 317));
  EXPECT_EQ(cqi_periodicity(kTdd, 38), (Periodicity{40, 2}));
  EXPECT_EQ(cqi_config_index(kTdd, {160, 2}), 158);
  EXPECT_EQ(cqi_config_index(kFdd, {32, 0}), 318);
  EXPECT_FALSE(cqi_config_index(kTdd, {2, 0}));
  EXPECT_EQ(ri_timing(488), (RiTiming{8, 5}));
  EXPECT_EQ(ri_config_index({32, 160}), 965);
  EXPECT_EQ(sr_periodicity(37), (Periodicity{40, 2}));
  EXPECT_EQ(sr_config_index({1, 0}), 157);

  const auto due = [](int ri_index, PeriodicReport report) {
    const CsiResource resource{.cqi_config_index = 8, .ri_config_index = ri_index};
    return subframes_where(40, [&](Tti tti) { return periodic_report_due(kTdd, resource, tti) == report; });
  };
  EXPECT_THAT(due(161, PeriodicReport::ri), ElementsAre(2, 22));
  EXPECT_THAT(due(161, PeriodicReport::cqi), ElementsAre(12, 32));
  EXPECT_THAT(due(166, PeriodicReport::ri), ElementsAre(17, 37));
}

TEST(Csi, Reports) {
  CsiReport report{.rank = 2, .cqi = {9, 12}, .pmi = 1};
  EXPECT_EQ(pack_periodic_cqi(3, report), Bits(0b1001, 4));
  EXPECT_EQ(pack_periodic_cqi(4, report), Bits(0b1001'101'1, periodic_cqi_bits(4, 2)));
  EXPECT_EQ(unpack_periodic_cqi(4, 2, Bits(0b1001'101'1, 8)), report);
  EXPECT_EQ(unpack_periodic_cqi(4, 1, Bits(0b0111'10, 6)).pmi, 2);

  report.subband_cqi = {{{9, 10, 15, 3}, {11, 12, 13, 14}}};
  const Bits bits = pack_aperiodic_cqi(15, 4, report);
  EXPECT_EQ(bits, Bits(0b1001'00011011'1100'11000110'1, aperiodic_cqi_bits(15, 4, 2)));
  report.subband_cqi[0] = {9, 10, 11, 8};
  EXPECT_EQ(unpack_aperiodic_cqi(15, 4, 2, bits), report);
  EXPECT_EQ(aperiodic_cqi_bits(100, 3, 2), 30);
}

TEST(Csi, EachCqiNeedsMoreThanTheLastAndThanShannon) {
  EXPECT_NEAR(cqi_entry(9, false).efficiency(), 2.4063, 1e-4);
  EXPECT_NEAR(cqi_entry(13, true).efficiency(), 6.2266, 1e-4);
  for (const bool qam256 : {false, true}) {
    for (int cqi = 1; cqi <= kMaxCqi; ++cqi) {
      const float snr_db = cqi_snr_db(cqi, qam256);
      EXPECT_GT(snr_db, 10 * std::log10(std::exp2(cqi_entry(cqi, qam256).efficiency()) - 1));
      EXPECT_LT(snr_db, 32);
      EXPECT_GT(snr_db, cqi_snr_db(cqi - 1, qam256) + 1);
    }
  }
}

TEST(Srs, SubframesAndShortening) {
  const Cell cell{.prbs = 50, .tdd = {3}, .srs = SrsConfig{2, 2}};
  EXPECT_THAT(subframes_where(10, [&](Tti tti) { return is_srs_subframe(cell, tti); }), ElementsAre(1, 3));
  EXPECT_EQ(srs_band(cell), (PrbRange{5, 40}));
  EXPECT_TRUE(is_pusch_shortened(cell, Tti(3), {2, 4}, false));
  EXPECT_FALSE(is_pusch_shortened(cell, Tti(3), {2, 3}, false));
  EXPECT_TRUE(is_pusch_shortened(cell, Tti(3), {2, 3}, true));
  EXPECT_TRUE(is_pucch_shortened(cell, Tti(3), PucchFormat::f3));
  EXPECT_FALSE(is_pucch_shortened(cell, Tti(3), PucchFormat::f2a));
  EXPECT_FALSE(is_valid({.prbs = 25}, SrsConfig{1, 0}));
  EXPECT_EQ(srs_periodicity(kTdd, 46), (Periodicity{40, 1}));
  EXPECT_EQ(srs_config_index(kFdd, {320, 319}), 636);
}

TEST(Srs, HopsOverTheBand) {
  const Cell cell{.prbs = 50, .duplex = kFdd, .srs = SrsConfig{0, 0}};
  std::vector<int> starts;
  for (int tti = 0; tti < 60; tti += 5) {
    starts.push_back(srs_symbols(cell, 70, {.config_index = 2, .bandwidth = 3}, Tti(tti))[0].prbs.start);
  }
  EXPECT_THAT(starts, ElementsAre(1, 25, 13, 37, 5, 29, 17, 41, 9, 33, 21, 45));

  const Cell fourfold{.prbs = 25, .duplex = kFdd, .srs = SrsConfig{4, 0}};
  starts.clear();
  for (int tti = 0; tti < 20; tti += 5) {
    starts.push_back(srs_symbols(fourfold, 70, {.config_index = 2, .bandwidth = 1}, Tti(tti))[0].prbs.start);
  }
  EXPECT_THAT(starts, ElementsAre(4, 12, 8, 16));

  const SrsResource parked{.config_index = 2, .bandwidth = 3, .hopping_bandwidth = 3, .position = 7};
  EXPECT_EQ(srs_symbols(cell, 70, parked, Tti(15))[0].prbs, (PrbRange{29, 4}));
}

TEST(Srs, UpPtsAlternatesEdgesAndYieldsToPreambles) {
  Cell cell{.srs = SrsConfig{0, 0}};
  const auto sounding = [&](int index, int tti) {
    return srs_symbols(cell, 70, {.config_index = index}, Tti(tti));
  };
  EXPECT_EQ(sounding(10, 1)[0].symbol, 12);
  EXPECT_EQ(sounding(11, 1)[0].symbol, 13);
  EXPECT_EQ(sounding(11, 1)[0].prbs, (PrbRange{4, 96}));
  EXPECT_EQ(sounding(11, 6)[0].prbs, (PrbRange{0, 96}));
  EXPECT_TRUE(sounding(10, 0).empty());
  cell.prach.config_index = 51;
  EXPECT_TRUE(sounding(11, 1).empty());
  EXPECT_FALSE(sounding(11, 6).empty());
}

TEST(Prach, Occasions) {
  const auto starts = [](const Cell& cell) {
    return subframes_where(20, [&](Tti tti) { return !prach_occasions(cell, tti).empty(); });
  };
  EXPECT_THAT(starts({.duplex = kFdd, .prach = {15}}), ElementsAre(9));
  EXPECT_THAT(starts({.duplex = kFdd, .prach = {23}}), ElementsAre(2, 7, 12, 17));
  EXPECT_THAT(starts({.tdd = {0}, .prach = {1}}), ElementsAre(14));
  EXPECT_THAT(starts({.tdd = {6}, .prach = {35}}), ElementsAre(3, 7, 13, 17));
  EXPECT_THAT(starts({.tdd = {2}, .prach = {50}}), ElementsAre(6));

  const auto firsts = [](const Cell& cell, int tti) {
    std::vector<int> prbs;
    for (const PrachOccasion& occasion : prach_occasions(cell, Tti(tti))) prbs.push_back(occasion.first_prb);
    return prbs;
  };
  EXPECT_THAT(firsts({.tdd = {5}, .prach = {.config_index = 9, .frequency_offset = 4}}, 2),
              ElementsAre(4, 90, 10));
  EXPECT_THAT(firsts({.tdd = {5}, .prach = {53}}, 1), ElementsAre(0, 6));
  EXPECT_THAT(firsts({.tdd = {5}, .prach = {53}}, 11), ElementsAre(94, 88));

  const Cell longest{.tdd = {3}, .prach = {43}};
  EXPECT_THAT(subframes_where(10, [&](Tti tti) { return !prach_prbs(longest, tti).empty(); }),
              ElementsAre(2, 3, 4));
  EXPECT_EQ(response_window_start(longest, Tti(2)), Tti(7));
  EXPECT_EQ(ra_rnti(Tti(17), 2), 28);
}

TEST(Prach, EveryAllowedIndexKeepsToTheUplink) {
  int allowed = 0;
  for (int config = 0; config < 7; ++config) {
    for (int index = 0; index < 64; ++index) {
      const Cell cell{.tdd = {config}, .prach = {index}};
      if (!is_prach_index_allowed(cell, index)) continue;
      ++allowed;
      const auto used = subframes_where(20, [&](Tti tti) { return !prach_prbs(cell, tti).empty(); });
      EXPECT_FALSE(used.empty());
      for (const int tti : used) {
        EXPECT_EQ(cell.pattern().kind(Tti(tti)), index < 48 ? SubframeKind::uplink : SubframeKind::special);
      }
    }
  }
  EXPECT_GT(allowed, 250);
  EXPECT_FALSE(is_prach_index_allowed({.tdd = {2}}, 5));
  EXPECT_FALSE(is_prach_index_allowed({.tdd = {1, 4}}, 48));
  EXPECT_FALSE(is_prach_index_allowed({.duplex = kFdd}, 46));
}

TEST(Prach, Sequences) {
  std::set<int> roots;
  for (int index = 0; index < 838; ++index) roots.insert(prach_root(0, index));
  EXPECT_EQ(roots.size(), 838U);
  EXPECT_THAT((std::array{prach_root(0, 0), prach_root(0, 24), prach_root(0, 456), prach_root(0, 837),
                          prach_root(4, 137)}),
              ElementsAre(129, 56, 230, 610, 70));
  const Cell cell{.prach = {.root_sequence = 837, .zero_correlation_zone = 5}};
  EXPECT_EQ(preamble_sequence(cell, 31).shift, 31 * 26);
  EXPECT_EQ(preamble_sequence(cell, 32).root, 129);
  EXPECT_FALSE(prach_shift_step({.prach = {.config_index = 48, .zero_correlation_zone = 7}}));
}

TEST(Sps, Occasions) {
  EXPECT_THAT(subframes_where(70, [](Tti tti) { return is_sps_occasion({}, 32, Tti(4), tti); }),
              ElementsAre(4, 34, 64));
  EXPECT_EQ(sps_process({}, 20, Tti(24)), 1);
  EXPECT_EQ(sps_process({}, 20, Tti(44)), 0);
}

TEST(Drx, TimersCountPdcchSubframes) {
  Drx drx({.cycle_ms = 40, .on_duration = 3, .inactivity = 2, .retransmission = 2}, 1, Pattern(1));
  const auto awake = [&](int from, int to) {
    return subframes_where(to, [&](Tti tti) { return tti.count() >= from && drx.is_active(tti); });
  };
  EXPECT_THAT(awake(0, 43), ElementsAre(1, 2, 3, 4, 5, 41, 42));
  drx.on_new_transmission(Tti(5));
  drx.on_downlink(7, Tti(12));
  EXPECT_THAT(awake(5, 40), ElementsAre(5, 6, 7, 8, 9, 16, 17, 18, 19));
  drx.on_decoded(7);
  EXPECT_THAT(awake(10, 40), ElementsAre());
  drx.on_new_transmission(Tti(41));
  drx.on_command(Tti(41));
  EXPECT_THAT(awake(42, 83), ElementsAre(81, 82));
}

TEST(SystemInformation, Windows) {
  const Cell cell{.tdd = {1, 0}, .si = {.window_ms = 10, .period_frames = 8, .messages = 2}};
  EXPECT_THAT(subframes_where(85, [&](Tti tti) { return may_carry_si_message(cell, tti); }),
              ElementsAre(0, 4, 9, 10, 14, 15, 19, 80, 84));
  EXPECT_EQ(si_window(cell, Tti(94)).value().message, 1);
  EXPECT_THAT(
      (std::array{si_rv(cell, Tti(5)), si_rv(cell, Tti(25)), si_rv(cell, Tti(45)), si_rv(cell, Tti(65))}),
      ElementsAre(0, 2, 3, 1));
  EXPECT_EQ(si_rv(cell, Tti(19)), 2);
  EXPECT_THAT(subframes_where(700, [&](Tti tti) { return is_paging_occasion(cell, 35, tti); }),
              ElementsAre(30, 350, 670));
  EXPECT_TRUE(is_paging_occasion({.duplex = kFdd}, 35, Tti(39)));
}

TEST(Band, Frequencies) {
  EXPECT_EQ(frequencies_of(38000).value().dl_hz, 2'595'000'000);
  EXPECT_EQ(frequencies_of(3350).value().ul_hz, 2'560'000'000);
  EXPECT_EQ(frequencies_of(6300).value().ul_hz, 847'000'000);
  EXPECT_EQ(band_of(41589).value().number, 41);
  EXPECT_EQ(band_of(600).value().duplex, kFdd);
  EXPECT_FALSE(band_of(20000));
  EXPECT_FALSE(frequencies_of(67300));
  EXPECT_TRUE(fits_band(37850, 100));
  EXPECT_FALSE(fits_band(37849, 100));
  EXPECT_TRUE(fits_band(38150, 100));
  EXPECT_FALSE(fits_band(38151, 100));
}

}  // namespace
}  // namespace ebb::lte
