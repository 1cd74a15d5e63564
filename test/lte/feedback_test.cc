#include "lte/feedback_ue.h"
#include "lte/random.h"

namespace ebb::lte::feedback_test {
namespace {

// In configuration 2, subframe 12 acknowledges 4, 5, 8 and 6, whose first CCEs lead to 10, 32, 54 and 76.

TEST(OneCarrier, BundlingAnswersOnTheLastDciAndIsSilentAfterAGap) {
  const Ue ue({tdd(2)}, kBundling);
  EXPECT_EQ(ue.pucch({{4, 1}, {8, 2, "A", 0, 5}}), "1a 59 1");
  EXPECT_EQ(ue.pucch({{4, 1, "N"}, {8, 2, "A", 0, 5}}), "1a 59 0");
  EXPECT_EQ(ue.pucch({{4, 1}, {8, 3}}), "silent");
  EXPECT_EQ(ue.pucch({{5, kSps}}), "1a 2 1");
  EXPECT_EQ(ue.pucch({{4, 1}, {5, kSps}}), "1a 10 1");
  EXPECT_EQ(ue.pucch({{4, 1, "AN"}, {5, 2}}), "1b 32 10");
}

TEST(OneCarrier, BundlingOnPuschChecksTheUplinkDai) {
  const Ue ue({tdd(2)}, kBundling);
  EXPECT_EQ(ue.pusch({{4, 1}, {5, kSps}}, 2), "1 /2");
  EXPECT_EQ(ue.pusch({{4, 1}}, 2), "0 /4");
  EXPECT_EQ(ue.pusch({}, 1), "0 /3");
  EXPECT_EQ(ue.pusch({}, 4), "");
  EXPECT_EQ(ue.pusch({{4, 1}, {5, 3}}), "0 /2");
  EXPECT_EQ(Ue({tdd(2)}, mimo(kBundling)).pusch({{4, 1}}, 1), "10 /1");
}

TEST(OneCarrier, ChannelSelectionTakesItsTableFromTheRelease) {
  const Ue legacy({tdd(2)}, kLegacy);
  const Ue later({tdd(2)}, kMultiplexing);
  EXPECT_EQ(legacy.pucch({{4, 1}, {6, 2}, {8, 3}}), "1b 76 01");  // Table 10.1.3-4
  EXPECT_EQ(later.pucch({{4, 1}, {6, 2}, {8, 3}}), "1b 76 11");   // Table 10.1.3-7
  EXPECT_EQ(legacy.pucch({{5, 1, "N"}}), "1b 32 00");
  EXPECT_EQ(later.pucch({{5, 1, "N"}}), "silent");
  EXPECT_EQ(legacy.pusch({{4, kSps}, {6, 2}}, 3), "011");
  EXPECT_EQ(legacy.pusch({{6, 1}}), "0001");
}

TEST(OneCarrier, AnAdaptiveUeOrdersLegacySubframesFirst) {
  // SIB1 1 with reference 2: K' = {7, 6} and K^A = {8, 4}, so subframes 5, 6, 4 and 8.
  const Ue ue({tdd(1, 2)}, kMultiplexing);
  EXPECT_EQ(ue.pucch({{5}}), "1b 10 11");
  EXPECT_EQ(ue.pucch({{6}}), "1b 32 01");
  EXPECT_EQ(ue.pucch({{4}}), "1b 500 00");
  EXPECT_EQ(ue.pucch({{8}}), "1b 522 00");
  EXPECT_EQ(Ue({tdd(1, 2)}, kLegacy).pucch({{6}}), "1b 32 00");
}

TEST(OneCarrier, Format3PlacesBitsByTheUnwrappedDai) {
  Cell cell = tdd(5);
  const Ue ue({cell}, kFormat3);
  EXPECT_EQ(ue.pucch({{-1, 1, "A", 0, 4}}), "1a 14 1");
  EXPECT_EQ(dai_count(ue.connection, ue.window({{0, 2}, {3, 4}}), 0, Tti(4), 0b00), 5);
  const Gots gots = {{0, 2}, {3, 4}, {4, 5}, {5, kSps}};
  EXPECT_EQ(ue.pucch(gots), "3 3 010110001");
  EXPECT_EQ(ue.pusch(gots, 2), "010111");
  cell.tdd.special_subframe = 0;
  const Ue short_dwpts({cell}, kFormat3);
  EXPECT_EQ(short_dwpts.pucch(gots), "3 3 01011001");
  const AckWindow window = short_dwpts.window(gots);
  EXPECT_EQ(known_zeros(plan_pucch(short_dwpts.connection, Tti(12), window, {}).value(), window), 0b01100101U);
}

TEST(OneCarrier, Format3FallsBackToSelectionForSpsAndOneDci) {
  UeProfile profile = mimo(kFormat3);
  profile.dl_sps.emplace();
  EXPECT_EQ(Ue({tdd(2)}, kFormat3).pucch({{4, kSps}, {5, 1}}), "1b 32 10");
  EXPECT_EQ(Ue({tdd(2)}, kFormat3).pucch({{4, kSps}, {5, 1, "N"}}), "1b 2 11");
  EXPECT_EQ(Ue({tdd(2)}, profile).pucch({{4, kSps}, {5, 1, "AA"}}), "1b 33 11");  // Table 10.1.3.2-2
}

TEST(OneCarrier, WithSib1ZeroAnAdaptiveCodebookHasTheWholeWindow) {
  EXPECT_EQ(Ue({tdd(0, 5)}, kFormat3).pusch({{0}}), "100000000");
  EXPECT_EQ(Ue({tdd(1, 5)}, kFormat3).pusch({{0}}, 3), "100");
  EXPECT_EQ(Ue({tdd(1, 5)}, kFormat3).pusch({}, 4), "");
}

TEST(OneCarrier, BesideSrOrCsiTddSendsTheNumberOfAcks) {
  const Ue legacy({tdd(2)}, kLegacy);
  const Gots gots = {{4, 1}, {5, 2, "N"}, {6, 3}};
  EXPECT_EQ(legacy.pucch(gots, kRequest), "1b 1 10");
  EXPECT_EQ(legacy.pucch({{5, 2}}, kRequest), "1b 1 00");
  EXPECT_EQ(Ue({tdd(2)}, kBundling).pucch(gots, kReport), "2b 6 10");
  EXPECT_EQ(Ue({tdd(2)}, kFormat3).pucch(gots, kReport), "3 3 1010");
  EXPECT_EQ(Ue({tdd(2)}, kFormat3).pucch(gots, kRequest), "3 3 10101");
  EXPECT_EQ(Ue({fdd()}, kMultiplexing).pucch({{8}}, kReport), "2a 6 1");

  AckWindow read = legacy.window(gots);
  const PucchPlan plan = plan_pucch(legacy.connection, Tti(12), read, kRequest).value();
  EXPECT_TRUE(decode_pucch(plan, {0, {.ack = Bits(0b10, 2)}}, read).sr);
  EXPECT_FALSE(read[0].ack[0]) << "two of three does not say which";
}

TEST(Selection, NeverProvesAnAckThatWasNotSent) {
  for (const SelectionTables tables :
       {SelectionTables::release8, SelectionTables::release10, SelectionTables::fdd}) {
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
        // In FDD, two codewords share a DCI, and so either names both channels.
        if (tables != SelectionTables::fdd) {
          EXPECT_NE(states[selection->channel], AckState::dtx) << "a missed DCI names no resource";
        }
        const unsigned proven = selected_acks(tables, size, *selection, 0b1111);
        const bool is_ambiguous = tables == SelectionTables::release8 && size == 4;
        EXPECT_EQ(proven, is_ambiguous ? proven & acks : acks);
      }
    }
  }
}

