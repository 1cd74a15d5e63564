// Carrier aggregation, the grant's extensions and the EPDCCH. The PHY's tests hold the EPDCCH's elements and
// search spaces against a second model.

#include "lte/connection.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>
#include <sstream>
#include <vector>

#include "lte/eimta.h"
#include "lte/epdcch.h"
#include "lte/harq_timing.h"
#include "lte/joint_csi.h"
#include "lte/uplink_grant.h"

namespace ebb::lte {
namespace {

using testing::ElementsAre;

constexpr Rnti kRnti = 71;

/// A connection together with the cells that it refers to.
struct Served {
  Served(std::vector<Cell> all, UeProfile profile = {}) : cells(std::move(all)) {
    if (cells.size() == 2) profile.carriers = {0, 1};
    connection = connection_of(cells, {profile});
  }

  std::vector<Cell> cells;
  Connection connection;
};

Served pair_of(int primary, int secondary, bool cross_carrier, Extensions extensions = {}) {
  return {{{.tdd = {primary}, .extensions = extensions}, {.tdd = {secondary}}},
          {.cross_carrier = cross_carrier}};
}

Served adaptive(int sib1, const Extensions& extensions, UeProfile profile = {}) {
  return {{{.ports = 2, .tdd = {sib1}, .eimta = EimtaConfig{2}, .extensions = extensions}}, profile};
}

/// Each row is a reference configuration and the pairs of primary and secondary that have it.
void expect_references(const std::vector<std::pair<int, std::string>>& rows, size_t count, bool cross_carrier,
                       Pattern ServingCell::*reference) {
  size_t seen = 0;
  for (const auto& [expected, pairs] : rows) {
    std::istringstream text(pairs);
    for (int pair = 0; text >> pair; ++seen) {
      EXPECT_EQ((pair_of(pair / 10, pair % 10, cross_carrier).connection.cells[1].*reference).index(), expected)
          << pair;
    }
  }
  EXPECT_EQ(seen, count);
}

TEST(Connection, DownlinkReferences) {  // TS 36.213 Table 10.2-1
  const std::vector<std::pair<int, std::string>> set1 = {
      {0, "00"},       {1, "10 11 16"},       {2, "20 22 21 26"},
      {3, "30 33 36"}, {4, "40 41 43 44 46"}, {5, "50 51 52 53 54 55 56"},
      {6, "60 66"}};
  for (const bool cross_carrier : {false, true})
    expect_references(set1, 25, cross_carrier, &ServingCell::dl_reference);
  expect_references({{1, "01 61"},
                     {2, "02 12 62"},
                     {3, "03 63"},
                     {4, "04 14 34 64"},
                     {5, "05 15 25 35 45 65"},
                     {6, "06"},
                     {4, "31 13"},
                     {5, "32 42 23 24"}},
                    24, false, &ServingCell::dl_reference);
  expect_references({{0, "01 02 03 04 05 06"},
                     {1, "12 14 15"},
                     {2, "25"},
                     {3, "34 35"},
                     {4, "45"},
                     {6, "61 62 63 64 65"},
                     {1, "13"},
                     {2, "23 24"},
                     {3, "31 32"},
                     {4, "42"}},
                    24, true, &ServingCell::dl_reference);
}

TEST(Connection, UplinkReferences) {  // TS 36.213 Table 8-0A
  expect_references({{1, "11 12 14 15"},
                     {2, "22 25"},
                     {3, "33 34 35"},
                     {4, "44 45"},
                     {5, "55"},
                     {0, "10 20 30 40 50"},
                     {1, "21 41 51"},
                     {2, "52"},
                     {3, "43 53"},
                     {4, "54"},
                     {6, "16 26 36 46 56"},
                     {1, "31"},
                     {2, "32 42"},
                     {3, "13 23"},
                     {4, "24"},
                     {0, "00 60"},
                     {1, "01 02 04 05 61 62 65"},
                     {3, "03 63"},
                     {4, "64"},
                     {6, "06 66"}},
                    49, true, &ServingCell::ul_reference);
  EXPECT_EQ(pair_of(1, 2, false).connection.cells[1].ul_reference, Pattern(2));
}

// Summed from TS 36.212 §5.3.3.1. Format 0 has Release 10's allocation type bit, and no size is ambiguous on an
// EPDCCH.
TEST(Connection, DciSizes) {
  EXPECT_EQ(dci_size({.prbs = 50}, DciFormat::f1a, {.carrier_field = true}), 33);
  EXPECT_EQ(dci_size({.prbs = 100}, DciFormat::f0, {.wide_csi_request = true}), 31);
  EXPECT_EQ(dci_size({.prbs = 100, .duplex = Duplex::fdd}, DciFormat::f1a, {.wide_csi_request = true}), 29);
  EXPECT_EQ(dci_size({.prbs = 50, .duplex = Duplex::fdd}, DciFormat::f0, {.aro = true}), 28);
  EXPECT_EQ(dci_size({.prbs = 15}, DciFormat::f1, {.aro = true}), 28);
  EXPECT_EQ(dci_size({.prbs = 25}, DciFormat::f2, {.aro = true}), 44);

  const DciLayout layout{.carrier_field = true, .wide_csi_request = true, .aro = true};
  for (const Dci& dci :
       {Dci{.carrier = 4, .aro = 2}, Dci{.format = DciFormat::f0, .carrier = 3, .csi_request = 3}}) {
    const Bits bits = pack_dci({}, kRnti, dci, layout);
    EXPECT_EQ(static_cast<int>(bits.field(0, 3)), dci.carrier);
    EXPECT_EQ(unpack_dci({}, kRnti, DciFormat::f1a, bits, layout), dci);
  }
}

GrantMeaning sent_and_read(const Connection& connection, int subframe, const GrantWish& wish) {
  Dci dci{.format = DciFormat::f0};
  while (!allows_dmrs_field(connection, 0, Tti(subframe), wish.tti, dci.dmrs_field)) ++dci.dmrs_field;
  write_grant(connection, 0, Tti(subframe), true, wish, dci);
  const DciLayout layout = dci_layout(connection, 0, SearchSpace::own);
  const Cell& cell = connection.primary();
  return read_grant(connection, 0, Tti(subframe), true,
                    unpack_dci(cell, kRnti, dci.format, pack_dci(cell, kRnti, dci, layout), layout).value())
      .value();
}

TEST(UplinkGrant, Configuration0HasADaiOnlyByExtensionAndOnlyWhereThereIsHarqAck) {
  const GrantWish with_ack{.tti = Tti(7), .ul_dai = 3};
  EXPECT_FALSE(sent_and_read(adaptive(0, {}).connection, 1, with_ack).ul_dai);
  EXPECT_FALSE(
      sent_and_read(adaptive(0, {.ul_dai_in_config0 = true}, {.extensions = false}).connection, 1, with_ack)
          .ul_dai);

  const Served ue = adaptive(0, {.ul_dai_in_config0 = true});
  EXPECT_EQ(sent_and_read(ue.connection, 1, with_ack).ul_dai, 3);
  EXPECT_THAT(sent_and_read(ue.connection, 1, with_ack).ttis, ElementsAre(Tti(7)));
  EXPECT_FALSE(sent_and_read(ue.connection, 1, {.tti = Tti(8)}).ul_dai);
  EXPECT_THAT(sent_and_read(ue.connection, 1, {.tti = Tti(8)}).ttis, ElementsAre(Tti(8)));
}

TEST(UplinkGrant, IdleFieldsAreCheckedOrWidenThePowerStep) {
  // SIB1 1 with reference 2: subframe 4 grants 8, which is flexible and acknowledges nothing.
  const GrantWish wish{.tti = Tti(8), .power_step_db = -6.5F, .csi_stream = 1};
  EXPECT_EQ(sent_and_read(adaptive(1, {}).connection, 4, wish).tpc_db, -1);
  EXPECT_EQ(sent_and_read(adaptive(1, {}).connection, 4, wish).csi_stream, 1);
  EXPECT_EQ(sent_and_read(adaptive(1, {.idle_ul_dai = IdleUlDai::tpc}).connection, 4, wish).tpc_db, -6);
  const GrantMeaning dropped = sent_and_read(
      adaptive(1, {.second_set_aperiodic_csi = SecondSetAperiodicCsi::dropped}).connection, 4, wish);
  EXPECT_EQ(dropped.tpc_db, -4);
  EXPECT_FALSE(dropped.csi_stream);

  const Served checking = adaptive(1, {.idle_ul_dai = IdleUlDai::zero});
  EXPECT_FALSE(read_grant(checking.connection, 0, Tti(4), true, {.format = DciFormat::f0, .dai = 1}));
  EXPECT_EQ(
      read_grant(checking.connection, 0, Tti(1), true, {.format = DciFormat::f0, .dai = 1}).value().ul_dai, 2);
}

TEST(UplinkGrant, ASecondaryIsAcknowledgedWhereThePrimaryHasAPhich) {
  using Kind = PhichPlace::Kind;
  const Served standard = pair_of(1, 0, true);
  const Served overlaid = pair_of(1, 0, true, {.phich_overlay = true});
  for (const auto& [pusch, due] : {std::pair(3, 10), {4, 10}, {8, 15}, {9, 15}}) {
    EXPECT_EQ(phich_place(standard.connection, 1, Tti(pusch), 9, 4).kind, Kind::none);
    const PhichPlace place = phich_place(overlaid.connection, 1, Tti(pusch), 9, 4);
    EXPECT_EQ(std::tuple(place.kind, place.tti, place.resource.sequence),
              std::tuple(Kind::overlay, Tti(due), 1));
  }
  EXPECT_EQ(phich_place(overlaid.connection, 1, Tti(2), 9, 4).kind, Kind::phich);
}

TEST(JointCsi, TheSecondSetIsAStepFromTheFirst) {
  const auto second_cqi = [](JointCsi steps, int cqi) {
    const Served ue = adaptive(1, {.joint_csi = steps}, {.transmission_mode = 4});
    const Bits bits = pack_joint_csi(ue.connection, {{{.cqi = {7}, .pmi = 3}, {.rank = 2, .cqi = {cqi}}}});
    EXPECT_EQ(bits.size(), 10);
    const CsiBySet read = unpack_joint_csi(ue.connection, bits);
    EXPECT_EQ(std::tuple(read[0].cqi[0], read[0].pmi, read[1].rank), std::tuple(7, 3, 2));
    return read[1].cqi[0];
  };
  EXPECT_EQ(second_cqi(JointCsi::centred, 2), 5);
  EXPECT_EQ(second_cqi(JointCsi::centred, 10), 9);
  EXPECT_EQ(second_cqi(JointCsi::centred, 15), 11);
  EXPECT_EQ(second_cqi(JointCsi::upward, 15), 13);
}

constexpr EpdcchType kLocalized = EpdcchType::localized;

Cell with_sets(Bounded<EpdcchSet, kMaxEpdcchSets> sets, int config = 2) {
  return {.prbs = 50, .tdd = {config, 4}, .epdcch = EpdcchConfig{sets}};
}

CceRange ecces(int set, int first, int level = 1) { return {first, level, static_cast<int8_t>(set)}; }

TEST(Epdcch, TheLevelsDoubleBelow104Elements) {
  Cell cell = with_sets({{.prbs = {0, 1, 2, 3}}});
  cell.ports = 2;
  const auto levels = [&](int cfi, DciFormat format) {
    std::map<int, int> counts;
    for (const CceRange& range : Epdcch(cell, Tti(4), false, cfi).candidates({kRnti, format}))
      ++counts[range.level];
    return counts;
  };
  EXPECT_EQ(Epdcch(cell, Tti(4), false, 2).prb_elements().size(), 108);
  EXPECT_EQ(Epdcch(cell, Tti(4), false, 3).prb_elements().size(), 96);
  const std::map<int, int> case_1 = {{2, 8}, {4, 4}, {8, 2}, {16, 1}};
  EXPECT_EQ(levels(2, DciFormat::f1a), (std::map<int, int>{{1, 4}, {2, 5}, {4, 4}, {8, 2}, {16, 1}}));
  EXPECT_EQ(levels(3, DciFormat::f1a), case_1);
  EXPECT_EQ(levels(2, DciFormat::f2a), case_1);
  EXPECT_EQ(Epdcch(cell, Tti(4), false, 2).elements(ecces(0, 0, 16)), 4 * 108);
}

TEST(Epdcch, KeepsClearOfTheBroadcastChannels) {
  const Cell cell = with_sets({{.prbs = {21, 22}, .type = kLocalized}});
  for (const int subframe : {0, 3}) {
    const Epdcch epdcch(cell, Tti(subframe), false, 1);
    PrbSet used;
    for (const CceRange& range : epdcch.candidates({kRnti})) used |= prbs_of(epdcch.footprint(range));
    EXPECT_EQ(used, PrbSet({21, subframe == 0 ? 1 : 2}));
  }
  EXPECT_FALSE(is_epdcch_subframe({.tdd = {1, 5}, .epdcch = EpdcchConfig{}}, Tti(1), true));
}

TEST(Epdcch, ResourcesStackBySubframeAndMoveByTheOffsetField) {
  // Subframe 12 acknowledges 4, 5, 8 and 6 in this order, each with 16 ECCEs.
  const Served ue({with_sets({{.prbs = {0, 1, 2, 3}, .pucch_offset = 100},
                              {.prbs = {4, 5}, .type = kLocalized, .pucch_offset = 200}})});
  const auto resources = [&](const Connection& connection, int subframe, CceRange range) {
    std::array<int, 4> by_field{};
    for (int aro = 0; aro < 4; ++aro)
      by_field[aro] = epdcch_resource(connection, {Tti(subframe), false, range, kRnti, aro});
    return by_field;
  };
  EXPECT_THAT(resources(ue.connection, 4, ecces(0, 5)), ElementsAre(105, 104, 103, 107));
  EXPECT_THAT(resources(ue.connection, 5, ecces(0, 5)), ElementsAre(121, 103, 104, 123));
  EXPECT_THAT(resources(ue.connection, 6, ecces(0, 5)), ElementsAre(153, 103, 136, 155));
  EXPECT_EQ(resources(ue.connection, 5, ecces(1, 4, 4))[0], 200 + 8 + 4 + kRnti % 4);

  // With SIB1 1 the order is 5, 6, 4, 8.
  Cell cell = with_sets(ue.cells[0].epdcch->sets, 1);
  cell.eimta = EimtaConfig{2};
  EXPECT_THAT(resources(Served({cell}).connection, 4, ecces(0, 5)), ElementsAre(137, 103, 120, 139));
}

TEST(Epdcch, Stackings) {
  // With the extended prefix, sets of 2 and 4 PRB pairs have 4 and 8 ECCEs, and share 2 in one pair.
  const auto steps = [](EpdcchStacking stacking) {
    Cell cell = with_sets({{.prbs = {0, 1}}, {.prbs = {1, 2, 3, 4}}});
    cell.cyclic_prefix = CyclicPrefix::extended;
    cell.extensions.epdcch_stacking = stacking;
    const Served ue({cell});
    const auto step = [&](int set) {
      return epdcch_resource(ue.connection, {Tti(5), false, ecces(set, 0)}) -
             epdcch_resource(ue.connection, {Tti(4), false, ecces(set, 0)});
    };
    return std::array{step(0), step(1)};
  };
  EXPECT_THAT(steps(EpdcchStacking::own_set), ElementsAre(4, 8));
  EXPECT_THAT(steps(EpdcchStacking::all_sets), ElementsAre(12, 12));
  EXPECT_THAT(steps(EpdcchStacking::own_set_shared_once), ElementsAre(4, 6));
  EXPECT_THAT(steps(EpdcchStacking::all_sets_shared_once), ElementsAre(10, 10));
}

TEST(Epdcch, BothTwinsLeadToTheSetThatTheTieBreakNames) {
  // The second set is larger, and has the shared PRBs last and the lower PUCCH resources.
  Cell cell = with_sets(
      {{.prbs = {2, 3}, .type = kLocalized, .pucch_offset = 100}, {.prbs = {0, 1, 2, 3}, .type = kLocalized}});
  using enum EpdcchTieBreak;
  for (const auto& [tie_break, set] : {std::pair(first_set, 0),
                                       {more_ecces, 1},
                                       {more_candidates, 1},
                                       {higher_levels, 0},
                                       {lower_ecce, 0},
                                       {higher_ecce, 1},
                                       {lower_resource, 1},
                                       {higher_resource, 0},
                                       {lower_offset, 1},
                                       {higher_offset, 0},
                                       {second_set, 1}}) {
    cell.extensions.epdcch_tie_break = tie_break;
    const Served ue({cell});
    const Epdcch epdcch(ue.cells[0], Tti(4), false, 1);
    int twins = 0;
    for (Rnti rnti = 61; rnti < 80; ++rnti) {
      for (const CceRange& range : epdcch.candidates({rnti})) {
        const CceRange counted = counted_candidate(ue.connection, epdcch, {rnti}, range, 0);
        const std::optional<CceRange> twin = epdcch.twin({rnti}, range);
        twins += twin ? 1 : 0;
        EXPECT_EQ(counted, twin && range.set != set ? *twin : range) << static_cast<int>(tie_break);
        EXPECT_TRUE(!twin || std::abs(twin->first - range.first) == 8);
      }
    }
    EXPECT_GT(twins, 20);
  }
  cell.epdcch->sets[1].scrambling_id = 1;
  const Epdcch epdcch(cell, Tti(4), false, 1);
  for (const CceRange& range : epdcch.candidates({kRnti})) EXPECT_FALSE(epdcch.twin({kRnti}, range));
}

}  // namespace
}  // namespace ebb::lte
