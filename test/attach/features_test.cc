// Each feature reaches a phone by RRC and carries its packets, beside a phone that lacks it.

#include "attach/testbed.h"
#include "lte/eimta.h"
#include "lte/random.h"

namespace ebb::test {
namespace {

using lte::AckMode;
using lte::Modulation;
using testing::Contains;
using testing::ElementsAre;

template <class Change>
rrc::Capabilities able_but(Change change) {
  rrc::Capabilities phone = able_phone();
  change(phone);
  return phone;
}

const char* const kTwoBands = R"(
cells:
  - {earfcn: 38000, bandwidth_mhz: 5, tdd: {config: 1}}
  - {earfcn: 39150, bandwidth_mhz: 5, tdd: {config: 2}, pci: 2, pusch: {cyclic_shift: 3}})";

TEST(Features, EveryTddConfigurationAndFdd) {
  for (const char* cell : {"earfcn: 300", "earfcn: 300, cyclic_prefix: extended", "tdd: {config: 0}",
                           "tdd: {config: 1}", "tdd: {config: 2}", "tdd: {config: 3}", "tdd: {config: 4}",
                           "tdd: {config: 5}", "tdd: {config: 6, special_subframe: 9}"}) {
    SCOPED_TRACE(cell);
    Testbed bed("cells: [{bandwidth_mhz: 5, " + std::string(cell) + "}]", {able_phone(), plain_phone()});
    bed.attach();
    bed.exchange(20, 10);
  }
}

TEST(Features, TheNarrowestCell) {
  Testbed bed("cells: [{bandwidth_mhz: 1.4}]", {able_phone()});
  bed.attach();
  bed.exchange(10, 5);
}

TEST(Features, HighModulations) {
  Testbed bed("cells: [{bandwidth_mhz: 5}]", {able_phone(), plain_phone()});
  bed.attach();
  bed.exchange(100, 60);
  EXPECT_THAT(bed.scheduled(0).dl_modulations, Contains(Modulation::qam256));
  EXPECT_THAT(bed.scheduled(0).ul_modulations, Contains(Modulation::qam64));
  EXPECT_EQ(*bed.scheduled(1).dl_modulations.rbegin(), Modulation::qam64);
  EXPECT_EQ(*bed.scheduled(1).ul_modulations.rbegin(), Modulation::qam16);
}

TEST(Features, TransmissionModes) {
  const rrc::Capabilities one_layer = able_but([](auto& phone) { phone.category = 1; });
  for (const auto& [mode, scheme] :
       {std::pair("3", lte::Scheme::large_delay_cdd), {"4", lte::Scheme::closed_loop}}) {
    Testbed bed("cells: [{bandwidth_mhz: 5, ports: 2}]", {able_phone(), one_layer},
                {{"rrc.transmission_mode=" + std::string(mode), "rrc.p_a_db=-3"}});
    bed.attach();
    bed.exchange(100, 10);
    EXPECT_THAT(bed.scheduled(0).schemes, Contains(scheme));
    EXPECT_THAT(bed.scheduled(1).schemes, ElementsAre(lte::Scheme::diversity));
  }
}

TEST(Features, AckModes) {
  for (const auto& [name, mode] :
       {std::pair("multiplexing", AckMode::multiplexing), {"format3", AckMode::format3}}) {
    SCOPED_TRACE(name);
    Testbed bed("cells: [{bandwidth_mhz: 5, tdd: {config: 2}}]", {able_phone(), plain_phone()},
                {{"rrc.ack_mode=" + std::string(name), "mac.dl_mcs=15"}});
    bed.attach();
    bed.exchange(100, 0);
    EXPECT_EQ(bed.profile(0).ack_mode, mode);
    EXPECT_EQ(bed.profile(1).ack_mode, AckMode::multiplexing);
    EXPECT_EQ(bed.scheduled(0).pucch_formats.contains(lte::PucchFormat::f3), mode == AckMode::format3);
    // A block comes twice where its ACK is misread, and where the tables have one point for several states.
    for (int i = 0; i < 2; ++i) EXPECT_LT(10 * bed.ue(i).stats().dl_duplicates, bed.ue(i).stats().dl_blocks);
  }
}

TEST(Features, Eimta) {
  const rrc::Capabilities legacy = able_but([](auto& phone) { phone.tdd.eimta = false; });
  for (const char* eimta : {"{dl_reference: 2}", "{dl_reference: 5, period_ms: 40, second_set_power_db: 3}"}) {
    SCOPED_TRACE(eimta);
    Testbed bed("cells: [{bandwidth_mhz: 5, tdd: {config: 0}, eimta: " + std::string(eimta) + "}]",
                {able_phone(), legacy, plain_phone()});
    bed.attach();
    bed.exchange(100, 2);
    bed.exchange(2, 60);
    EXPECT_GE(bed.mac.stats().pattern_changes, 2);
    EXPECT_THAT(bed.scheduled(0).dl_subframes, testing::IsSupersetOf({8, 9}));
    for (int i = 1; i < 3; ++i) EXPECT_THAT(bed.scheduled(i).dl_subframes, ElementsAre(0, 1, 5, 6));
  }
}

TEST(Features, Epdcch) {
  Testbed bed(R"(
cells:
  - bandwidth_mhz: 10
    epdcch:
      sets:
        - {prbs: [10, 11, 38, 39], type: distributed, scrambling_id: 7}
        - {prbs: [12, 13], type: localized, scrambling_id: 9})",
              {able_phone(), able_but([](auto& phone) { phone.tdd.epdcch = false; })});
  bed.attach();
  bed.exchange(60, 30);
  EXPECT_GT(bed.scheduled(0).epdcch_assignments, 10);
  EXPECT_EQ(bed.scheduled(1).epdcch_assignments, 0);
}

