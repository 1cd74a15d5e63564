#include "lte/dci.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <fstream>
#include <map>
#include <sstream>
#include <string>
#include <vector>

#include "lte/band.h"
#include "lte/category.h"
#include "lte/control_region.h"
#include "lte/eimta.h"
#include "lte/grant.h"
#include "lte/mcs.h"
#include "lte/search_space.h"
#include "lte/sps.h"

namespace ebb::lte {
namespace {

using testing::ElementsAre;

constexpr Rnti kDciRnti = 70;
constexpr std::array kFormats = {DciFormat::f0,  DciFormat::f1, DciFormat::f1a,
                                 DciFormat::f1c, DciFormat::f2, DciFormat::f2a};

Bits bits_of(std::string_view text) {
  Bits bits;
  for (const char c : text) {
    if (c != ' ') bits.push_back(c == '1');
  }
  return bits;
}

std::vector<int> list_of(PrbSet prbs) {
  std::vector<int> list;
  for (int prb = 0; prb < kMaxPrbs; ++prb) {
    if (prbs.contains(prb)) list.push_back(prb);
  }
  return list;
}

std::vector<int> sizes(Duplex duplex, DciFormat format) {
  std::vector<int> all;
  all.reserve(kBandwidths.size());
  for (const Bandwidth& bandwidth : kBandwidths)
    all.push_back(dci_size({.prbs = bandwidth.prbs, .duplex = duplex}, format));
  return all;
}

// Summed from the field lists and padding rules of TS 36.212 §5.3.3.1.
TEST(Dci, Sizes) {
  EXPECT_THAT(sizes(Duplex::fdd, DciFormat::f0), ElementsAre(21, 22, 25, 27, 27, 28));
  EXPECT_THAT(sizes(Duplex::fdd, DciFormat::f1), ElementsAre(19, 23, 27, 31, 33, 39));
  EXPECT_THAT(sizes(Duplex::fdd, DciFormat::f1c), ElementsAre(8, 10, 12, 13, 14, 15));
  EXPECT_THAT(sizes(Duplex::fdd, DciFormat::f2), ElementsAre(31, 34, 39, 43, 45, 51));
  EXPECT_THAT(sizes(Duplex::fdd, DciFormat::f2a), ElementsAre(28, 31, 36, 41, 42, 48));
  EXPECT_THAT(sizes(Duplex::tdd, DciFormat::f1a), ElementsAre(23, 25, 27, 29, 30, 31));
  EXPECT_THAT(sizes(Duplex::tdd, DciFormat::f1), ElementsAre(22, 27, 30, 34, 36, 42));
  EXPECT_THAT(sizes(Duplex::tdd, DciFormat::f2), ElementsAre(34, 37, 42, 46, 48, 54));
  EXPECT_THAT(sizes(Duplex::tdd, DciFormat::f2a), ElementsAre(31, 34, 39, 43, 45, 51));
}

TEST(Dci, Format0HasAnIndexInConfiguration0AndADaiElsewhere) {
  const Dci dci{.format = DciFormat::f0,
                .allocation = allocate_range(25, {3, 4}),
                .blocks = {DciBlock{.mcs = 17, .ndi = true}, DciBlock{}},
                .tpc = 2,
                .dai = 1,
                .dmrs_field = 5,
                .ul_index = 3,
                .csi_request = true};
  EXPECT_EQ(pack_dci({.prbs = 25, .tdd = {0}}, kDciRnti, dci), bits_of("0 0 001001110 10001 1 10 101 11 1 00"));
  EXPECT_EQ(pack_dci({.prbs = 25, .tdd = {1}}, kDciRnti, dci), bits_of("0 0 001001110 10001 1 10 101 01 1 00"));
  EXPECT_EQ(pack_dci({.prbs = 25, .duplex = Duplex::fdd}, kDciRnti, dci),
            bits_of("0 0 001001110 10001 1 10 101 1 00"));
}

TEST(Dci, PdcchOrder) {
  const Cell cell{.prbs = 25};
  const Dci order{.order = PdcchOrder{.preamble = 53, .mask = 2}};
  EXPECT_EQ(pack_dci(cell, kDciRnti, order), bits_of("1 0 111111111 110101 0010 000000"));
  EXPECT_EQ(unpack_dci(cell, kDciRnti, DciFormat::f1a, pack_dci(cell, kDciRnti, order)), order);
  EXPECT_FALSE(unpack_dci(cell, kDciRnti, DciFormat::f1a, bits_of("1 0 111111111 110101 0010 000100")));
}

TEST(Dci, NonsenseIsRejected) {
  const Cell cell{.prbs = 25, .ports = 2};
  const auto passes = [&](Rnti rnti, const Dci& dci) {
    return unpack_dci(cell, rnti, dci.format, pack_dci(cell, rnti, dci)).has_value();
  };
  const Allocation rbgs = allocate_rbgs(25, PrbSet({0, 4}));
  EXPECT_TRUE(passes(kDciRnti, {.format = DciFormat::f0, .allocation = allocate_range(25, {0, 8})}));
  EXPECT_FALSE(passes(kDciRnti, {.format = DciFormat::f0, .allocation = allocate_range(25, {0, 7})}));
  EXPECT_FALSE(passes(kSiRnti, {.format = DciFormat::f0}));
  EXPECT_FALSE(passes(kDciRnti, {.allocation = {AllocationType::localized, 325}}));
  EXPECT_FALSE(passes(kSiRnti, {.blocks = {DciBlock{.mcs = 27}, DciBlock{}}}));
  EXPECT_FALSE(passes(kDciRnti, {.format = DciFormat::f1, .allocation = {AllocationType::rbgs, 0}}));
  EXPECT_FALSE(passes(
      kDciRnti, {.format = DciFormat::f2a, .allocation = rbgs, .blocks = {kDisabledBlock, kDisabledBlock}}));
  EXPECT_TRUE(passes(kDciRnti, {.format = DciFormat::f2, .allocation = rbgs, .precoding = 2}));
  EXPECT_FALSE(passes(kDciRnti, {.format = DciFormat::f2, .allocation = rbgs, .precoding = 3}));
  EXPECT_FALSE(unpack_dci(cell, kDciRnti, DciFormat::f0, bits_of("0 0 001001110 10001 1 10 101 01 1 01")));
  EXPECT_FALSE(unpack_dci(cell, kDciRnti, DciFormat::f0, Bits::zeros(26)));
}

TEST(Dci, WhateverUnpacksPacksAgainAndIsSafeToUse) {
  EXPECT_TRUE(rc::check([] {
    const Cell cell{.prbs = kBandwidths[*rc::gen::resize(100, rc::gen::inRange(0, 6))].prbs,
                    .duplex = *rc::gen::element(Duplex::tdd, Duplex::fdd),
                    .ports = 2,
                    .tdd = {*rc::gen::element(0, 1)}};
    for (const DciFormat format : kFormats) {
      for (const Rnti rnti : {kDciRnti, kSiRnti}) {
        const Bits bits(*rc::gen::resize(100, rc::gen::arbitrary<uint64_t>()), dci_size(cell, format));
        const auto dci = unpack_dci(cell, rnti, format, bits);
        if (!dci) continue;
        RC_ASSERT(pack_dci(cell, rnti, *dci) == bits);
        if (const auto pusch = pusch_of(cell, *dci, {})) RC_ASSERT(pusch->prbs.end() <= cell.prbs);
        if (const auto found = assignment_of(cell, {.transmission_mode = 4}, *dci, {.rnti = rnti})) {
          RC_ASSERT(((found->pdsch.prbs[0] | found->pdsch.prbs[1]) - PrbSet({0, cell.prbs})).empty());
          RC_ASSERT(found->pdsch.prbs[0].count() == found->pdsch.prbs[1].count());
        }
      }
    }
  }));
}

// The value after `key` in a line of JSON or in YAML, without quotes.
std::string value_of(const std::string& text, const std::string& key) {
  const size_t at = text.find(key);
  if (at == std::string::npos) return "0";
  const size_t start = text.find_first_not_of("\": ", at + key.size());
  return text.substr(start, text.find_first_of("\",}\n", start) - start);
}
int number_of(const std::string& text, const std::string& key) { return std::stoi(value_of(text, key)); }

Cell recorded_cell(const std::string& settings, const std::string& pbch) {
  const std::map<std::string, PhichNg> ngs = {
      {"1/6", PhichNg::sixth}, {"1/2", PhichNg::half}, {"1", PhichNg::one}, {"2", PhichNg::two}};
  return {.prbs = number_of(pbch, "prbs"),
          .duplex = value_of(pbch, "duplex") == "tdd" ? Duplex::tdd : Duplex::fdd,
          .cyclic_prefix =
              value_of(pbch, "cyclic_prefix") == "normal" ? CyclicPrefix::normal : CyclicPrefix::extended,
          .ports = number_of(pbch, "ports"),
          .tdd = {number_of(settings, "config"), number_of(settings, "special_subframe")},
          .phich = {ngs.at(value_of(pbch, "phich_ng"))}};
}

bool is_candidate(Rnti rnti, Tti tti, int cces, int cce) {
  for (const int level : kAggregationLevels) {
    for (const auto& space :
         {common_candidates(cces, level), ue_candidates(search_space_seed(rnti, tti), cces, level)}) {
      if (std::count(space.begin(), space.end(), CceRange{cce, level}) > 0) return true;
    }
  }
  return false;
}

TEST(Dci, RecordedOnesLieInTheirSearchSpaceAndSizeTheirBlocks) {
  int blocks = 0;
  for (int number = 1; number <= 11; ++number) {
    const std::string folder =
        EBB_SOURCE_DIR "/../shared/vectors/downlink-" + std::to_string(100 + number).substr(1);
    std::ifstream expected(folder + "/expected.jsonl");
    if (!expected) GTEST_SKIP() << "no recordings in " << folder;
    std::ostringstream yaml;
    yaml << std::ifstream(folder + "/case.yaml").rdbuf();
    const UeProfile ue{.transmission_mode = number_of(yaml.str(), "transmission_mode"),
                       .dl_qam256 = value_of(yaml.str(), "qam256") == "true"};
    std::string line;
    std::getline(expected, line);
    const Cell cell = recorded_cell(yaml.str(), line);

    int cfi = 0;
    std::map<int, Assignment> assignments;
    while (std::getline(expected, line)) {
      SCOPED_TRACE(folder + ": " + line.substr(0, 140));
      const std::string channel = value_of(line, "channel");
      const Tti tti(number_of(line, "tti"));
      const auto rnti = static_cast<Rnti>(number_of(line, "rnti"));
      if (channel == "pcfich") cfi = number_of(line, "\"cfi");
      if (channel == "pdcch") {
        const auto is_named = [&](DciFormat format) { return name_of(format) == value_of(line, "format"); };
        const DciFormat format = *std::find_if(kFormats.begin(), kFormats.end(), is_named);
        const auto dci = unpack_dci(cell, rnti, format, bits_of(value_of(line, "bits")));
        ASSERT_TRUE(dci);
        EXPECT_EQ(dci->format, format);
        EXPECT_TRUE(is_candidate(rnti, tti, cce_count(cell, tti, cfi), number_of(line, "\"cce")));
        if (const auto found = assignment_of(cell, ue, *dci, {.rnti = rnti, .tti = tti}))
          assignments[rnti] = *found;
      }
      if (channel == "pdsch") {
        const Assignment& assignment = assignments.at(rnti);
        const int codeword = assignment.blocks[0] == number_of(line, "\"tb") ? 0 : 1;
        EXPECT_EQ(assignment.pdsch.codewords[codeword].bits, 4 * std::ssize(value_of(line, "data")));
        ++blocks;
      }
    }
  }
  EXPECT_GT(blocks, 50);
}

TEST(Allocation, EveryRangeHasItsOwnRiv) {
  for (const Bandwidth& bandwidth : kBandwidths) {
    const int prbs = bandwidth.prbs;
    for (int start = 0; start < prbs; ++start) {
      for (int count = 1; start + count <= prbs; ++count) {
        ASSERT_EQ(range_of_riv(prbs, riv_of(prbs, {start, count})), (PrbRange{start, count}));
      }
    }
  }
  EXPECT_EQ(riv_of(100, {0, 100}), 199U);
  EXPECT_EQ(riv_of(50, {10, 26}), 1260U);
}

// Worked out from the formulas of TS 36.213 §7.1.6.1 and §7.1.6.2 for 50 PRBs: P = 3, and 14 bits of bitmap.
TEST(Allocation, Bitmaps) {
  const auto prbs = [](AllocationType type, uint32_t value) {
    return list_of(allocated_prbs(50, DciFormat::f1, {type, value}).value_or(std::array<PrbSet, 2>{})[0]);
  };
  EXPECT_THAT(prbs(AllocationType::rbgs, 0b01000000000000001), ElementsAre(3, 4, 5, 48, 49));
  EXPECT_EQ(allocate_rbgs(50, PrbSet({4, 1}) | PrbSet({49, 1})).value, 0b01000000000000001U);
  EXPECT_THAT(prbs(AllocationType::subset, 0b00'0'10010000000001), ElementsAre(0, 9, 37));
  EXPECT_THAT(prbs(AllocationType::subset, 0b00'1'10000000000001), ElementsAre(10, 47));
  EXPECT_THAT(prbs(AllocationType::subset, 0b01'1'10000000000001), ElementsAre(12, 49));
  EXPECT_THAT(prbs(AllocationType::subset, 0b10'1'10000000000001), ElementsAre(7, 44));
  EXPECT_THAT(prbs(AllocationType::subset, 0b11'0'10000000000001), ElementsAre());
}

// TS 36.211 §6.2.3.2 in words, not by its formulas: write by rows, read by columns, skip the nulls.
std::vector<int> read_by_columns(int blocks, int rows) {
  const int null_rows = (4 * rows - blocks) / 2;
  std::vector<std::array<int, 4>> matrix(rows);
  int next = 0;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < 4; ++column) {
      matrix[row][column] = column % 2 == 1 && row >= rows - null_rows ? -1 : next++;
    }
  }
  std::vector<int> order;
  for (int column = 0; column < 4; ++column) {
    for (const auto& row : matrix) {
      if (row[column] >= 0) order.push_back(row[column]);
    }
  }
  return order;
}

