#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <set>
#include <string>
#include <vector>

#include "lte/control_region.h"
#include "lte/eimta.h"
#include "lte/prach.h"
#include "lte/prach_choice.h"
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
        // Six PRBs with no preamble in UpPTS rely on the MAC returning to SIB1's pattern now and then.
        const bool waits_for_uplink = prbs == 6 && cell.eimta && special_subframe == 4;
        EXPECT_TRUE(prach_reachable(
            cell, std::array{waits_for_uplink ? cell.pattern() : allowed_patterns(cell).back()}));
        EXPECT_EQ(check_layout(cell, population).value_or(LayoutProblem{}).reason, "");
      }
    }
  }
}

TEST(PucchLayout, DedicatedResourcesMovePastTheImplicitOnesWhereThereIsNoRoomBefore) {
  Cell cell = tdd_cell(1);
  cell.pucch.n1_an = 0;
  const int last_cce = cce_count(cell, Tti(5), 3) - 1;
  EXPECT_GT(pucch_layout(cell, {}).requests.first, implicit_resource(cell, Tti(5), Tti(12), last_cce));
  cell.pucch.n_rb_cqi = 0;
  EXPECT_EQ(check_layout(cell, {}).value().key, "pucch.n_rb_cqi");
}

}  // namespace
}  // namespace ebb::lte