TEST(Selection, RunsFollowTheTablesForThreeAndFourSubframes) {
  // Rows of TS 36.213 Tables 10.1.3.2-5 and -6: the primary, the secondary, the channel, b(0) b(1), o(0) to
  // o(3).
  for (const std::string_view row :
       {"AAA AAA 1 11 1111",   "AAN AAA 1 00 1011",   "ANA AAA 3 11 0111",   "NAA AAA 3 01 0011",
        "AAA AAD 0 10 1110",   "AAD AAN 3 10 1010",   "ADA AAN 0 01 0110",   "DAA AAN 3 00 0010",
        "AAA ANA 2 11 1101",   "AAN ADD 2 01 1001",   "ANN ANN 2 10 0101",   "NNN ADA 2 00 0001",
        "AAA NAA 1 10 1100",   "AAN DAA 1 01 1000",   "ANA NAA 0 11 0100",   "NAA NAA 0 00 0000",
        "AAAN AAAD 1 11 1111", "ADDD AAAN 3 11 0111", "AAAA AAAN 3 11 0111", "ANDD AAAN 3 01 0011",
        "ADDA AAND 3 00 0010", "AAAA AAAA 2 10 0101", "AANA ADDD 2 01 1001", "AAAN ANDD 1 10 1100",
        "ANAA ANAA 0 00 0000"}) {
    const size_t length = row.find(' ');
    Runs runs{};
    for (const int side : {0, 1}) {
      std::vector<AckState> states;
      for (const char letter : row.substr(side * (length + 1), length)) {
        states.push_back(static_cast<AckState>(std::string_view("DNA").find(letter)));
      }
      runs[side] = run_of(states);
    }
    const Selection selection = select_runs(runs);
    EXPECT_EQ(std::to_string(selection.channel) + " " + text_of(selection.bits) + " " +
                  text_of(Bits(4 * runs[0] + runs[1], 4)),
              row.substr(2 * length + 2));
    EXPECT_EQ(selected_runs(selection), runs);
  }
}