TEST(Allocation, DistributedBlocks) {
  struct Case {
    int prbs, gap, blocks, rows;
  };
  for (const Case c : {Case{6, 3, 6, 2},
                       {15, 8, 14, 4},
                       {25, 12, 24, 6},
                       {50, 27, 46, 12},
                       {75, 32, 64, 16},
                       {100, 48, 96, 24}}) {
    const std::vector<int> order = read_by_columns(c.blocks, c.rows);
    const int half = c.blocks / 2;
    for (int place = 0; place < c.blocks; ++place) {
      const Allocation allocation{AllocationType::distributed, riv_of(c.prbs, {order[place], 1})};
      const auto prbs = allocated_prbs(c.prbs, DciFormat::f1a, allocation).value();
      EXPECT_EQ(prbs[0].first(), place % half + (place < half ? 0 : c.gap)) << c.prbs;
      EXPECT_EQ(prbs[1].first(), place % half + (place < half ? c.gap : 0)) << c.prbs;
    }
  }
  // With the second gap, 50 PRBs hold two units of 18 blocks. Format 1C counts them in fours.
  const auto compact =
      allocated_prbs(50, DciFormat::f1c, {AllocationType::distributed, riv_of(9, {0, 9}), true});
  EXPECT_EQ(compact.value()[1], PrbSet({0, 36}));
  EXPECT_FALSE(allocated_prbs(50, DciFormat::f1a, {AllocationType::distributed, riv_of(50, {46, 1})}));
}

