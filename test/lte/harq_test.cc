#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <set>
#include <string>
#include <vector>

#include "lte/control_region.h"
#include "lte/eimta.h"
#include "lte/harq_ack.h"
#include "lte/prach.h"
#include "lte/pucch_layout.h"
#include "lte/pucch_resource.h"

namespace ebb::lte {
namespace {

using testing::ElementsAre;

Cell tdd_cell(int config, int reference = -1) {
  Cell cell{.tdd = {config}, .pucch = {.n1_an = 10, .nka_an = 500}};
  if (reference >= 0) cell.eimta = EimtaConfig{reference};
  return cell;
}

template <class Visit>
void for_each_pair(Visit visit) {
  for (const int reference : {2, 4, 5}) {
    for (int sib1 = 0; sib1 < Pattern::kTddConfigs; ++sib1) {
      if (is_eimta_pair(sib1, reference)) visit(tdd_cell(sib1, reference));
    }
  }
}

/// One letter a subframe: the delay in hexadecimal, or a dash.
template <class Delay>
std::string row_of(Delay delay) {
  std::string row;
  for (int n = 20; n < 30; ++n) row += "-123456789abcd"[delay(Tti(n))];
  return row;
}

std::string text_of(const Bits& bits) {
  std::string text;
  for (int i = 0; i < bits.size(); ++i) text += bits[i] ? '1' : '0';
  return text;
}

TEST(HarqTiming, DownlinkDelaysAreThoseOfTheAssociationSets) {
  // TS 36.213 Table 10.1.3.1-1, read from the downlink's side.
  const std::vector<std::string> expected = {"46---46---", "76--476--4", "76-4876-48", "4b---76655",
                                             "cb--877654", "cb-987654d", "77---77--5"};
  for (int config = 0; config < 7; ++config) {
    EXPECT_EQ(row_of([&](Tti tti) { return ack_tti(Pattern(config), tti) - tti; }), expected[config]) << config;
  }
  EXPECT_EQ(ack_tti(Pattern::fdd(), Tti(9)), Tti(13));
}

TEST(HarqTiming, GrantsPrecedeTheirPuschAsTheUplinkAssociationIndexSays) {
  // TS 36.213 Table 7.3-Y, which the product does not use.
  const std::vector<std::string> expected = {"",           "--64---64-", "--4----4--", "--444-----",
                                             "--44------", "--4-------", "--775--77-"};
  for (int config = 1; config < 7; ++config) {
    const auto lead = [&](Tti pusch) {
      for (int k = 1; k < 10; ++k) {
        for (const Tti granted : granted_ttis(Pattern(config), pusch - k, 0)) {
          if (granted == pusch) return k;
        }
      }
      return 0;
    };
    EXPECT_EQ(row_of(lead), expected[config]) << config;
  }
}

TEST(HarqTiming, UlIndexNamesOneSubframeOrBoth) {
  EXPECT_THAT(granted_ttis(Pattern(0), Tti(0), 0b10), ElementsAre(Tti(4)));
  EXPECT_THAT(granted_ttis(Pattern(0), Tti(0), 0b01), ElementsAre(Tti(7)));
  EXPECT_THAT(granted_ttis(Pattern(0), Tti(6), 0b11), ElementsAre(Tti(12), Tti(13)));
  EXPECT_TRUE(granted_ttis(Pattern(0), Tti(1), 0b00).empty());
}

TEST(HarqTiming, PhichsAnswerThePuschOfTheReceiversTable) {
  // TS 36.213 Table 8.3-1, which the product does not use. In configuration 0, I_PHICH = 1 adds i - 6.
  const std::vector<std::string> expected = {"74---74---", "-4--6-4--6", "---6----6-", "6-------66",
                                             "--------66", "--------6-", "64---74--6"};
  for (int config = 0; config < 7; ++config) {
    const Pattern sib1(config);
    const auto longest = [&](Tti phich) {
      for (int k = 9; k > 0; --k) {
        if (sib1.has_uplink(phich - k) && phich_tti(sib1, phich - k) == phich) return k;
      }
      return 0;
    };
    EXPECT_EQ(row_of(longest), expected[config]) << config;
  }
  EXPECT_EQ(phich_tti(Pattern(0), Tti(4)), Tti(10));
}

TEST(HarqTiming, AnUplinkProcessKeepsItsNumberAcrossTheSfnWrap) {
  for (int index = 0; index <= Pattern::kTddConfigs; ++index) {
    const Pattern sib1(index);
    for (Tti tti(kSubframesPerCycle - 80); tti < Tti(kSubframesPerCycle + 80); ++tti) {
      if (!sib1.has_uplink(tti)) continue;
      // The next subframe of a process is as many uplink subframes on as there are processes (Table 8-1).
      Tti next = tti;
      for (int passed = 0; passed < ul_processes(sib1); passed += sib1.has_uplink(next) ? 1 : 0) ++next;
      ASSERT_EQ(next_pusch_tti(sib1, tti), next) << index;
      ASSERT_EQ(ul_process(sib1, next), ul_process(sib1, tti));
    }
  }
}

TEST(HarqTiming, Msg3TakesTheFirstUplinkSubframeSixOn) {
  EXPECT_EQ(msg3_tti(Pattern(2), Tti(1), false), Tti(7));
  EXPECT_EQ(msg3_tti(Pattern(2), Tti(3), false), Tti(12));
  EXPECT_EQ(msg3_tti(Pattern(2), Tti(3), true), Tti(17));
  EXPECT_EQ(msg3_tti(Pattern::fdd(), Tti(3), true), Tti(10));
}

TEST(PucchResource, TheEimtaSetIsWhatTheReferenceAddsToSib1s) {
  int pairs = 0;
  for_each_pair([&](const Cell& cell) {
    ++pairs;
    for (Tti tti(20); tti < Tti(30); ++tti) {
      const AssociationSet& reference = association_set(Pattern(cell.eimta->dl_reference), tti);
      std::set<int> added(reference.begin(), reference.end());
      for (const int k : association_set(cell.pattern(), tti)) added.erase(k);
      EXPECT_THAT(eimta_association_set(cell, tti), testing::UnorderedElementsAreArray(added));
    }
  });
  EXPECT_EQ(pairs, 13);
}

TEST(PucchResource, FollowsTheBlockInterleaving) {
  // On 100 PRBs N_c is 0, 22, 55 and 88. Configuration 2 has K = {8, 7, 4, 6}.
  const Cell cell = tdd_cell(2);
  EXPECT_EQ(implicit_resource(cell, Tti(4), Tti(12), 21), 10 + 21);
  EXPECT_EQ(implicit_resource(cell, Tti(6), Tti(12), 0), 10 + 3 * 22);
  EXPECT_EQ(implicit_resource(cell, Tti(8), Tti(12), 22), 10 + 1 * 22 + 2 * 55 + 22);
  EXPECT_EQ(implicit_resource({.duplex = Duplex::fdd, .pucch = {.n1_an = 7}}, Tti(8), Tti(12), 60), 67);
}

TEST(PucchResource, NoTwoCcesOfAnAdaptiveCellShareOne) {
  for_each_pair([](Cell cell) {
    cell.pucch.nka_an = auto_nka_an(cell);
    for (Tti tti(20); tti < Tti(30); ++tti) {
      std::set<int> used;
      for (const auto* set : {&association_set(cell.pattern(), tti), &eimta_association_set(cell, tti)}) {
        for (const int k : *set) {
          if (eimta_association_set(cell, tti).empty()) continue;
          for (int cce = 0; cce < cce_count(cell, tti - k, allowed_cfis(cell, tti - k).max); ++cce) {
            ASSERT_TRUE(used.insert(implicit_resource(cell, tti - k, tti, cce)).second);
          }
        }
      }
    }
  });
}

TEST(PucchResource, PrbPairsCountInwardPastTheCsiAndMixedPrbs) {
  const Cell cell{.prbs = 25, .pucch = {.delta_shift = 2, .n_rb_cqi = 2, .n_cs_an = 4}};
  EXPECT_EQ(pucch_index(cell, PucchFormat::f2, 12), 1);
  EXPECT_EQ(pucch_index(cell, PucchFormat::f1a, 5), 2);
  EXPECT_EQ(pucch_index(cell, PucchFormat::f1a, 6), 3);
  EXPECT_EQ(pucch_index(cell, PucchFormat::f1a, 24), 4);
  EXPECT_EQ(pucch_prb(cell, 3, 0), 23);
  EXPECT_EQ(pucch_prb(cell, 3, 1), 1);
}

TEST(PucchLayout, AutomaticValuesServeEveryCell) {
  std::vector<Cell> cells = {{.duplex = Duplex::fdd}};
  for (int config = 0; config < 7; ++config) cells.push_back(tdd_cell(config));
  for_each_pair([&](const Cell& cell) { cells.push_back(cell); });
  for (Cell cell : cells) {
    for (const int prbs : {6, 15, 25, 50, 75, 100}) {
      for (const int special_subframe : {4, 7}) {
        const Population population{prbs < 25 ? 16 : 256, 8, prbs < 25 ? 2 : 20};
        cell.prbs = prbs;
        cell.tdd.special_subframe = special_subframe;
        cell.prach.config_index = auto_prach_index(cell);
        cell.pucch.n_rb_cqi = auto_n_rb_cqi(cell, population);
        cell.pucch.n1_an = auto_n1_an(cell, population);
        cell.pucch.nka_an = auto_nka_an(cell);
        cell.prach.frequency_offset = auto_prach_offset(cell, population);
        SCOPED_TRACE(std::to_string(prbs) + " PRBs, configuration " + std::to_string(cell.tdd.config));
        ASSERT_TRUE(is_prach_index_allowed(cell, cell.prach.config_index));
        EXPECT_TRUE(prach_reachable(cell, std::array{allowed_patterns(cell).back()}));
        EXPECT_EQ(check_layout(cell, population).value_or(LayoutProblem{}).reason, "");
      }
    }
  }
}

TEST(PucchLayout, DedicatedResourcesMovePastTheImplicitOnesWhereThereIsNoRoomBefore) {
  Cell cell = tdd_cell(1);
  cell.pucch.n1_an = 0;
  const int last_cce = cce_count(cell, Tti(5), 3) - 1;
  EXPECT_GT(pucch_layout(cell, {}).first_sr, implicit_resource(cell, Tti(5), Tti(12), last_cce));
  cell.pucch.n_rb_cqi = 0;
  EXPECT_EQ(check_layout(cell, {}).value().key, "pucch.n_rb_cqi");
}

AckItem dci(int tti, int dai, bool ack, int cce = 0) {
  return {.tti = Tti(tti), .first_cce = cce, .dai = dai, .resource = 3, .ack = {ack}};
}
AckItem two_codewords(AckItem item, bool second) {
  item.codewords = 2;
  item.ack[1] = second;
  return item;
}
AckItem sps(int tti, bool ack) { return {.tti = Tti(tti), .resource = 2, .ack = {ack}}; }

/// As "format resource bits", for subframe 12.
std::string on_pucch(const Cell& cell, const UeProfile& ue, const AckWindow& window,
                     const PeriodicUci& periodic = {}) {
  const auto choice = choose_pucch(cell, ue, Tti(12), window, periodic);
  const auto sent = choice ? encode_acks(choice->codebook, window) : std::nullopt;
  if (!sent) return "silent";
  const char* name = std::array{"1", "1a", "1b", "2", "2a", "2b", "3"}[static_cast<int>(choice->format)];
  return std::string(name) + " " + std::to_string(choice->pucch(0, sent->channel).resource) + " " +
         text_of(sent->bits);
}

std::string on_pusch(const Cell& cell, const UeProfile& ue, const AckWindow& window,
                     std::optional<int> ul_dai) {
  const PuschAck ack = choose_pusch_ack(cell, ue, Tti(12), window, ul_dai);
  return text_of(encode_acks(ack.codebook, window)->bits) +
         (ack.bundled > 0 ? " /" + std::to_string(ack.bundled) : "");
}

constexpr UeProfile kBundling{.release = 8, .ack_mode = AckMode::bundling};
constexpr UeProfile kLegacy{.release = 8, .ack_mode = AckMode::multiplexing};
constexpr UeProfile kMultiplexing{.ack_mode = AckMode::multiplexing};
constexpr UeProfile kFormat3{.ack_mode = AckMode::format3};

TEST(HarqAck, BundlingAnswersOnTheLastDciAndIsSilentAfterAGap) {
  const Cell cell = tdd_cell(2);
  EXPECT_EQ(on_pucch(cell, kBundling, {dci(4, 1, true), dci(8, 2, true, 5)}), "1a 59 1");
  EXPECT_EQ(on_pucch(cell, kBundling, {dci(4, 1, false), dci(8, 2, true, 5)}), "1a 59 0");
  EXPECT_EQ(on_pucch(cell, kBundling, {dci(4, 1, true), dci(8, 3, true)}), "silent");
  EXPECT_EQ(on_pucch(cell, kBundling, {sps(5, true)}), "1a 2 1");
  EXPECT_EQ(on_pucch(cell, kBundling, {two_codewords(dci(4, 1, true), false), dci(5, 2, true)}), "1b 32 10");
}

TEST(HarqAck, BundlingOnPuschChecksTheUplinkDai) {
  const Cell cell = tdd_cell(2);
  EXPECT_EQ(on_pusch(cell, kBundling, {dci(4, 1, true), sps(5, true)}, 2), "1 /2");
  EXPECT_EQ(on_pusch(cell, kBundling, {dci(4, 1, true)}, 2), "0 /4");
  EXPECT_EQ(on_pusch(cell, kBundling, {}, 1), "0 /3");
  EXPECT_EQ(on_pusch(cell, kBundling, {}, 4), "");
  EXPECT_EQ(on_pusch(cell, kBundling, {dci(4, 1, true), dci(5, 3, true)}, std::nullopt), "0 /2");
  UeProfile mimo = kBundling;
  mimo.transmission_mode = 3;
  EXPECT_EQ(on_pusch(cell, mimo, {dci(4, 1, true)}, 1), "10 /1");
}

TEST(HarqAck, ChannelSelectionTakesItsTableFromTheRelease) {
  // Subframes 4, 5, 8 and 6 are HARQ-ACK(0) to (3), on resources 10, 32, 54 and 76.
  const Cell cell = tdd_cell(2);
  const AckWindow window = {dci(4, 1, true), dci(6, 2, true), dci(8, 3, true)};
  EXPECT_EQ(on_pucch(cell, kLegacy, window), "1b 76 01");        // Table 10.1.3-4
  EXPECT_EQ(on_pucch(cell, kMultiplexing, window), "1b 76 11");  // Table 10.1.3-7
  EXPECT_EQ(on_pucch(cell, kLegacy, {dci(5, 1, false)}), "1b 32 00");
  EXPECT_EQ(on_pucch(cell, kMultiplexing, {dci(5, 1, false)}), "silent");
  EXPECT_EQ(on_pusch(cell, kLegacy, {sps(4, true), dci(6, 2, true)}, 3), "011");
  EXPECT_EQ(on_pusch(cell, kLegacy, {dci(6, 1, true)}, std::nullopt), "0001");
}

TEST(HarqAck, AnAdaptiveUeOrdersLegacySubframesFirst) {
  // SIB1 1 with reference 2: K' = {7, 6} and K^A = {8, 4}, so subframes 5, 6, 4 and 8.
  const Cell cell = tdd_cell(1, 2);
  EXPECT_EQ(on_pucch(cell, kMultiplexing, {dci(5, 1, true)}), "1b 10 11");
  EXPECT_EQ(on_pucch(cell, kMultiplexing, {dci(6, 1, true)}), "1b 32 01");
  EXPECT_EQ(on_pucch(cell, kMultiplexing, {dci(4, 1, true)}), "1b 500 00");
  EXPECT_EQ(on_pucch(cell, kMultiplexing, {dci(8, 1, true)}), "1b 522 00");
  EXPECT_EQ(on_pucch(cell, kLegacy, {dci(6, 1, true)}), "1b 32 00");
}

TEST(HarqAck, SelectionNeverProvesAnAckThatWasNotSent) {
  for (const SelectionTables tables : {SelectionTables::release8, SelectionTables::release10}) {
    for (int size = 2, combinations = 9; size <= 4; ++size, combinations *= 3) {
      for (int code = 0; code < combinations; ++code) {
        std::vector<AckState> states;
        unsigned acks = 0;
        for (int i = 0, rest = code; i < size; ++i, rest /= 3) {
          states.push_back(static_cast<AckState>(rest % 3));
          acks |= (states.back() == AckState::ack ? 1U : 0U) << i;
        }
        const std::optional<Selection> selection = select_channel(tables, states);
        ASSERT_TRUE(selection || acks == 0);
        if (!selection) continue;
        EXPECT_NE(states[selection->channel], AckState::dtx) << "a missed DCI names no resource";
        const unsigned proven = selected_acks(tables, size, *selection, 0b1111);
        const bool is_ambiguous = tables == SelectionTables::release8 && size == 4;
        EXPECT_EQ(proven, is_ambiguous ? proven & acks : acks);
      }
    }
  }
}

TEST(HarqAck, Format3PlacesBitsByTheUnwrappedDai) {
  Cell cell = tdd_cell(5);
  EXPECT_EQ(on_pucch(cell, kFormat3, {dci(-1, 1, true, 4)}), "1a 14 1");
  const AckWindow window = {dci(0, 2, true), dci(3, 4, true), dci(4, 1, true), sps(5, true)};
  EXPECT_EQ(on_pucch(cell, kFormat3, window), "3 3 010110001");
  EXPECT_EQ(on_pusch(cell, kFormat3, window, 2), "010111");
  cell.tdd.special_subframe = 0;
  EXPECT_EQ(on_pucch(cell, kFormat3, window), "3 3 01011001");
  EXPECT_EQ(known_nacks(choose_pucch(cell, kFormat3, Tti(12), window, {})->codebook, window), 0b01100101U);
}

TEST(HarqAck, Format3FallsBackToSelectionForSpsAndOneDci) {
  EXPECT_EQ(on_pucch(tdd_cell(2), kFormat3, {sps(4, true), dci(5, 1, true)}), "1b 32 10");
  EXPECT_EQ(on_pucch(tdd_cell(2), kFormat3, {sps(4, true), dci(5, 1, false)}), "1b 2 11");
}

TEST(HarqAck, WithSib1ZeroAnAdaptiveCodebookHasTheWholeWindow) {
  EXPECT_EQ(on_pusch(tdd_cell(0, 5), kFormat3, {dci(0, 1, true)}, std::nullopt), "100000000");
  EXPECT_EQ(on_pusch(tdd_cell(1, 5), kFormat3, {dci(0, 1, true)}, 3), "100");
  EXPECT_EQ(on_pusch(tdd_cell(1, 5), kFormat3, {}, 4), "");
}

TEST(HarqAck, BesideSrOrCsiTddSendsTheNumberOfAcks) {
  const Cell cell = tdd_cell(2);
  const AckWindow window = {dci(4, 1, true), dci(5, 2, false), dci(6, 3, true)};
  const PeriodicUci request{.sr_resource = 1, .sr_positive = true};
  const PeriodicUci report{.csi_resource = 6, .csi_bits = 4};
  EXPECT_EQ(on_pucch(cell, kLegacy, window, request), "1b 1 10");
  EXPECT_EQ(on_pucch(cell, kLegacy, {dci(5, 2, true)}, request), "1b 1 00");
  EXPECT_EQ(on_pucch(cell, kBundling, window, report), "2b 6 10");
  EXPECT_EQ(on_pucch(cell, kFormat3, window, report), "3 3 1010");
  EXPECT_EQ(on_pucch({.duplex = Duplex::fdd}, kFormat3, {dci(8, 1, true)}, report), "2a 6 1");

  AckWindow read = window;
  decode_acks(choose_pucch(cell, kLegacy, Tti(12), window, request)->codebook, {0, Bits(0b10, 2)}, read);
  EXPECT_FALSE(read[0].ack[0]) << "two of three does not say which";
}

}  // namespace
}  // namespace ebb::lte
