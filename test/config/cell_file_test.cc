#include "config/cell_file.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "lte/random.h"

namespace ebb::config {
namespace {

using lte::AckMode;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

sim::Scenario load(const std::string& text, const std::vector<std::string>& overrides = {}) {
  return parse_cell_file(text, overrides).scenario;
}

std::string file_of(const std::string& cell, const std::string& ue = "") {
  return "cells: [{" + cell + "}]\nues: [{" + ue + "}]\n";
}
lte::Cell cell_of(const std::string& keys) { return load(file_of(keys)).cells.at(0); }
ue::Settings ue_of(const std::string& cell, const std::string& ue) {
  return load(file_of(cell, ue)).ues.at(0).settings;
}

std::string error_of(const std::string& text, const std::vector<std::string>& overrides = {}) {
  try {
    load(text, overrides);
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

// As YAML, in full.
std::string dump(const Node& node) {
  if (node.kind == Node::Kind::text) return '"' + node.value + '"';
  if (node.kind == Node::Kind::plain) return node.value;
  if (node.kind == Node::Kind::null) return "null";
  const bool is_map = node.kind == Node::Kind::map;
  std::string items;
  for (const Node& child : node.children) items += (is_map ? child.key + ": " : "") + dump(child) + ", ";
  return is_map ? '{' + items + '}' : '[' + items + ']';
}
std::string settings_of(const std::string& text) { return dump(parse_cell_file(text).settings); }

constexpr const char* kFullFile = R"(
cells:
  - pci: 301
    earfcn: 39150
    bandwidth_mhz: 10
    ports: 2
    tdd: {config: 0, special_subframe: 6}
    eimta: {dl_reference: 4, period_ms: 20, pattern: [0, 4]}
    phich: {ng: 1/2, duration: extended}
    pucch: {delta_shift: 3, n_rb_cqi: 4, n_cs_an: 6, n1_an: 40, nka_an: auto}
radio: {driver: uhd, args: "type=b200", tx_gain_db: 60}
extensions: {flexible_ack_resources: offset, ul_dai_in_config0: false, ack_windows: padded}
ues:
  - count: 2
    ack_mode: format3
    control: pdcch
    carriers: [0]
    cross_carrier: false
    channel: {model: eva, snr_db: 12.5}
    traffic: {dl: {mbps: 2}, ul: {files_per_s: 0.25, file_kb: 100}}
  - {release: 8, dl_sps: {interval_ms: 40}}
)";

TEST(CellFile, FillsEveryLayersSettings) {
  const sim::Scenario scenario = load(kFullFile);
  const lte::Cell& cell = scenario.cells.at(0);
  EXPECT_EQ(cell.pci, 301);
  EXPECT_EQ(cell.prbs, 50);
  EXPECT_EQ(cell.phich.ng, lte::PhichNg::half);
  EXPECT_EQ(cell.eimta.value_or(lte::EimtaConfig{}).period_ms, 20);
  EXPECT_EQ(cell.pucch.n1_an, 40);
  EXPECT_GT(cell.pucch.nka_an, 40);
  EXPECT_THAT(scenario.mac.patterns, ElementsAre(ElementsAre(0, 4)));
  EXPECT_EQ(scenario.mac.population.format3_ues, 2);
  EXPECT_EQ(scenario.mac.population.dl_sps_ues, 1);
  EXPECT_EQ(scenario.radio.args, "type=b200");
  ASSERT_EQ(scenario.ues.size(), 3U);
  EXPECT_EQ(scenario.ues[1].channel.snr_db, 12.5F);
  const traffic::Channel& flows = scenario.ues[1].settings.traffic.channels[0];
  EXPECT_EQ(flows.dl.model, traffic::Model::packets);
  EXPECT_EQ(flows.dl.mbps, 2);
  EXPECT_EQ(flows.ul.model, traffic::Model::files);
  EXPECT_EQ(flows.ul.file_kb, 100);
  EXPECT_EQ(scenario.ues[2].settings.profile.release, 8);
}

TEST(CellFile, AnEmptyCellIsATwentyMegahertzTddCell) {
  const sim::Scenario scenario = load("cells: [{}]");
  const lte::Cell& cell = scenario.cells.at(0);
  EXPECT_EQ(cell.earfcn, 38000);
  EXPECT_EQ(cell.prbs, 100);
  EXPECT_EQ(cell.pattern(), lte::Pattern(1));
  EXPECT_EQ(cell.prach.config_index, 3);
  EXPECT_FALSE(cell.eimta || cell.srs);
  EXPECT_EQ(scenario.radio.driver, radio::Driver::loopback);
  EXPECT_TRUE(scenario.ues.empty());
}

TEST(CellFile, ATrafficListMakesLogicalChannels) {
  const ue::Settings ue = ue_of("", "traffic: [{}, {ul: full, priority: 2}]");
  ASSERT_EQ(ue.profile.channels.size(), 2);
  EXPECT_EQ(ue.profile.channels[1].priority, 2);
  EXPECT_EQ(ue.traffic.channels[0].dl.model, traffic::Model::full);
  EXPECT_EQ(ue.traffic.channels[1].dl.model, traffic::Model::none);
  EXPECT_EQ(ue.traffic.channels[1].lcid, 4);
}

TEST(CellFile, OnlyTheFileItselfAllowsTransmission) {
  const auto allows = [](const std::string& text, const std::vector<std::string>& overrides = {}) {
    return load(text, overrides).radio.transmission_named;
  };
  EXPECT_TRUE(allows(kFullFile));
  EXPECT_FALSE(allows(kFullFile, {"cells.0.earfcn=38000"}));
  EXPECT_FALSE(allows(kFullFile, {"radio={tx_gain_db: 70}"}));
  EXPECT_FALSE(allows("{cells: [{earfcn: auto}], radio: {tx_gain_db: 60}}"));
  EXPECT_FALSE(allows("{cells: [{earfcn: 38000}], radio: {tx_gain_db: null}}"));
}

TEST(Auto, FollowsTheOtherSettings) {
  EXPECT_EQ(cell_of("earfcn: 3350").duplex, lte::Duplex::fdd);
  EXPECT_EQ(cell_of("duplex: fdd").earfcn, 1575);
  EXPECT_EQ(cell_of("tdd: {config: 3}, eimta: on").eimta.value_or(lte::EimtaConfig{}).dl_reference, 4);
  EXPECT_EQ(cell_of("bandwidth_mhz: 5, srs: {}").srs.value_or(lte::SrsConfig{}).bandwidth_config, 2);
  EXPECT_EQ(ue_of("", "").profile.ack_mode, AckMode::multiplexing);
  EXPECT_EQ(ue_of("tdd: {config: 5}", "").profile.ack_mode, AckMode::format3);
  EXPECT_EQ(ue_of("tdd: {config: 5}", "release: 8").profile.ack_mode, AckMode::bundling);
  EXPECT_EQ(ue_of("eimta: {dl_reference: 5}", "").profile.ack_mode, AckMode::format3);
  EXPECT_EQ(ue_of("eimta: {dl_reference: 5}", "release: 8").profile.ack_mode, AckMode::multiplexing);
  EXPECT_EQ(ue_of("ports: 2", "").profile.transmission_mode, 2);
  EXPECT_EQ(ue_of("", "dl_qam256: true").profile.category, 11);
  EXPECT_FALSE(ue_of("", "category: 4").profile.ul_qam64);
  EXPECT_EQ(load("ues: [{count: 3}]").mac.max_ues, 16);
  EXPECT_EQ(load("ues: [{count: 30}, {count: 7}]").mac.max_ues, 37);
  EXPECT_EQ(load("ues: [{count: 600}]").mac.max_ues, 512);
}

TEST(Auto, MakesAWorkingCellOfEveryBandwidthAndFrame) {
  std::vector<std::string> frames = {"duplex: fdd"};
  for (const char* config : {"0", "1", "2", "3", "4", "5", "6"})
    frames.push_back("tdd: {config: " + std::string(config) + "}");
  for (const std::string pair :
       {"02", "04", "05", "12", "14", "15", "25", "34", "35", "45", "62", "64", "65"}) {
    frames.push_back("tdd: {config: " + pair.substr(0, 1) + "}, eimta: {dl_reference: " + pair.substr(1) + "}");
  }
  for (const std::string& frame : frames) {
    for (const char* width : {"1.4", "3", "5", "10", "15", "20"}) {
      for (const char* more : {"", ", cyclic_prefix: extended, ports: 2, srs: on"}) {
        const std::string text = file_of(frame + ", bandwidth_mhz: " + width + more);
        EXPECT_EQ(error_of(text), "no error") << text;
      }
    }
  }
}

TEST(Settings, ReadBackAsTheSameCell) {
  for (const std::string& text :
       {std::string(kFullFile), file_of("eimta: on, epdcch: on}, {", "carriers: [0, 1]") + "neighbours: [{}]",
        file_of("duplex: fdd, srs: on", "drx: on, traffic: [{}, {}]")}) {
    EXPECT_EQ(settings_of(settings_of(text)), settings_of(text));
  }
}

TEST(Set, ChangesAndMakesKeys) {
  const sim::Scenario scenario =
      load("ues: [&a {traffic: {dl: full}}, *a]",
           {"cells[0].tdd.config=2", "ues.1.traffic.dl.mbps=3", "ues.2={release: 8}", "sim.seed=9"});
  EXPECT_EQ(scenario.cells.at(0).tdd.config, 2);
  EXPECT_EQ(scenario.ues.at(0).settings.traffic.channels[0].dl.model, traffic::Model::full);
  EXPECT_EQ(scenario.ues.at(1).settings.traffic.channels[0].dl.mbps, 3);
  EXPECT_EQ(scenario.ues.at(2).settings.profile.release, 8);
  EXPECT_EQ(scenario.seed, 9U);
  for (const std::string off : {"off", "null", "false"}) {
    EXPECT_FALSE(load(kFullFile, {"cells.0.eimta=" + off}).cells.at(0).eimta);
  }
}

TEST(Set, IsNamedInItsErrors) {
  const auto error = [](const std::string& assignment) { return error_of("cells: [{}]", {assignment}); };
  EXPECT_THAT(error("cells.0.pci=504"), StartsWith("--set cells.0.pci=504: cells.0.pci: 504 is out of range"));
  EXPECT_THAT(error("cells.0.pic=5"),
              StartsWith("--set cells.0.pic=5: cells.0.pic: unknown key; the nearest is pci"));
  EXPECT_THAT(error("cells.0.pci"), HasSubstr("not an assignment"));
  EXPECT_THAT(error("cells.0.pci="), HasSubstr("has no value"));
  EXPECT_THAT(error("cells.0.tdd={config"), HasSubstr("not valid YAML"));
  EXPECT_THAT(error("cells.3.pci=1"), HasSubstr("has no item 3"));
  EXPECT_THAT(error("cells.pci=1"), HasSubstr("has no item pci"));
}

struct Refusal {
  const char* cell;
  const char* ue;
  const char* cause;
  const char* accepted;
};

constexpr Refusal kRefusals[] = {
    {"bandwith_mhz: 5", "", "cells.0.bandwith_mhz: unknown key; the nearest is bandwidth_mhz", "pci, "},
    {"bandwidth: 5", "", "the nearest is bandwidth_mhz", "pci, "},
    {"", "snr_db: 5", "and there is ues.0.channel.snr_db", "count, "},
    {"pci: 1.5", "", "cells.0.pci: 1.5 is not a whole number", "0 to 503"},
    {"pci: [1]", "", "[1] is not a number", "0 to 503"},
    {"", "channel: {snr_db: nan}", "nan is not a number", "any number from -30 to 100"},
    {"bandwidth_mhz: 7", "", "7 is not one of its values", "1.4, 3, 5, 10, 15 or 20"},
    {"tdd: 2", "", "cells.0.tdd: 2 is not a map", "`key: value`"},
    {"earfcn: 19575", "", "cells.0.earfcn: 19575 is not the downlink channel", ""},
    {"earfcn: 37750", "", "outside band 38", "37850 to 38150 (band 38)"},
    {"earfcn: 5230", "", "20, the default, is wider than band 13", "1.4, 3, 5 or 10"},
    {"earfcn: 38000, duplex: fdd", "", "cells.0.duplex: fdd contradicts EARFCN 38000", "tdd"},
    {"cyclic_prefix: extended, tdd: {special_subframe: 8}", "", "special_subframe: 8 does not", "0 to 7"},
    {"duplex: fdd, eimta: {}", "", "cells.0.eimta: eIMTA adapts a TDD frame", "off"},
    {"tdd: {config: 3}, eimta: {dl_reference: 2}", "", "dl_reference: 2 has uplink", "4 or 5"},
    {"tdd: {config: 2}, eimta: {dl_reference: 2}", "", "no subframe to turn", "5"},
    {"tdd: {config: 5}, eimta: on", "", "cells.0.eimta: tdd.config 5 has no uplink subframe", "off"},
    {"eimta: {pattern: [1, 0]}", "", "eimta.pattern: configuration 0 does not keep", "1 or 2,"},
    {"eimta: {pattern: 2}, prach: {config_index: 3}", "", "turns downlink", "an index"},
    {"tdd: {config: 5}, prach: {config_index: 2}", "", "2 does not exist in tdd.config 5",
     "0, 1, 3, 6, 9, 12, 15, 18, 48, 49, 51 or 53 to 57"},
    {"tdd: {special_subframe: 4}, prach: {config_index: 51}", "", "with special subframe 4", "0 to 7, 9"},
    {"duplex: fdd, prach: {config_index: 30}", "", "does not exist in FDD",
     "0 to 29, 31 to 45, 47 to 59 or 63"},
    {"bandwidth_mhz: 3, tdd: {config: 5}, prach: {config_index: 9}", "", "side by side", "0, 1, 3, 6, 48"},
    {"prach: {config_index: 51, root_sequence: 138}", "", "root_sequence: 138 is past", "0 to 137"},
    {"prach: {config_index: 51, zero_correlation_zone: 7}", "", "format 4", "0 to 6"},
    {"bandwidth_mhz: 5, prach: {frequency_offset: 20}", "", "frequency_offset: 20 leaves", "0 to 19"},
    {"bandwidth_mhz: 1.4, tdd: {config: 0}, phich: {ng: 2}", "", "ng: 2 makes more groups", "1/6, 1/2 or 1"},
    {"pucch: {delta_shift: 3, n_cs_an: 4}", "", "n_cs_an: 4 is not a multiple", "0, 3 or 6"},
    {"bandwidth_mhz: 5, srs: {bandwidth_config: 1}", "", "1 sounds 32 PRBs", "2 to 7"},
    {"srs: {subframe_config: 14}", "", "reserved in TDD", "0 to 13"},
    {"tdd: {config: 0}, si: {window_ms: 2, messages: 2}", "", "si.window_ms: 2 leaves", "1, 5, 10"},
    {"si: {messages: 9}", "", "do not fit a period of 160 ms", "1 to 8"},
    {"rach: {response_window_ms: 2}", "", "no downlink subframe", "4 to 8 or 10"},
    {"", "transmission_mode: 3", "ues.0.transmission_mode: 3 needs `ports: 2`", "1"},
    {"ports: 2", "transmission_mode: 4, category: 1", "category 1 takes one", "1 or 2"},
    {"ports: 2", "transmission_mode: 3, rx_antennas: 1", "rx_antennas: 2", "1 or 2"},
    {"", "release: 8, category: 6", "not a category of release 8", "1 to 5"},
    {"", "release: 8, dl_qam256: true", "needs release 12", "false"},
    {"", "release: 8, category: 4, ul_qam64: true", "needs category 5", "false"},
    {"", "dl_qam256: true, category: 4", "blocks of 256QAM", "5, 8, 11 or 12"},
    {"", "release: 8, ack_mode: format3", "does not exist in release 8", "bundling or multiplexing"},
    {"duplex: fdd", "ack_mode: format3", "FDD", "bundling or multiplexing"},
    {"tdd: {config: 5}", "ack_mode: multiplexing", "has nine", "bundling or format3"},
    {"eimta: on", "ack_mode: bundling", "follows eIMTA", "multiplexing or format3"},
    {"eimta: {dl_reference: 5}", "ack_mode: multiplexing", "has nine", "format3"},
    {"", "traffic: {dl: {mbps: 1, file_kb: 1}}", "traffic.dl: this mixes", "full, none"},
    {"", "traffic: [{}, {lcid: 3}]", "traffic.1.lcid: 3 is taken", "4 to 10"},
    {"", "count: 2000}, {count: 49", "ues.1.count: 49 brings", "0 to 48"},
    {"eimta: {second_csi_set: [0, 5]}", "", "leaves the first set no subframe", "a list without"},
    {"epdcch: {sets: [{prbs: [1, 2, 3]}]}", "", "epdcch.sets.0.prbs: a set cannot have 3",
     "2, 4 or 8 different"},
    {"bandwidth_mhz: 5, epdcch: {sets: [{prbs: [1, 25]}]}", "", "PRB 25 is outside", "2, 4 or 8"},
    {"epdcch: {sets: [{prbs: [4, 4]}]}", "", "PRB 4 is there twice", "2, 4 or 8"},
    {"phich: {duration: extended}, epdcch: {start_symbol: 2}", "", "start_symbol: 2 is not where", "3"},
    {"}, {bandwidth_mhz: 1.4, cross_carrier_start: 1", "", "cells.1.cross_carrier_start: 1", "2 to 4"},
    {"", "control: epdcch", "needs an `epdcch` section", "pdcch"},
    {"epdcch: on", "release: 8, control: epdcch", "needs release 12", "pdcch"},
    {"", "carriers: [0, 1]", "`cells` has no item 1", "[0]"},
    {"}, {", "carriers: [1]", "carrier 0 as its primary", "0, then any of 1 to 1"},
    {"}, {", "carriers: [0, 1], release: 8", "aggregation needs release 12", "[0]"},
    {"}, {", "carriers: [0, 1], ack_mode: bundling", "several carriers", "multiplexing or format3"},
    {"}, {}, {", "carriers: [0, 1, 2], ack_mode: multiplexing", "two carriers at most", "format3"},
    {"tdd: {config: 2}}, {tdd: {config: 3}", "carriers: [0, 1], ack_mode: multiplexing",
     "is 5 (TS 36.213 §10.1.3.2)", "format3"},
    {"}, {}, {tdd: {config: 5}", "carriers: [0, 1, 2]", "more HARQ-ACK bits", "two carriers"},
    {"ports: 2}, {", "carriers: [0, 1], transmission_mode: 2", "on each of the UE's carriers", "1"},
    {"}, {earfcn: 1575", "", "cells.1.earfcn: this version of ebb does not aggregate FDD", "a band"},
    {"}, {earfcn: 38100", "", "38100 overlaps carrier 0", "a channel at least 180 from 38000"},
    {"}, {cyclic_prefix: extended", "", "differs from the primary's", "normal"},
    {"eimta: {period_ms: 20}}, {eimta: {period_ms: 40}", "", "one DCI serves them all", "20"},
};

TEST(Refusal, NamesTheKeyTheCauseAndWhatWouldDo) {
  for (const Refusal& refusal : kRefusals) {
    const std::string error = error_of(file_of(refusal.cell, refusal.ue));
    EXPECT_THAT(error, StartsWith("cell.yaml:"));
    EXPECT_THAT(error, HasSubstr(refusal.cause));
    EXPECT_THAT(error, HasSubstr(std::string("\n  accepted: ") + refusal.accepted));
  }
  EXPECT_THAT(error_of("{cells: [{}, {}], radio: {driver: uhd, args: type=b200}}"),
              HasSubstr("one oscillator"));
  EXPECT_THAT(error_of("neighbours: [{carrier: 1}]"), HasSubstr("neighbours.0.carrier: 1 is not an item"));
  EXPECT_THAT(
      error_of("cells: [{bandwidth_mhz: 1.4, tdd: {config: 5}, prach: {config_index: 3}}]"),
      HasSubstr("fill every uplink subframe of a carrier of six PRBs\n  accepted: a sparser index, or auto"));
  EXPECT_THAT(error_of("cells: []"), HasSubstr("has no cell"));
  EXPECT_THAT(error_of("{ues: [{dl_qam256: true}], mac: {dl_mcs: 28}}"), HasSubstr("accepted: 0 to 27"));
  EXPECT_THAT(error_of("cells:\n- pucch:\n    n_rb_cqi: 0"),
              StartsWith("cell.yaml:3:15: cells.0.pucch.n_rb_cqi"));
}

TEST(Refusal, AnExtensionNeedsACellThatItCanWorkIn) {
  // The extension, cells where it cannot work, and cells where it can.
  const std::vector<std::array<std::string, 3>> cases = {
      {"flexible_ack_resources: stacked", "", "eimta: on"},
      {"ul_dai_in_config0: true", "eimta: on", "tdd: {config: 0}, eimta: on"},
      {"idle_ul_dai: zero", "tdd: {config: 0}, eimta: on", "eimta: on"},
      {"second_set_transmission_mode: 3", "eimta: on", "ports: 2, eimta: on"},
      {"second_set_modulation: qam16", "eimta: {subframe_sets: false}", "eimta: on"},
      {"uci_on_pusch: first_set", "eimta: {second_power_set: []}", "eimta: on"},
      {"second_set_aperiodic_csi: dropped", "", "eimta: on"},
      {"joint_csi: upward", "}, {eimta: on", "eimta: on"},
      {"wide_format3: interleaved", "tdd: {config: 5}", "}, {"},
      {"pattern_ack: cqi", "eimta: {subframe_sets: false}", "eimta: on"},
      {"epdcch_tie_break: avoid", "epdcch: on", "epdcch: {sets: [{}, {}]}"},
      {"epdcch_stacking: all_sets", "", "epdcch: {sets: [{}, {}]}"},
      {"pusch_codebook: split", "}, {", "}, {tdd: {config: 2}"},
      {"ack_windows: virtual", "}, {", "}, {tdd: {config: 2}"},
      {"phich_overlay: true", "", "}, {tdd: {config: 0}"},
  };
  for (const auto& [extension, unfit, fit] : cases) {
    const std::string section = "extensions: {" + extension + "}";
    EXPECT_THAT(error_of(file_of(unfit) + section), HasSubstr("extensions." + extension + " needs "));
    EXPECT_EQ(error_of(file_of(fit) + section), "no error");
  }
  const std::string qam256 = "extensions: {second_set_modulation: qam256}";
  EXPECT_THAT(error_of(file_of("eimta: on", "category: 4") + qam256), HasSubstr("blocks of 256QAM"));
  EXPECT_EQ(error_of(file_of("eimta: on", "category: 11") + qam256), "no error");
}

TEST(Aggregation, SecondariesFitThePrimaryAndTheirUes) {
  const sim::Scenario scenario = load(
      file_of("eimta: {period_ms: 40}}, {eimta: on}, {epdcch: on", "carriers: [0, 1, 2], cross_carrier: true") +
      "extensions: {pusch_codebook: split}");
  ASSERT_EQ(scenario.cells.size(), 3U);
  EXPECT_EQ(scenario.cells[1].earfcn, 39150);
  EXPECT_EQ(scenario.cells[1].eimta.value_or(lte::EimtaConfig{}).period_ms, 40);
  EXPECT_EQ(scenario.cells[1].cross_carrier_start, 1);
  EXPECT_EQ(scenario.cells[2].extensions.pusch_codebook, lte::PuschCodebook::split);
  EXPECT_THAT(scenario.cells[2].epdcch.value_or(lte::EpdcchConfig{}).sets[0].prbs, ElementsAre(0, 1, 98, 99));
  EXPECT_EQ(scenario.ues.at(0).settings.profile.ack_mode, AckMode::format3);
  for (const char* primary :
       {"bandwidth_mhz: 20", "bandwidth_mhz: 3", "duplex: fdd", "duplex: fdd, bandwidth_mhz: 1.4"}) {
    EXPECT_EQ(error_of(std::string("cells: [&a {") + primary + "}, *a, *a, *a, *a]"), "no error");
  }
}

TEST(Refusal, ABandwidthThatTheBandLacksMattersOnlyOnTheAir) {
  const std::string text = file_of("earfcn: 38000, bandwidth_mhz: 3");
  EXPECT_THAT(parse_cell_file(text).warnings, ElementsAre(HasSubstr("3 is not a bandwidth of band 38")));
  EXPECT_THAT(error_of(text, {"radio.driver=uhd"}), HasSubstr("accepted: 5, 10, 15 or 20"));
}

constexpr const char* kClean =
    "cells:\n  - pci: 31\n    bandwidth_mhz: 1.4\n    srs: {}\n    cyclic_prefix: extended\n";

std::string replaced(std::string text, const std::string& old_text, const std::string& new_text) {
  EXPECT_THAT(text, HasSubstr(old_text));
  for (size_t at = text.find(old_text); at != std::string::npos;
       at = text.find(old_text, at + new_text.size())) {
    text.replace(at, old_text.size(), new_text);
  }
  return text;
}

std::string widened(std::string_view ascii, size_t width, bool big_endian) {
  std::string bytes(ascii.size() * width, '\0');
  for (size_t i = 0; i < ascii.size(); ++i) bytes[i * width + (big_endian ? width - 1 : 0)] = ascii[i];
  return bytes;
}

TEST(AsSaved, GivesTheCleanFilesResult) {
  const std::string clean = kClean;
  const std::string windows = replaced(clean, "\n", "\r\n");
  const std::vector<std::string> variants = {
      "\xEF\xBB\xBF" + windows,
      "\xFF\xFE" + widened(windows, 2, false),
      "\xFE\xFF" + widened(clean, 2, true),
      widened(clean, 2, false),
      widened(clean, 4, true),
      replaced(clean, "\n", "\r"),
      replaced(clean, ": ", ":\t"),
      "# Latin-1: f\xFCr\n\t# a comment\n\t\n---\n" + clean + "...\n",
      replaced(replaced(clean, "pci", "PCI"), "extended", "Extended"),
      replaced(clean, "1.4", "1,4"),
      replaced(clean, "1.4", "1.4MHz"),
      replaced(clean, "1.4", "'1,40 mhz'"),
      replaced(clean, "31", "0x1F"),
      replaced(clean, "31", "031"),
      replaced(clean, "31", "31.0"),
      replaced(clean, " {}", ""),
      replaced(clean, "{}", "Yes"),
      "x-a: &a {pci: 31, srs: off}\nx-b: &b {pci: 2}\n" + replaced(clean, "pci: 31", "<<: [*a, *b]"),
      "{\n\t\"cells\":[{\"pci\":31,\"bandwidth_mhz\":1.4,\n\t\t\"srs\":{},\"cyclic_prefix\":\"extended\"}]\n}",
  };
  ASSERT_NE(settings_of(clean), settings_of("cells: [{}]"));
  for (const std::string& variant : variants) EXPECT_EQ(settings_of(variant), settings_of(clean)) << variant;
}

TEST(AsSaved, OrNamesTheCause) {
  const std::string clean = kClean;
  const std::vector<std::pair<std::string, std::string>> causes = {
      {"", "cell.yaml:1:1: the file is empty"},
      {"# nothing\n", "the file is empty"},
      {"null\n", "the file is empty"},
      {replaced(clean, "31", "31.000"), "ambiguous"},
      {"radio:\n  realtime:\n    cpus: 2,0\n", "a list needs brackets, as in [2,0]"},
      {"radio: {args: \"n\xE4me\"}", "cell.yaml:1:17: the byte 0xE4 is not UTF-8"},
      {replaced(clean, "extended", "\u0435xtended"), "a character that is not ASCII"},
      {replaced(clean, "31", R"("\e[2J")"), R"(\x1B[2J is not a number)"},
      {R"(radio: {file: {tx: "a\0b"}})", "zero byte"},
      {"<<<<<<< HEAD\n" + clean, "merge conflict"},
      {"{\\rtf1\\ansi " + clean, "rich text"},
      {"{\n  // none\n}", "cell.yaml:2:3: this is a comment of another language"},
      {replaced(clean, "    srs", "\tsrs"), "cell.yaml:4:1: this line is indented with a tab"},
      {clean + "    PCI: 2\n", "cell.yaml:6:5: cells.0.pci: this key is given twice, first on line 2"},
      {replaced(clean, "pci: ", "pci:\u00A0"), "cell.yaml:2:9: this is a no-break space"},
      {replaced(clean, "extended", "\u201Cextended\u201D"), "curly quote"},
      {replaced(clean, " 31", ""), "cell.yaml:2:5: cells.0.pci: this key has no value"},
      {replaced(clean, "1.4", "1,400"), "ambiguous"},
      {replaced(clean, "1.4", "1.4 kHz"), "not one of its values"},
      {replaced(clean, "    srs", "     srs"), "is the indentation even"},
      {replaced(clean, "  - pci", "    pci"), "is not a list"},
      {"cells: [{bandwidth_mhz: 1,4}]", "write decimals with a point"},
      {"ues: [{channel: {snr_db: 12,5}}]", "write decimals with a point"},
      {"cells: [{pci:5}]", "a colon and a space"},
      {clean + "---\n" + clean, "cell.yaml:6:1: a second YAML document"},
      {"\xFF\xFE" + widened(clean, 2, false) + "x", "starts as UTF-16LE text but breaks off"},
      {"PK\x03\x04", "control character"},
      {"radio:\n  args: \"type=b200\n" + clean, "cell.yaml:2:9: radio.args: this quote is never closed"},
      {"```yaml\n" + clean + "```\n", "Markdown fence"},
      {",", "not valid YAML"},
      {"cells: [*a]", "not valid YAML"},
      {"cells: &a [*a]", "refers to a value that contains it"},
      {"cells: [{<<: 5}]", "cannot be merged"},
      {"cells: " + std::string(5000, '['), "nested too deeply"},
  };
  for (const auto& [text, cause] : causes) EXPECT_THAT(error_of(text), HasSubstr(cause)) << text.substr(0, 200);
}

TEST(AsSaved, AliasesCannotFillTheMemory) {
  std::string text = "x-0: &a0 [1, 1]\n";
  for (int level = 1; level < 12; ++level) {
    text += "x-" + std::to_string(level) + ": &a" + std::to_string(level) + " [";
    for (int i = 0; i < 9; ++i) text += "*a" + std::to_string(level - 1) + ", ";
    text += "]\n";
  }
  EXPECT_THAT(error_of(text), HasSubstr("too many values"));
}

// Any other exception, or a crash, fails the test.
TEST(AsSaved, ADamagedFileIsReadOrRefused) {
  constexpr std::string_view kBytes = "0123456789 \n\t:-,[]{}&*#'\"!|>?~<.x\xFF";
  lte::Random random(1);
  const auto below = [&](size_t limit) { return random.next() % limit; };
  int refused = 0;
  constexpr int kTrials = 400;
  for (int trial = 0; trial < kTrials; ++trial) {
    std::string text = kFullFile;
    const size_t at = below(text.size());
    const size_t lost = below(3);
    text.replace(at, lost, 1, kBytes[below(kBytes.size())]);
    if (error_of(text) != "no error") ++refused;
  }
  EXPECT_GT(refused, 0);
  EXPECT_LT(refused, kTrials);
}

}  // namespace
}  // namespace ebb::config
