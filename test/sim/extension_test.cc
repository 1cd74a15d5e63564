// The extensions of adaptive TDD. Each example cell has a UE that uses its extension, a standard one of release
// 12 and a legacy one, in that order.

#include "lab.h"
#include "lte/eimta.h"
#include "lte/random.h"

namespace ebb::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::Not;

/// An example, run on samples unless it is one more variant.
struct Trial {
  Trial(const std::string& name, const std::vector<std::string>& changes,
        sim::PhyKind phy = sim::PhyKind::samples, int subframes = 300)
      : lab(example("extensions/" + name), changes, {.phy = phy}), summary(lab.measure(subframes, 200)) {
    expect_served(summary);
  }

  Log of(int ue) const { return lab.log.of(summary.ues[ue].at_enb.rnti); }

  Lab lab;
  sim::Summary summary;
};

TEST(Extension, FlexibleAckResourcesNeedNoOffsetOfTheirOwn) {
  for (const std::string way : {"stacked", "explicit"}) {
    SCOPED_TRACE(way);
    const Trial trial("flexible_ack_resources",
                      {"extensions.flexible_ack_resources=" + way, "cells.0.eimta.pattern=2",
                       "cells.0.pucch.nka_an=110", "ues.0.loss.dl_block=0.3", "ues.1.loss.dl_block=0.3",
                       "ues.0.traffic.ul=none", "ues.1.traffic.ul=none"});
    const auto beyond = [](const auto& control) {
      return control.pucch.format < lte::PucchFormat::f2 && control.pucch.resource >= 110;
    };
    EXPECT_EQ(count(trial.of(0).pucchs, beyond), 0);
    EXPECT_GT(count(trial.of(1).pucchs, beyond), 0);
    EXPECT_THAT(subframes(trial.of(0).pdschs), testing::IsSupersetOf({3, 4, 8, 9}));
  }
}

TEST(Extension, AUlDaiInConfiguration0ShrinksTheCodebook) {
  const std::string light = "traffic={dl: {mbps: 0.2}, ul: {mbps: 1}}";
  const Trial trial("ul_dai_in_config0", {"ues.0." + light, "ues.1." + light});
  const auto ack_bits = [&](int ue) {
    return values(trial.of(ue).puschs, [](const auto& pusch) { return pusch.pusch.uci.ack_bits; });
  };
  EXPECT_THAT(ack_bits(0), Contains(testing::AllOf(testing::Gt(0), testing::Lt(9))));
  EXPECT_THAT(ack_bits(1), ElementsAre(0, 9));
  for (const auto& pusch : trial.of(0).puschs) EXPECT_TRUE(!pusch.note.ul_dai || pusch.tti.subframe() == 2);
}

TEST(Extension, AnIdleUlDaiIsNoLongerADai) {
  for (const std::string way : {"zero", "tpc"}) {
    SCOPED_TRACE(way);
    const Trial trial("idle_ul_dai",
                      {"extensions.idle_ul_dai=" + way, "cells.0.eimta.pattern=1", "mac.pusch_snr_db=16"});
    const auto idle_dai = [](const auto& pusch) { return pusch.note.ul_dai && pusch.tti.subframe() % 5 == 3; };
    EXPECT_THAT(subframes(trial.of(0).puschs), Contains(3));
    EXPECT_EQ(count(trial.of(0).puschs, idle_dai), 0);
    EXPECT_GT(count(trial.of(1).puschs, idle_dai), 0);
    // Those are the subframes whose power the field may steer, from 30 dB.
    Log steered = trial.of(0);
    std::erase_if(steered.puschs, [](const auto& pusch) { return pusch.tti.subframe() % 5 != 3; });
    EXPECT_NEAR(steered.puschs.back().result.link.snr_db, 16, 2);
  }
}