TEST(Allocation, PuschSizes) {
  std::vector<int> found;
  for (int prbs = 0; prbs <= 30; ++prbs) {
    if (is_pusch_size(prbs)) found.push_back(prbs);
  }
  EXPECT_THAT(found, ElementsAre(1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16, 18, 20, 24, 25, 27, 30));
  EXPECT_EQ(largest_pusch_size(95), 90);
}

TEST(Assignment, SchemesAndCodewords) {
  const Cell cell{.prbs = 25, .ports = 2};
  const auto assign = [&](int mode, const Dci& dci, AssignmentContext context = {.rnti = kDciRnti}) {
    return assignment_of(cell, {.transmission_mode = mode}, dci, context).value();
  };
  Dci dci{.format = DciFormat::f2a,
          .allocation = allocate_rbgs(25, PrbSet({0, 10})),
          .blocks = {DciBlock{.mcs = 5}, DciBlock{.mcs = 20, .rv = 2}},
          .swap = true};
  EXPECT_EQ(assign(3, dci).pdsch.scheme, Scheme::large_delay_cdd);
  EXPECT_THAT(assign(3, dci).blocks, ElementsAre(1, 0));
  EXPECT_EQ(assign(3, dci).pdsch.codewords[0].bits, 4008);
  EXPECT_EQ(assign(3, dci).pdsch.codewords[1].bits, 872);

  dci.format = DciFormat::f2;
  dci.precoding = precoding_field(2, 2);
  EXPECT_EQ(assign(4, dci).pdsch.codebook_index, 2);
  dci.blocks[0] = kDisabledBlock;
  dci.precoding = 4;
  EXPECT_EQ(assign(4, dci).pdsch.scheme, Scheme::closed_loop);
  EXPECT_EQ(assign(4, dci).pdsch.codebook_index, 3);
  EXPECT_EQ(assign(4, dci).blocks[0], 1);
  dci.precoding = 6;  // The second column of [1 1; j -j].
  EXPECT_EQ(assign(4, dci, {.rnti = kDciRnti, .reported_pmi = 1, .reported_rank = 2}).pdsch.codebook_index, 3);
  dci.precoding = 0;
  EXPECT_EQ(assign(4, dci).pdsch.scheme, Scheme::diversity);
  dci.blocks[1].mcs = 31;
  EXPECT_EQ(assign(4, dci, {.rnti = kDciRnti, .previous_bits = {8, 4008}}).pdsch.codewords[0].bits, 4008);
}