// With primary 1 and secondary 2, subframe 12 acknowledges the primary's 5 and 6, whose first CCEs lead to 10
// and 32, and the secondary's 4, 5, 6 and 8.

TEST(TwoCarriers, OneSubframeEachHasAChannelForEachCodeword) {
  // Configuration 0 acknowledges subframe 6 in 12.
  EXPECT_EQ(Ue({tdd(0), tdd(0)}, kMultiplexing).pucch({{6}, {6, 1, "A", 1, 0, 2}}), "1b 720 10");
  const Ue ue({tdd(0), tdd(0)}, mimo(kMultiplexing));
  EXPECT_EQ(ue.pucch({{6, 1, "AA"}, {6, 1, "AA", 1}}), "1b 11 11");  // Table 10.1.3.2-3
  EXPECT_EQ(ue.pucch({{6, 1, "AN"}, {6, 1, "AA", 1}}), "1b 701 11");
  EXPECT_EQ(ue.pusch({{6, 1, "NA", 1}}), "0001");
}

TEST(TwoCarriers, TwoSubframesEachGoByTheirPlace) {
  const Ue ue({tdd(1), tdd(1)}, mimo(kMultiplexing));
  EXPECT_EQ(ue.pucch({{6, 1, "AA"}}), "1b 32 01");
  EXPECT_EQ(ue.pucch({{5, 1, "AN"}, {6, 1, "AA", 1}}), "1b 701 00");
  EXPECT_EQ(Ue({tdd(1), tdd(1)}, cross(kMultiplexing)).pucch({{6, 1, "A", 1, 3}}), "1b 35 00");
  EXPECT_EQ(ue.pusch({{5, 1, "AN"}, {6, 1, "AA", 1}}, 1), "1011");
  EXPECT_EQ(ue.pusch({{5, 1, "AN"}, {5, 1, "AA", 1}, {6, 2, "AA", 1}}, 2), "0011");
}

TEST(TwoCarriers, LongerWindowsGoByTheDaiAndAnSpsOccasionIsFirst) {
  const Ue ue({tdd(2), tdd(2)}, kMultiplexing);
  EXPECT_EQ(ue.pucch({{5, 1}, {8, 2}}), "1b 54 01");
  EXPECT_EQ(ue.pucch({{4, 1}, {6, kSps}}), "1b 10 01");
  EXPECT_EQ(ue.pucch({{6, kSps}}), "1b 2 11");
  EXPECT_EQ(ue.pucch({{5, 2}}), "silent");
  EXPECT_EQ(ue.pusch({{4, 1}, {4, 1, "A", 1}, {5, 2, "A", 1}, {6, 3, "A", 1}}, 3), "0111");
  EXPECT_EQ(ue.understood({{4, 1}, {5, 2}, {6, 3}, {8, 4}}), "AAAA");
}