TEST(Features, Aggregation) {
  const rrc::Capabilities downlink_only = able_but([](auto& phone) {
    phone.combinations[0] = {{{38, 1, 1}, {40, 1, 0}}};
    phone.tdd.cross_carrier = false;
  });
  const rrc::Capabilities one_pattern = able_but([](auto& phone) { phone.nested_tdd_configs = false; });
  for (const bool cross : {false, true}) {
    SCOPED_TRACE(cross);
    Testbed bed(kTwoBands, {able_phone(), downlink_only, one_pattern},
                {{cross ? "rrc.cross_carrier=true" : "rrc.ack_mode=format3"}});
    bed.attach();
    bed.exchange(150, 60);
    EXPECT_THAT(bed.scheduled(0).dl_carriers, ElementsAre(0, 1));
    EXPECT_THAT(bed.scheduled(0).ul_carriers, ElementsAre(0, 1));
    EXPECT_EQ(bed.scheduled(0).control_carriers.contains(1), !cross);
    EXPECT_THAT(bed.scheduled(1).control_carriers, ElementsAre(0, 1));
    EXPECT_THAT(bed.scheduled(1).ul_carriers, ElementsAre(0));
    EXPECT_TRUE(bed.profile(1).half_duplex);
    EXPECT_THAT(bed.scheduled(2).dl_carriers, ElementsAre(0));
  }
}

TEST(Features, AggregationInFdd) {
  Testbed bed("cells: [{earfcn: 300, bandwidth_mhz: 5}, {earfcn: 1575, bandwidth_mhz: 5, pci: 2}]",
              {able_phone(), plain_phone()});
  bed.attach();
  bed.exchange(150, 100);
  EXPECT_THAT(bed.scheduled(0).dl_carriers, ElementsAre(0, 1));
  EXPECT_THAT(bed.scheduled(1).dl_carriers, ElementsAre(0));
}

TEST(Features, ThreeCarriersOrThoseThatThePhoneHas) {
  const rrc::Capabilities outer = able_but([](auto& phone) {
    phone.combinations[0] = {{{38, 1, 1}, {42, 1, 1}}, true};
  });
  Testbed bed(
      kTwoBands + std::string("\n  - {earfcn: 42590, bandwidth_mhz: 5, pci: 3, eimta: {dl_reference: 2}}"),
      {able_phone(), outer});
  bed.attach();
  bed.exchange(250, 40);
  EXPECT_THAT(bed.scheduled(0).dl_carriers, ElementsAre(0, 1, 2));
  EXPECT_THAT(bed.scheduled(1).dl_carriers, ElementsAre(0, 2));
}

TEST(Features, SpsAndDrx) {
  Testbed bed(R"(
cells: [{bandwidth_mhz: 5}]
rrc:
  rlc: um
  drx: {cycle_ms: 40}
  dl_sps: {interval_ms: 20, bytes: 64}
  ul_sps: {interval_ms: 20, bytes: 64})",
              {able_phone(),
               able_but([](auto& phone) { phone.tdd.features = rrc::feature_bit(rrc::Feature::rlc_um); })});
  bed.attach();
  bed.exchange(30, 30, 40, 20);
  EXPECT_GT(bed.scheduled(0).dl_sps_occasions, 20);
  EXPECT_GT(bed.scheduled(0).ul_sps_occasions, 20);
  EXPECT_GT(bed.ue(0).stats().asleep_subframes, 100);
  EXPECT_EQ(bed.scheduled(1).dl_sps_occasions + bed.scheduled(1).ul_sps_occasions, 0);
  EXPECT_EQ(bed.ue(1).stats().asleep_subframes, 0);
}

const char* const kEverything = R"(
cells:
  - bandwidth_mhz: 5
    ports: 2
    eimta: {dl_reference: 2}
    epdcch: {sets: [{prbs: [6, 7, 17, 18]}]}
  - {earfcn: 39150, bandwidth_mhz: 5, ports: 2, pci: 2, tdd: {config: 2}}
rrc:
  ack_mode: format3
  drx: {cycle_ms: 40}
  dl_sps: {}
  ul_sps: {})";