TEST(Extension, TheSecondSetHasItsOwnModeAndModulation) {
  const Trial trial("second_set_mode", {"cells.0.eimta.pattern=2", "extensions.second_set_modulation=qam16"});
  bool layered = false;
  for (const auto& pdsch : trial.of(0).pdschs) {
    const bool flexible = pdsch.tti.subframe() % 5 == 3;
    layered |= pdsch.scheme == lte::Scheme::large_delay_cdd;
    EXPECT_TRUE(flexible ? pdsch.codewords[0].modulation <= lte::Modulation::qam16
                         : pdsch.scheme == lte::Scheme::diversity);
  }
  EXPECT_TRUE(layered);
  EXPECT_THAT(values(trial.of(1).pdschs, [](const auto& pdsch) { return pdsch.scheme; }),
              ElementsAre(lte::Scheme::diversity));
}

TEST(Extension, HarqAckKeepsOffAPuschOfTheSecondPowerSet) {
  const Trial trial("uci_on_pusch", {"cells.0.eimta.pattern=1", "cells.0.eimta.second_power_set=[3, 7, 8]"});
  const auto with_ack_in_7 = [](const auto& pusch) {
    return pusch.tti.subframe() == 7 && pusch.pusch.uci.ack_bits > 0;
  };
  EXPECT_EQ(count(trial.of(0).puschs, with_ack_in_7), 0);
  EXPECT_GT(count(trial.of(1).puschs, with_ack_in_7), 0);
  EXPECT_GT(count(trial.of(0).transmissions,
                  [](const auto& sent) { return sent.transmission.pusch && sent.transmission.pucch; }),
            0);
}

TEST(Extension, AperiodicReportsInTheSecondSetAreBoostedOrDropped) {
  const auto betas = [](const std::string& way, int ue) {
    const Trial trial(
        "uci_on_pusch",
        {"cells.0.eimta.pattern=1", "extensions.uci_on_pusch=fixed_subframes",
         "extensions.second_set_aperiodic_csi=" + way, "ues.0.channel.model=eva", "ues.1.channel.model=eva"},
        sim::PhyKind::model, 2000);
    std::set<int> found;
    for (const auto& pusch : trial.of(ue).puschs) {
      if (pusch.tti.subframe() % 5 == 3 && pusch.pusch.uci.cqi_bits[0] > 0)
        found.insert(pusch.pusch.uci.beta.cqi);
    }
    return found;
  };
  const std::set<int> standard = betas("dropped", 1);
  ASSERT_EQ(standard.size(), 1);
  EXPECT_THAT(betas("boosted", 0), ElementsAre(testing::Gt(*standard.begin())));
  EXPECT_THAT(betas("dropped", 0), testing::IsEmpty());
}

TEST(Extension, AJointReportCoversBothSetsInFormat3) {
  for (const std::string steps : {"centred", "upward"}) {
    SCOPED_TRACE(steps);
    const Trial trial("joint_csi",
                      {"extensions.joint_csi=" + steps, "ues.0.traffic.ul=none", "ues.1.traffic.ul=none"});
    const auto report_formats = [&](int ue) {
      std::set<lte::PucchFormat> formats;
      for (const auto& control : trial.of(ue).pucchs) {
        if (control.carries_csi) formats.insert(control.pucch.format);
      }
      return formats;
    };
    EXPECT_THAT(report_formats(0), ElementsAre(lte::PucchFormat::f3));
    EXPECT_THAT(report_formats(1), Not(Contains(lte::PucchFormat::f3)));
    EXPECT_GT(trial.summary.ues[0].at_enb.mac.cqi, 9);
  }
}

TEST(SlowExtension, WideFormat3CarriesEachCodewordsOwnAck) {
  for (const std::string form : {"alternating", "interleaved", "single_code"}) {
    SCOPED_TRACE(form);
    const Trial trial("wide_format3", {"extensions.wide_format3=" + form}, sim::PhyKind::samples, 100);
    const auto most_bits = [&](int ue) {
      return *values(trial.of(ue).pucchs, [](const auto& control) { return control.pucch.ack_bits; }).rbegin();
    };
    EXPECT_GE(most_bits(0), 24);
    EXPECT_LE(most_bits(1), 13);
    EXPECT_EQ(trial.summary.counters.ack_errors, 0);
  }
}