TEST(TwoCarriers, ASecondaryDisplacesTheReportButNotTheRequest) {
  const Ue ue({tdd(1), tdd(2)}, kMultiplexing);
  EXPECT_EQ(ue.pucch({{5}}, kReport), "2b 6 11");
  EXPECT_EQ(ue.pucch({{5}, {5, 1, "A", 1}}, kReport), "1b 700 10");
  EXPECT_EQ(ue.pucch({{5}, {5, 1, "A", 1}}, kRequest), "1b 1 10");
  EXPECT_EQ(ue.pucch({{5}, {5, 2, "A", 1}}, kRequest), "1b 1 00");
}

TEST(TwoCarriers, FddHasTablesOfItsOwnAndRepeatsALoneCodeword) {
  const Ue ue({fdd(), fdd()}, mimo(kMultiplexing));
  EXPECT_EQ(ue.pucch({{8, 1, "AN"}, {8, 1, "AA", 1}}), "1b 700 01");  // Table 10.1.2.2.1-5
  EXPECT_EQ(ue.pucch({{8, 1, "A"}, {8, 1, "A", 1}}), "1b 11 11");
  EXPECT_EQ(ue.pucch({{8, 1, "AN"}, {8, 1, "AA", 1}}, kRequest), "1b 1 01");
  EXPECT_EQ(ue.pusch({{8, 1, "A", 1}}), "0010");
  const Ue format3({fdd(), fdd()}, kFormat3);
  EXPECT_EQ(format3.pucch({{8}}), "1a 10 1");
  EXPECT_EQ(format3.pucch({{8, 1, "A", 1, 0, 1}}), "3 4 01");
}

TEST(TwoCarriers, Format3BundlesCodewordsPastTwentyBits) {
  EXPECT_EQ(Ue({tdd(1), tdd(2)}, mimo(kFormat3)).pucch({{5, 1, "AN"}, {5, 1, "AA", 1, 0, 2}}),
            "3 5 100011000000");
  const Gots gots = {{5, 1, "AN"}, {5, 1, "AA", 1}, {5, 1, "AA", 2}};
  EXPECT_EQ(Ue({tdd(2), tdd(2), tdd(2)}, mimo(kFormat3)).pucch(gots), "3 3 000010001000");
  // The secondary has only the subframes that are downlink on it.
  EXPECT_EQ(Ue({tdd(2), tdd(0)}, kFormat3).pucch({{6, 1, "A", 1}}), "3 3 000010");
}

TEST(TwoCarriers, TheUplinkDaiIsRaisedForWhatIsStillToComeUnlessTheCodebookIsSplit) {
  // A PUSCH in subframe 7 is granted in 1, and the secondary's subframe 3 is still to come.
  const Gots sent = {{0, 1, "AA"}, {1, 1, "AA", 1}};
  Gots all = sent;
  all.push_back({3, 2, "AN", 1});
  const auto dai = [&](const Ue& ue) {
    return uplink_dai(ue.connection, ue.window(sent), ue.window({all.back()}), Tti(1), Tti(7));
  };
  const Ue standard({tdd(1), tdd(2)}, mimo(kFormat3), {}, 7);
  EXPECT_EQ(dai(standard), 2);
  EXPECT_EQ(standard.pusch(all, 2, 1), "11001110");
  const Ue split({tdd(1), tdd(2)}, mimo(kFormat3), {.pusch_codebook = PuschCodebook::split}, 7);
  EXPECT_EQ(dai(split), 1);
  EXPECT_EQ(split.pusch(all, 1, 1), "111110");
  EXPECT_EQ(split.pusch({{3, 1, "AN", 1}}, 4, 1), "10");
  EXPECT_EQ(standard.pusch({{0, 1, "AA"}}, 3, 1), "1100000000") << "no more than the primary's window";
}

Cell with_twin_sets(Cell cell) {
  cell.epdcch = EpdcchConfig{{EpdcchSet{{10, 11}, EpdcchType::distributed, 7, 200},
                              EpdcchSet{{10, 11}, EpdcchType::distributed, 7, 300}}};
  return cell;
}