TEST(Assignment, OnlyAnAdaptiveUeFollowsThePatternInForce) {
  const Cell cell{.tdd = {0, 7}, .eimta = EimtaConfig{5}};
  const Dci dci{.allocation = allocate_range(100, {0, 100}), .blocks = {DciBlock{.mcs = 28}, DciBlock{}}};
  const auto bits = [&](int release, int subframe) {
    const auto found = assignment_of(cell, {.release = release}, dci, {kDciRnti, Tti(subframe), Pattern(5)});
    return found ? found->pdsch.codewords[0].bits : 0;
  };
  EXPECT_EQ(bits(12, 6), 75376);
  EXPECT_EQ(bits(8, 6), 55056);
  EXPECT_EQ(bits(12, 4), 75376);
  EXPECT_EQ(bits(8, 4), 0);
}

TEST(Assignment, SoftBuffers) {
  EXPECT_EQ(soft_buffer_bits({.category = 3, .transmission_mode = 3}, 10), 1237248 / 16);
  EXPECT_EQ(soft_buffer_bits({.category = 1}, 4), 250368 / 4);
  EXPECT_EQ(soft_buffer_bits({.category = 9}, 8), 1827072 / 8);
  EXPECT_EQ(soft_buffer_bits({.category = 11, .dl_qam256 = true}, 7), 7308288 / 21);
  EXPECT_EQ(max_dl_block_bits({.category = 3}, 2), 51024);
  EXPECT_EQ(max_dl_block_bits({.category = 12, .dl_qam256 = true}, 2), 97896);
  EXPECT_FALSE(ue_category(13));
}