TEST(Extension, AUeThatSaysItMissedThePatternLosesFewerBlocks) {
  const auto bler = [](const std::string& way) {
    return Trial("pattern_ack",
                 {"extensions.pattern_ack=" + way, "cells.0.eimta={dl_reference: 2, pattern: 2, period_ms: 80}",
                  "ues.0.loss.eimta_dci=0.6", "ues.0.traffic={dl: {mbps: 0.2}, ul: none}"},
                 sim::PhyKind::model, 4000)
        .summary.ues[0]
        .dl.account.bler();
  };
  const double unsaid = bler("off");
  for (const std::string way : {"resource", "format3", "format2", "cqi"})
    EXPECT_LT(bler(way), unsaid / 2) << way;
  for (const std::string way : {"resource", "format3", "format2", "cqi"}) {
    SCOPED_TRACE(way);
    const Trial trial("pattern_ack", {"extensions.pattern_ack=" + way, "ues.0.loss.eimta_dci=0.3"},
                      sim::PhyKind::samples, 150);
    EXPECT_GT(trial.summary.ues[0].at_ue->eimta_fallbacks, 0);
  }
}

TEST(SubframeSets, EachSetFollowsItsOwnInterference) {
  // In subframes 3 and 8 the neighbour is in its downlink, and loud at the eNB.
  Lab lab(example("neighbours"),
          {"cells.0.eimta.pattern=1", "neighbours.0.enb_to_enb_db=20", "ues.0.traffic={dl: none, ul: full}"});
  const sim::Summary summary = lab.measure(400, 400);
  std::array<double, 2> power_db{};
  std::array<double, 2> bits{};
  std::array<double, 2> prbs{};
  for (const auto& sent : lab.log.transmissions) {
    const auto& data = sent.transmission.pusch;
    if (!data || data->pusch.block.bits == 0) continue;
    const int set = sent.transmission.tti.subframe() % 5 == 3 ? 1 : 0;
    power_db[set] = data->power_db;
    bits[set] += data->pusch.block.bits;
    prbs[set] += data->pusch.prbs.count;
  }
  EXPECT_NEAR(power_db[1] - power_db[0], 6, 1);
  EXPECT_LT(bits[1] / prbs[1], 0.9 * bits[0] / prbs[0]);
  EXPECT_LT(summary.ul.account.bler(), 0.15);
}

TEST(SubframeSets, Subframe6TurnsDownlinkWhileLegacyUesTakeItForSpecial) {
  const Trial trial("flexible_ack_resources",
                    {"extensions={}", "cells.0.eimta={dl_reference: 4, pattern: 4}", "ues.2.traffic.dl=full"});
  const auto in_6 = [&](int ue) {
    std::set<bool> shortened;
    for (const auto& pdsch : trial.of(ue).pdschs) {
      if (pdsch.tti.subframe() == 6) shortened.insert(pdsch.dwpts);
    }
    return shortened;
  };
  EXPECT_THAT(in_6(0), Contains(false));
  EXPECT_THAT(in_6(2), ElementsAre(true));
  expect_clean(trial.summary);
}

TEST(SlowAdaptive, FilesArriveSoonerThanInAStaticCell) {
  constexpr auto kFiles = R"(
cells: [{bandwidth_mhz: 10}]
ues: [{count: 4, traffic: {dl: {files_per_s: 0.1, file_kb: 500}, ul: {files_per_s: 0.05, file_kb: 500}}}]
)";
  const sim::Simulation::Options model{.phy = sim::PhyKind::model};
  const sim::Summary fixed = Lab(kFiles, {}, model).run(60000);
  const sim::Summary adaptive =
      Lab(kFiles, {"cells.0.tdd.config=0", "cells.0.eimta.dl_reference=5"}, model).run(60000);
  EXPECT_GE(adaptive.dl.received.file_mbps().value(), 1.35 * fixed.dl.received.file_mbps().value());
  EXPECT_GE(adaptive.ul.received.file_mbps().value(), 1.2 * fixed.ul.received.file_mbps().value());
}

