// No outside implementation of the EPDCCH is at hand, so the product is held against plain_epdcch.h.

#include "lte/epdcch.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>

#include "lte/control_region.h"
#include "phy/coding/convolutional.h"
#include "phy/coding/crc.h"
#include "phy/downlink/air.h"
#include "phy/downlink/plain_epdcch.h"
#include "phy/dsp/grid.h"

namespace ebb::test {
namespace {

using namespace phy;
using lte::CyclicPrefix;
using lte::EpdcchType;

constexpr std::array kTypes = {EpdcchType::localized, EpdcchType::distributed};
constexpr std::array kSizes = {2, 4, 8};

lte::CceRange ecces_of(const plain::Candidate& candidate) {
  return {candidate.first, candidate.level, static_cast<int8_t>(candidate.set)};
}

lte::EpdcchSet any_set(const lte::Cell& cell, EpdcchType type, int size, Dice& dice) {
  lte::PrbSet chosen;
  while (chosen.count() < size) chosen.insert(dice.below(cell.prbs));
  lte::EpdcchSet set{.type = type, .scrambling_id = dice.below(504)};
  for (int prb = 0; prb < cell.prbs; ++prb) {
    if (chosen.contains(prb)) set.prbs.push_back(prb);
  }
  return set;
}

/// Calls visit(subframe) for both prefixes, normal and every special subframe, both port counts and every CFI,
/// with the rest of the cell drawn at random and no sets yet.
template <class Visitor>
void for_every_kind_of_subframe(Dice& dice, Visitor visit) {
  for (const CyclicPrefix prefix : {CyclicPrefix::normal, CyclicPrefix::extended}) {
    for (int config = -1; config < (prefix == CyclicPrefix::normal ? 10 : 8); ++config) {
      const bool special = config >= 0;
      for (const int ports : {1, 2}) {
        for (int cfi = 1; cfi <= (special ? 2 : 3); ++cfi) {
          plain::Subframe subframe{
              .number = special ? 1 + 5 * dice.below(2) : std::array{0, 3, 4, 5, 8, 9}[dice.below(6)],
              .special = special,
              .cfi = cfi};
          subframe.cell = {.pci = dice.below(504),
                           .prbs = std::array{15, 25, 50}[dice.below(3)],
                           .duplex = special ? lte::Duplex::tdd : static_cast<lte::Duplex>(dice.below(2)),
                           .cyclic_prefix = prefix,
                           .ports = ports,
                           .tdd = {2, std::max(config, 0)},
                           .epdcch = lte::EpdcchConfig{}};
          if (dice.below(4) == 0) subframe.cell.epdcch->start_symbol = cfi + dice.below(4 - cfi);
          SCOPED_TRACE(testing::Message() << "prefix " << static_cast<int>(prefix) << ", special " << config
                                          << ", ports " << ports << ", CFI " << cfi);
          visit(subframe);
          if (testing::Test::HasFailure()) return;
        }
      }
    }
  }
}

std::vector<int> coded_bits(const lte::Pdcch& dci, int count) {
  std::vector<uint8_t> packed(packed_bytes(count));
  convolutional_encode(attach_crc(Crc::crc16, dci.payload, dci.rnti), packed);
  std::vector<int> bits(count);
  for (int i = 0; i < count; ++i) bits[i] = bit_at(packed, i);
  return bits;
}

/// Fills a set with DCIs of one level, and compares every element of its PRB pairs after the control region.
void expect_plain_signal(const plain::Subframe& subframe, DownlinkTransmitter& transmitter, int level,
                         Dice& dice) {
  const lte::Cell& cell = subframe.cell;
  const auto request = request_for(cell, subframe.number);
  request->cfi = subframe.cfi;
  plain::Signal signal;
  for (int first = 0; first < plain::ecce_count(subframe, 0); first += level) {
    if (first > 0 && dice.below(4) == 0) continue;
    const plain::Candidate candidate{0, first, level};
    const auto c_rnti = static_cast<lte::Rnti>(dice.next());
    const lte::Pdcch& dci =
        request->pdcch.push_back({kRnti, {}, ecces_of(candidate), dice.bits(kDciBits), c_rnti});
    const auto count = static_cast<int>(plain::elements(subframe, candidate, c_rnti).size());
    ASSERT_EQ(lte::Epdcch(cell, request->tti, subframe.special, subframe.cfi).elements(dci.cces), count);
    signal.merge(plain::signal(subframe, candidate, c_rnti, coded_bits(dci, 2 * count)));
  }

  // The transmitter's choice of precoding: by the port's pair, or with the extended prefix by the port, and the
  // PRB.
  std::array expected = {Grid(cell), Grid(cell)};
  lte::PrbSet used;
  for (const auto& [element, value] : signal) {
    const int second = (element.port - 107) / (cell.cyclic_prefix == CyclicPrefix::normal ? 2 : 1);
    expected[(second + element.k / 12) % cell.ports].at(element.l, element.k) += Complex(value);
    used.insert(element.k / 12);
  }
  transmitter.begin(0, *request);
  transmitter.encode_control(0);
  for (int port = 0; port < cell.ports; ++port) {
    for (int l = subframe.cfi; l < cell.symbols(); ++l) {
      for (int k = 0; k < cell.subcarriers(); ++k) {
        if (used.contains(k / 12) &&
            power(transmitter.grid(0, port).at(l, k) - expected[port].at(l, k)) > 1e-10) {
          FAIL() << "level " << level << ", port " << port << ", symbol " << l << ", subcarrier " << k;
        }
      }
    }
  }
}

TEST(SlowEpdcch, ElementsScramblingAndDmrsAreThePlainModelsInEveryShapeOfSet) {
  Dice dice(1);
  for_every_kind_of_subframe(dice, [&](plain::Subframe subframe) {
    ASSERT_EQ(lte::is_epdcch_subframe(subframe.cell, lte::Tti(subframe.number), subframe.special),
              plain::is_monitored(subframe));
    if (!plain::is_monitored(subframe)) return;
    for (const EpdcchType type : kTypes) {
      for (const int size : kSizes) {
        SCOPED_TRACE(testing::Message() << "type " << static_cast<int>(type) << ", " << size << " PRBs");
        subframe.cell.epdcch->sets = {any_set(subframe.cell, type, size, dice)};
        DownlinkTransmitter transmitter(subframe.cell);
        for (int level = 1; level <= plain::ecce_count(subframe, 0); level *= 2)
          expect_plain_signal(subframe, transmitter, level, dice);
      }
    }
  });
}

TEST(SlowEpdcch, SearchSpacesAreThePlainModelsForEveryPairOfSets) {
  Dice dice(2);
  for_every_kind_of_subframe(dice, [&](plain::Subframe subframe) {
    if (!plain::is_monitored(subframe)) return;
    lte::Cell& cell = subframe.cell;
    for (int shapes = 0; shapes < 6 * 7; ++shapes) {
      cell.epdcch->sets.clear();
      for (const int shape : {shapes % 6, shapes / 6}) {
        if (shape < 6) cell.epdcch->sets.push_back(any_set(cell, kTypes[shape % 2], kSizes[shape / 2], dice));
      }
      const lte::Epdcch epdcch(cell, lte::Tti(subframe.number), subframe.special, subframe.cfi);
      for (const auto format : {lte::DciFormat::f1a, lte::DciFormat::f2a}) {
        const int cif = dice.below(3);
        const int prbs = cif == 0 ? cell.prbs : std::array{15, 25, 100}[dice.below(3)];
        const auto rnti = static_cast<lte::Rnti>(1 + dice.below(65000));
        std::vector<plain::Candidate> found;
        for (const lte::CceRange ecces : epdcch.candidates({rnti, format, cif, prbs}))
          found.push_back({*ecces.set, ecces.first, ecces.level});
        std::sort(found.begin(), found.end());
        const auto expected = plain::search_space(subframe, rnti, format == lte::DciFormat::f2a, prbs, cif);
        ASSERT_TRUE(std::equal(found.begin(), found.end(), expected.begin(), expected.end()))
            << "shapes " << shapes << ", format " << static_cast<int>(format);
      }
    }
  });
}

TEST(Epdcch, ThePlainModelHasTheWellKnownCounts) {
  // With two ports, one, two and three control symbols leave 120, 108 and 96 elements: only the last is below
  // 104.
  for (const auto& [cfi, count] : {std::pair(1, 120), {2, 108}, {3, 96}}) {
    const plain::Subframe subframe{
        {.prbs = 50, .ports = 2, .epdcch = {{.sets = {{{3, 4}, EpdcchType::localized}}}}}, 4, false, cfi};
    EXPECT_EQ(plain::elements(subframe, {0, 0, 4}, 1).size(), count);
    EXPECT_EQ(plain::search_space(subframe, 1, false, 50, 0).begin()->level, cfi == 3 ? 2 : 1);
  }
}

RC_GTEST_PROP(Epdcch, IsFoundBlindlyBesidePdcchAndPdsch, (uint64_t seed)) {
  Dice dice(seed);
  lte::Cell cell = any_cell(dice);
  cell.prbs = std::clamp(cell.prbs, 15, 50);
  cell.epdcch.emplace();
  for (int sets = 1 + dice.below(2); sets > 0; --sets)
    cell.epdcch->sets.push_back(any_set(cell, kTypes[dice.below(2)], kSizes[dice.below(3)], dice));
  if (dice.below(2) == 0) cell.epdcch->sets.back().scrambling_id = cell.epdcch->sets[0].scrambling_id;
  lte::Tti tti(dice.below(10));
  while (!cell.pattern().has_downlink(tti) ||
         !lte::is_epdcch_subframe(cell, tti, cell.pattern().is_special(tti)))
    ++tti;
  const auto request = any_request(cell, tti.count(), dice);
  const int on_pdcch = request->pdcch.size();

  const lte::Epdcch epdcch(cell, tti, request->pattern.is_special(tti), request->cfi);
  std::vector<lte::Footprint> taken;
  for (lte::Rnti rnti = 100; rnti < 110; ++rnti) {
    const lte::EpdcchCandidates candidates = epdcch.candidates({rnti});
    if (candidates.empty()) continue;
    const lte::CceRange ecces = candidates[dice.below(candidates.size())];
    const lte::Footprint footprint = epdcch.footprint(ecces);
    const auto clashes = [&](const lte::Footprint& other) { return lte::overlaps(footprint, other); };
    if (epdcch.elements(ecces) < 30 || std::any_of(taken.begin(), taken.end(), clashes)) continue;
    taken.push_back(footprint);
    request->pdcch.push_back({static_cast<lte::Rnti>(rnti + 1001), {}, ecces, dice.bits(kDciBits), rnti});
  }
  // One PDSCH has every pair that carries no EPDCCH, those of the sets included.
  lte::PrbSet free({0, cell.prbs});
  for (const lte::Footprint& footprint : taken) free -= lte::prbs_of(footprint);
  request->pdsch.clear();
  if (free.count() > 7) {
    lte::Pdsch pdsch = full_band_pdsch(cell, 0);
    pdsch.prbs = {free, free};
    pdsch.dwpts = epdcch.special();
    pdsch.codewords = {{56, lte::Modulation::qam16}};
    add_pdsch(*request, pdsch, dice);
  }

  const int antennas = 1 + dice.below(2);
  Air air(cell, antennas, {.snr_db = 20}, seed);
  DownlinkReceiver receiver(cell, antennas);
  receiver.begin(air.send(*request), request->pattern.kind(tti));
  RC_ASSERT(receiver.find_dcis(kRnti, candidates_of(cell, kRnti, tti, request->cfi), kDciBits).size() ==
            on_pdcch);
  RC_ASSERT(request->pdsch.empty() || receives(receiver, *request));
  RC_ASSERT(receiver.find_dcis(99, epdcch.candidates({99}), kDciBits).empty());
  for (const lte::Pdcch& sent : std::span(request->pdcch).subspan(on_pdcch)) {
    const FoundDcis found =
        receiver.find_dcis(sent.rnti, epdcch.candidates({*sent.c_rnti}), kDciBits, sent.c_rnti);
    RC_ASSERT(found.size() == 1);
    RC_ASSERT(found[0].payload == sent.payload);
    RC_ASSERT(found[0].cces == sent.cces || found[0].cces == epdcch.twin({*sent.c_rnti}, sent.cces));
  }
}

constexpr lte::Cell kTwinCell{.prbs = 25,
                              .duplex = lte::Duplex::fdd,
                              .ports = 2,
                              .epdcch = {{.sets = {{{0, 7, 17, 24}}, {{0, 7, 17, 24}}}}}};

TEST(Epdcch, ADciInTwoOverlappingSetsIsReportedOnceUnlessTheirScramblingDiffers) {
  for (const int second_id : {0, 1}) {
    lte::Cell cell = kTwinCell;
    cell.epdcch->sets[1].scrambling_id = second_id;
    const auto request = request_for(cell, 2);
    request->pdcch = {{kRnti, {}, {4, 4, 1}, Dice(1).bits(kDciBits)}};
    Air air(cell, 1, {});
    DownlinkReceiver receiver(cell, 1);
    receiver.begin(air.send(*request), kDownlink);
    const std::array<lte::CceRange, 2> both = {{{4, 4, 0}, {4, 4, 1}}};
    EXPECT_EQ(receiver.find_dcis(kRnti, both, kDciBits).size(), 1);
    EXPECT_EQ(receiver.find_dcis(kRnti, std::span(both).first(1), kDciBits).size(), second_id == 0 ? 1 : 0);
  }
}

TEST(Epdcch, HoldsOnFastFadingAndGainsWithTheLevel) {
  Dice dice(1);
  DownlinkReceiver receiver(kTwinCell, 1);
  const auto misses = [&](int level, float snr_db) {
    Air air(kTwinCell, 1, {radio::ChannelModel::etu, snr_db, 300});
    int count = 0;
    for (int tti = 0; tti < 1000; tti += 7) {
      const auto request = request_for(kTwinCell, tti);
      request->pdcch = {{kRnti, {}, {0, level, 0}, dice.bits(kDciBits)}};
      receiver.begin(air.send(*request), kDownlink);
      count += receiver.find_dcis(kRnti, std::span(&request->pdcch[0].cces, 1), kDciBits).empty();
    }
    return count;
  };
  EXPECT_LE(misses(2, 15), 2);
  EXPECT_GE(misses(2, 0), 70);
  EXPECT_LE(misses(16, 0), 2);
}

TEST(Epdcch, WhatDoesNotFitIsLeftOutAndNotFound) {
  lte::Cell cell = kTwinCell;
  cell.epdcch->start_symbol = 2;
  Air air(cell, 1, {});
  DownlinkReceiver receiver(cell, 1);
  const auto request = request_for(cell, 2);
  const lte::CceRange misfits[] = {{16, 1, 0}, {-4, 4, 0}, {2, 4, 0},  {0, 3, 0}, {0, 32, 0},
                                   {0, 0, 0},  {0, 4, 2},  {0, 4, -1}, {0, 4, 0}};
  for (const lte::CceRange ecces : misfits) {
    request->cfi = ecces == lte::CceRange{0, 4, 0} ? 3 : 2;  // The last starts inside the control region.
    request->pdcch.clear();
    air.send(*request);
    const Waveform empty = air.clean();
    request->pdcch = {{kRnti, {}, ecces, lte::Bits(1, kDciBits)}};
    receiver.begin(air.send(*request), kDownlink);
    EXPECT_EQ(air.clean(), empty);
    EXPECT_TRUE(receiver.find_dcis(kRnti, std::span(&ecces, 1), kDciBits).empty());
  }
}

}  // namespace
}  // namespace ebb::test
