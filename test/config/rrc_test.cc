#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "config/cell_file.h"

namespace ebb::config {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr const char* kOneSim =
    "core: {subscribers: [{imsi: 001010000000001, k: 465b5ce8b199b49faa5f0a2ee238a6bc, "
    "opc: cd63cb71954a9f4e48a5994e37a02baf}]}\n";
constexpr const char* kRichCells =
    "cells: [{ports: 2, tdd: {config: 0}, eimta: {dl_reference: 5}, epdcch: {}}, {earfcn: 39150}]\n";

TEST(RrcSection, OffersAllThatTheCellsHave) {
  const lte::UeProfile offer = parse_cell_file(kRichCells).scenario.rrc.offer;
  EXPECT_EQ(offer.transmission_mode, 3);
  EXPECT_EQ(offer.release, 12);
  EXPECT_TRUE(offer.epdcch);
  EXPECT_THAT(offer.carriers, ElementsAre(0, 1));
  EXPECT_EQ(parse_cell_file(kRichCells, {"rrc.eimta=off"}).scenario.rrc.offer.release, 11);
}

TEST(RrcSection, TakesPucchRoomOnlyForSubscribers) {
  const lte::Population none = parse_cell_file(kRichCells).scenario.mac.population;
  EXPECT_EQ(std::pair(none.format3_ues, none.csi_streams), std::pair(0, 1));
  // A UE that follows the pattern needs format 3, and one that only aggregates selects channels.
  const lte::Population one = parse_cell_file(std::string(kRichCells) + kOneSim).scenario.mac.population;
  EXPECT_EQ(std::pair(one.format3_ues, one.selecting_ues), std::pair(1, 1));
  EXPECT_GE(one.csi_streams, 3);
}

TEST(RrcSection, RefusesWhatTheCellsLack) {
  const std::pair<const char*, const char*> cases[] = {
      {"rrc.transmission_mode=3", "needs `ports: 2`"},
      {"rrc.control=epdcch", "needs an `epdcch` section"},
      {"rrc.carriers=[0, 1]", "`cells` has no item 1"},
      {"rrc.power.preamble=-101", "an even number from -120 to -90"},
  };
  for (const auto& [setting, cause] : cases) {
    EXPECT_THAT([setting = setting] { parse_cell_file("cells: [{}]", {setting}); },
                testing::ThrowsMessage<std::invalid_argument>(HasSubstr(cause)));
  }
}

TEST(RrcSection, WarnsOfSleepThatMissesEveryGrant) {
  const auto warnings = [](const char* setting) {
    return parse_cell_file("cells: [{tdd: {config: 5}}]", {setting}).warnings;
  };
  for (const char* setting : {"rrc.drx={}", "ues.0.drx={}"})
    EXPECT_THAT(warnings(setting), ElementsAre(HasSubstr("only in subframe 8")));
  for (const char* setting : {"rrc.drx.on_duration=8", "ues.0.drx.inactivity=10"})
    EXPECT_THAT(warnings(setting), ElementsAre());
}

}  // namespace
}  // namespace ebb::config