TEST(Grant, RetransmissionsKeepTheirBlock) {
  const Cell cell{.prbs = 25, .srs = SrsConfig{3, 1}};
  Dci dci{.format = DciFormat::f0,
          .allocation = allocate_range(25, {5, 10}),
          .blocks = {DciBlock{.mcs = 21}, DciBlock{}}};
  const Pusch first = pusch_of(cell, dci, {.tti = Tti(2), .qam64 = true}).value();
  EXPECT_EQ(first.block.bits, 4264);
  EXPECT_TRUE(first.shortened);
  EXPECT_EQ(repeat_pusch(cell, first, Tti(12), false).block.rv, 2);

  dci.allocation = allocate_range(25, {0, 4});
  dci.blocks[0].mcs = 31;
  EXPECT_FALSE(pusch_of(cell, dci, {.tti = Tti(3)}));
  const Pusch again = pusch_of(cell, dci, {.tti = Tti(3), .previous = &first}).value();
  EXPECT_EQ(std::tuple(again.block.bits, again.block.modulation, again.block.rv),
            std::tuple(4264, Modulation::qam64, 3));
  EXPECT_EQ(std::tuple(again.shortened, again.initial_shortened, again.initial_prbs),
            std::tuple(false, true, 10));

  dci.blocks[0].mcs = 29;
  dci.csi_request = true;
  EXPECT_EQ(pusch_of(cell, dci, {.previous = &first}).value().block.bits, 0);
}