// The eNB cannot tell when the phone changes over, and packets wait for it on both sides.
TEST(Features, AllAtOnceWheneverThePhoneTakesThemUp) {
  for (const int delay_ms : {0, 3, 6, 12, 19}) {
    SCOPED_TRACE(delay_ms);
    Testbed bed(kEverything, {able_phone()}, {{"rrc.inactivity_ms=200"}});
    bed.phone().reconfiguration_ms = delay_ms;
    bed.attach();
    ASSERT_TRUE(bed.settle());
    bed.exchange(8, 30);
    bed.exchange(100, 0);
    EXPECT_EQ(bed.phone().reconfigurations, 2);
  }
}

TEST(Features, OutlastTheResourcesBeingGivenAgain) {
  Testbed bed(kEverything, {able_phone()});
  bed.attach();
  bed.stack.accessed_again(bed.ue().rnti().value());
  ASSERT_TRUE(bed.run_until([&] { return bed.phone().reconfigurations == 2; }));
  bed.exchange(150, 10);
  EXPECT_THAT(bed.scheduled().dl_carriers, ElementsAre(0, 1));
  EXPECT_GT(bed.scheduled().epdcch_assignments, 10);
}

TEST(Features, AllAtOnceOnALossyLink) {
  Testbed bed(kEverything, {able_phone(), plain_phone()},
              {.snr_db = 15, .loss = {.dci = 0.1F, .eimta_dci = 0.1F, .dl_block = 0.2F, .ul_block = 0.2F}});
  bed.attach();
  bed.exchange(60, 20);
}

std::string any_cell_file(lte::Random& random) {
  const auto one_of = [&](std::initializer_list<const char*> texts) {
    return std::string(texts.begin()[random.below(std::ssize(texts))]);
  };
  const bool is_tdd = random.chance(0.8F);
  const std::string shared = "bandwidth_mhz: 5, ports: " + one_of({"1", "2"});
  const std::string period = one_of({"10", "20", "80"});
  std::string yaml = "cells:\n";
  for (int i = 0, cells = 1 + random.below(is_tdd ? 3 : 2); i < cells; ++i) {
    const int earfcn = is_tdd ? std::array{38000, 39150, 42590}[i] : std::array{300, 1575}[i];
    yaml += "  - {" + shared + ", earfcn: " + std::to_string(earfcn);
    const int config = random.below(7);
    const int reference = std::array{2, 4, 5}[random.below(3)];
    if (is_tdd) yaml += ", tdd: {config: " + std::to_string(config) + "}";
    if (is_tdd && lte::is_eimta_pair(config, reference))
      yaml += ", eimta: {dl_reference: " + std::to_string(reference) + ", period_ms: " + period + "}";
    yaml += one_of({"", ", epdcch: {sets: [{prbs: [6, 7, 17, 18]}]}"}) + "}\n";
  }
  return yaml + "rrc: {ack_mode: " + one_of({"bundling", "multiplexing", "format3"}) +
         one_of({"", ", cross_carrier: true"}) + one_of({"", ", drx: {inactivity: 10}"}) +
         one_of({"", ", dl_sps: {}, ul_sps: {}"}) + "}";
}

rrc::Capabilities any_phone(lte::Random& random) {
  const auto mostly = [&] { return random.chance(0.75F); };
  rrc::Capabilities phone = able_phone();
  phone.category = 1 + random.below(12);
  phone.tdd = phone.fdd = {mostly() ? ~0U : 0, mostly(), mostly(), mostly(), mostly(), true};
  phone.crossed_tdd_configs = mostly();
  phone.combinations[0].simultaneous_rx_tx = mostly();
  if (!mostly()) phone.combinations[0].bands[1].band = 41;
  if (!mostly()) phone.combinations[0].bands[2].ul_classes = 0;
  return phone;
}

TEST(Features, AnyPhonesOnAnyCells) {
  for (int seed = 0; seed < 30; ++seed) {
    lte::Random random(seed);
    const std::string yaml = any_cell_file(random);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + yaml);
    Testbed bed(yaml, {any_phone(random), any_phone(random)});
    for (int i = 0; i < 2; ++i) bed.phone(i).reconfiguration_ms = random.below(20);
    bed.attach();
    bed.exchange(30, 10);
    EXPECT_EQ(bed.stack.stats().setups, 2);
  }
}

TEST(SlowFeatures, AllAtOnceOnSamples) {
  Testbed bed(kEverything, {able_phone()}, {.changes = {"core.ciphering=eea2"}, .phy = sim::PhyKind::samples});
  bed.attach();
  bed.exchange(150, 30);
  EXPECT_THAT(bed.scheduled().dl_carriers, ElementsAre(0, 1));
  EXPECT_THAT(bed.scheduled().dl_subframes, Contains(3));
  EXPECT_GT(bed.scheduled().epdcch_assignments, 10);
}

}  // namespace
}  // namespace ebb::test