/// A cell of the pair, with everything else drawn from the seed. It may be one that is refused.
std::vector<std::string> draw_cell(int sib1, int reference, uint64_t seed) {
  lte::Random random(seed);
  const auto pick = [&](const std::vector<std::string>& choices) {
    return choices[random.next() % choices.size()];
  };
  std::vector<std::string> allowed;
  for (int config = 0; config < lte::Pattern::kTddConfigs; ++config) {
    if (lte::is_allowed_pattern(sib1, reference, lte::Pattern(config)))
      allowed.push_back(std::to_string(config));
  }
  std::string patterns = "[" + std::to_string(sib1);
  for (int i = 0; i < 6; ++i) patterns += ", " + pick(allowed);
  const std::string rate = pick({"0", "0.02", "0.1"});
  const std::string loss = "loss={dci: " + rate + ", eimta_dci: " + rate + "}";

  std::vector<std::string> changes = {
      set("cells.0.tdd.config", sib1), set("cells.0.eimta.dl_reference", reference),
      "cells.0.eimta.pattern=" + pick({patterns + "]", patterns + "]", "auto"}),
      "cells.0.eimta.period_ms=" + pick({"10", "10", "20", "40", "80"}), "sim.seed=" + std::to_string(seed)};
  for (const std::string ue : {"ues.0.", "ues.1.", "ues.2."}) {
    changes.push_back(ue + "ack_mode=" + pick({"auto", ue == "ues.2." ? "bundling" : "format3"}));
    changes.push_back(ue + "transmission_mode=" + pick({"2", "3", "4"}));
    changes.push_back(ue + "traffic={dl: " + pick({"full", "{mbps: 0.5}"}) +
                      ", ul: " + pick({"full", "{mbps: 0.2}", "none"}) + "}");
    changes.push_back(ue + loss);
  }
  const std::vector<std::pair<std::string, std::vector<std::string>>> extensions = {
      {"flexible_ack_resources", {"stacked", "explicit"}},
      {sib1 == 0 ? "ul_dai_in_config0" : "idle_ul_dai",
       {sib1 == 0 ? "true" : "zero", sib1 == 0 ? "true" : "tpc"}},
      {"second_set_transmission_mode", {"2", "3"}},
      {"second_set_modulation", {"qpsk", "qam16"}},
      {"uci_on_pusch", {"first_set", "fixed_subframes"}},
      {"second_set_aperiodic_csi", {"boosted", "dropped"}},
      {"joint_csi", {"centred", "upward"}},
      {"pattern_ack", {"resource", "format3", "format2", "cqi"}},
      {"pusch_codebook", {"split"}}};
  for (const auto& [key, choices] : extensions) {
    if (random.next() % 3 == 0) changes.push_back("extensions." + key + '=' + pick(choices));
  }
  return changes;
}

TEST(SlowAdaptive, AnyMixOfModesExtensionsPatternsAndLostDcisIsSound) {
  constexpr auto kCell = R"(
cells: [{bandwidth_mhz: 5, ports: 2}]
ues: [{count: 2}, {extensions: false}, {release: 8}]
)";
  uint64_t seed = 0;
  for (const auto& [sib1, reference] : kEimtaPairs) {
    for (int accepted = 0; accepted < 8;) {
      const std::vector<std::string> changes = draw_cell(sib1, reference, ++seed);
      if (!refusal(kCell, changes).empty()) continue;
      ++accepted;
      SCOPED_TRACE(as_options(changes));
      const sim::Summary summary = Lab(kCell, changes, {.phy = sim::PhyKind::model}).measure(600, 900);
      expect_served(summary);
      // A process that stuck would be as old as the run.
      EXPECT_LT(std::max(summary.mac.dl.oldest_ms, summary.mac.ul.oldest_ms), 700);
      // Beyond four subframes the DAI wraps, and cannot settle the size.
      if (reference != 5) {
        EXPECT_EQ(summary.counters.size_disagreements, 0);
      }
    }
  }
}

}  // namespace
}  // namespace ebb::test