TEST(Grant, RandomAccessResponse) {
  const RarGrant grant{.prbs = {20, 3}, .mcs = 5, .tpc = 6, .delay = true};
  EXPECT_EQ(pack_rar_grant({}, grant), 0b0'0011011100'0101'110'1'0U);
  EXPECT_EQ(unpack_rar_grant({}, pack_rar_grant({}, grant)), grant);
  EXPECT_FALSE(rar_grant_fits({}, {0, 12}));
  // A narrow carrier reads the low bits only.
  EXPECT_EQ(unpack_rar_grant({.prbs = 6}, 0b0'1111100111'0000'000'0'0).value().prbs, (PrbRange{1, 2}));
}

TEST(Sps, CommandsSurviveTheAir) {
  for (const Cell& cell : {Cell{.ports = 2}, Cell{.prbs = 6, .duplex = Duplex::fdd, .ports = 2}}) {
    const auto command = [&](const Dci& dci) {
      return sps_command(cell, unpack_dci(cell, kDciRnti, dci.format, pack_dci(cell, kDciRnti, dci)).value());
    };
    const Allocation range = allocate_range(cell.prbs, {1, 2});
    for (const DciFormat format : {DciFormat::f0, DciFormat::f1a}) {
      Dci dci = sps_activation(format, range, 15, 2);
      EXPECT_EQ(command(dci), SpsCommand::activation);
      EXPECT_EQ(command(sps_release(cell, format)), SpsCommand::release);
      EXPECT_EQ(command(sps_activation(format, range, 16)), SpsCommand::invalid);
      dci.harq = dci.dmrs_field = 1;
      EXPECT_EQ(command(dci), SpsCommand::invalid);
      dci.blocks[0].ndi = true;
      EXPECT_EQ(command(dci), SpsCommand::retransmission);
    }
    EXPECT_EQ(command(sps_activation(DciFormat::f2, allocate_rbgs(cell.prbs, PrbSet({0, 4})), 3)),
              SpsCommand::activation);
    Dci like_an_order = sps_release(cell, DciFormat::f1a);
    like_an_order.tpc = 0;
    EXPECT_EQ(command(like_an_order), SpsCommand::release);
  }
}

TEST(Eimta, Dci) {
  const std::array patterns = {Pattern(5), Pattern(6)};
  const Bits bits = pack_eimta_dci({}, patterns);
  EXPECT_EQ(bits, bits_of("101 110 000 000 000"));
  EXPECT_EQ(unpack_eimta_dci(bits, 1), Pattern(6));
  EXPECT_FALSE(unpack_eimta_dci(bits_of("111 00000")));
  EXPECT_FALSE(unpack_eimta_dci(bits, 5));
}

}  // namespace
}  // namespace ebb::lte