TEST(OnEpdcch, TheAroFieldMovesTheFirstResourceAndThenPicksThatOfFormat3) {
  const Ue ue({with_twin_sets(tdd(2))}, kFormat3);
  AckSource source{.tti = Tti(4), .cces = CceRange{3, 1, 1}, .tpc = 1, .aro = 0b11};
  EXPECT_THAT(ack_item(ue.connection, source).resources,
              testing::ElementsAre(300 + 3 + 2));  // Table 10.1.2.1-1
  source.tti = Tti(5);
  source.count = 2;
  EXPECT_EQ(ack_item(ue.connection, source).format3_resource, 9);
  EXPECT_FALSE(tpc_picks_resource(ue.connection, 0, Tti(5), 2, true));
}

TEST(OnEpdcch, TheEnbMayListenThroughBothSets) {
  const AckSource source{.tti = Tti(4), .cces = CceRange{3, 1, 1}, .twin = CceRange{3, 1, 0}};
  const Ue standard({with_twin_sets(tdd(2))}, kMultiplexing);
  EXPECT_FALSE(through_twins({ack_item(standard.connection, source)}));

  const Ue ue({with_twin_sets(tdd(2))}, kMultiplexing, {.epdcch_tie_break = EpdcchTieBreak::listen_to_both});
  const AckWindow window = {ack_item(ue.connection, source)};
  EXPECT_EQ(plan_pucch(ue.connection, Tti(12), window, {}).value().resources[0], 303);
  EXPECT_EQ(plan_pucch(ue.connection, Tti(12), through_twins(window).value(), {}).value().resources[0], 203);
}

/// A random window of `ack_tti`, with the letters that the eNB must not improve on.
struct Trial {
  Gots sent;
  Gots received;
  std::string truth;
};

Trial draw_trial(const Ue& ue, Tti ack, Random& random) {
  const Connection& connection = ue.connection;
  Trial trial;
  int next_cce = 0;
  for (Tti tti = ack - 13; tti < ack; ++tti) {
    for (int cell = 0; cell < connection.cells.size(); ++cell) {
      const ServingCell& serving = connection.cells[cell];
      if (!serving.cell->pattern().has_downlink(tti) || !serving.dl_reference.has_downlink(tti)) continue;
      if (ack_tti(serving.dl_reference, tti) != ack || random.next() % 4 == 0) continue;
      const int count = next_dai_count(connection, ue.window(trial.sent), cell, tti);
      const auto fate = random.next() % 8;
      const Got got{static_cast<int>(tti.count()), count,
                    fate == 1   ? "NA"
                    : fate == 2 ? "AN"
                                : "AA",
                    cell, next_cce};
      next_cce = (next_cce + 2) % 20;
      trial.sent.push_back(got);
      // Three missed in a row would make one ACK read as four, in the standard too.
      const bool is_missed = fate == 0 && count < 4;
      if (!is_missed) trial.received.push_back(got);
      trial.truth += is_missed ? "NN" : got.outcome;
    }
  }
  return trial;
}

TEST(TwoCarriers, NoPairOfConfigurationsProvesAnAckThatWasNotSentOrLosesAWindowOfAcks) {
  Random random(7);
  int trials = 0;
  for (int pair = 0; pair < 49; ++pair) {
    for (const UeProfile& profile :
         {mimo(kMultiplexing), cross(mimo(kMultiplexing)), mimo(kFormat3), cross(mimo(kFormat3))}) {
      for (const AckWindows windows : {AckWindows::padded, AckWindows::remapped, AckWindows::virtual_}) {
        for (int n = 22; n < 30; ++n) {
          if (!Pattern(pair / 7).has_uplink(Tti(n))) continue;
          const Ue ue({tdd(pair / 7), tdd(pair % 7)}, profile, {.ack_windows = windows}, n);
          if (profile.ack_mode != AckMode::format3 && ue.connection.cells[1].dl_reference == Pattern(5))
            continue;
          const Trial trial = draw_trial(ue, Tti(n), random);
          if (trial.sent.empty()) continue;
          ++trials;
          const std::string read = ue.understood(trial.sent, trial.received);
          SCOPED_TRACE(std::to_string(pair) + " in " + std::to_string(n) + ": " + trial.truth + " as " + read);
          for (size_t i = 0; i < read.size(); ++i) ASSERT_TRUE(read[i] == 'N' || trial.truth[i] == 'A');
          ASSERT_TRUE(read == trial.truth || trial.truth.find('N') != std::string::npos);
        }
      }
    }
  }
  EXPECT_GT(trials, 1000);
}

}  // namespace
}  // namespace ebb::lte::feedback_test
