// The auditor and the ledger must be able to fail. Each is shown a sound run with one thing falsified.

#include <deque>
#include <functional>

#include "lab.h"
#include "lte/dci.h"
#include "sim/audit/auditor.h"
#include "sim/audit/standard.h"
#include "sim/ledger.h"

namespace ebb::test {
namespace {

using sim::Check;
using Downlink = lte::DownlinkRequest;
using Uplink = lte::UplinkRequest;
using Air = std::vector<sim::Sent>;

constexpr auto kBusyCell = R"(
cells: [{bandwidth_mhz: 5, tdd: {config: 1}, eimta: {dl_reference: 2, pattern: [1, 1, 2]}, srs: {subframe_config: 7}}]
mac: {policy: round_robin, ul_mcs: 21}
ues:
  - {count: 2, release: 8, traffic: {dl: {mbps: 1}, ul: {mbps: 0.5}}, channel: {snr_db: 12}}
  - {count: 2, release: 8, traffic: {dl: {mbps: 1}}}
  - {count: 2, ack_mode: format3, traffic: {dl: {mbps: 2}, ul: {mbps: 0.5}}}
  - {count: 2, ack_mode: format3, traffic: {dl: {mbps: 2}}}
)";

/// Passes a run on to another watcher, with changes.
struct Forger final : sim::Watcher {
  explicit Forger(sim::Watcher& victim) : victim(victim) {}

  void planned(std::span<const mac::Plan> plans) override {
    forged.assign(plans.begin(), plans.end());
    for (mac::Plan& plan : forged) {
      if (on_downlink) on_downlink(plan.downlink);
      if (on_uplink) on_uplink(plan.uplink);
    }
    victim.planned(forged);
  }
  void radiated(lte::Tti tti, std::span<const sim::Sent> sent) override {
    air.assign(sent.begin(), sent.end());
    if (on_air) on_air(air);
    victim.radiated(tti, air);
  }
  void delivered(const sim::Delivered& block) override {
    std::vector blocks = {block};
    if (on_delivery) on_delivery(blocks);
    for (const sim::Delivered& each : blocks) victim.delivered(each);
  }
  void received(int carrier, const Uplink& request, const lte::UplinkIndication& indication) override {
    victim.received(carrier, request, indication);
  }
  void offered(lte::Rnti rnti, const lte::UeResources& resources) override { victim.offered(rnti, resources); }
  void connected(int ue, lte::Rnti rnti, const lte::UeConfig& config) override {
    victim.connected(ue, rnti, config);
  }
  void released(lte::Rnti rnti) override { victim.released(rnti); }

  sim::Watcher& victim;
  Air air;
  std::vector<mac::Plan> forged;
  std::function<void(Downlink&)> on_downlink;
  std::function<void(Uplink&)> on_uplink;
  std::function<void(Air&)> on_air;
  std::function<void(std::vector<sim::Delivered>&)> on_delivery;
};

/// Many forgeries of one run, each with an auditor of its own.
class Forgeries {
 public:
  explicit Forgeries(const char* yaml) : yaml_(yaml), cells_(Lab(yaml).scenario.cells) {}

  Forger& add(std::optional<Check> check, const char* words) {
    Case& added = cases_.emplace_back(cells_, check, words);
    options_.watchers.push_back(&added.forger);
    return added.forger;
  }
  /// Changes the bits of each C-RNTI's DCI that has this layout.
  std::function<void(Downlink&)> dcis(const std::function<void(lte::Dci&)>& change,
                                      lte::DciLayout layout = {}) const {
    return [this, change, layout](Downlink& request) {
      for (lte::Pdcch& pdcch : request.pdcch) {
        if (lte::is_broadcast(pdcch.rnti) || pdcch.rnti == lte::kEimtaRnti) continue;
        std::optional<lte::Dci> dci =
            lte::unpack_dci(cells_[0], pdcch.rnti, pdcch.format, pdcch.payload, layout);
        if (!dci) continue;
        change(*dci);
        pdcch.payload = lte::pack_dci(cells_[0], pdcch.rnti, *dci, layout);
      }
    };
  }

  void run() {
    Lab(yaml_, {}, options_).run(500);
    for (const Case& each : cases_) {
      const sim::Findings& findings = each.auditor.findings();
      if (each.check) {
        EXPECT_GT(findings.count(*each.check), 0) << each.words;
        EXPECT_THAT(findings.examples, testing::Contains(testing::HasSubstr(each.words)));
      } else {
        EXPECT_THAT(findings.examples, testing::IsEmpty()) << each.words;
        EXPECT_GT(findings.mishaps.stray_collisions, 0) << each.words;
      }
    }
  }

 private:
  struct Case {
    Case(std::span<const lte::Cell> cells, std::optional<Check> check, const char* words)
        : auditor(cells), check(check), words(words) {}
    sim::Auditor auditor;
    Forger forger{auditor};
    std::optional<Check> check;
    const char* words;
  };

  const char* yaml_;
  std::vector<lte::Cell> cells_;
  std::deque<Case> cases_;
  sim::Simulation::Options options_;
};

void forge_downlink(Forgeries& all) {
  all.add(Check::pattern, "may not have").on_downlink = [](Downlink& dl) { dl.pattern = lte::Pattern(5); };
  all.add(Check::pattern, "not the one announced").on_downlink = [](Downlink& dl) {
    for (lte::Pdcch& pdcch : dl.pdcch) {
      if (pdcch.rnti == lte::kEimtaRnti) pdcch.payload.set(0, true);
    }
  };
  all.add(Check::direction, "takes for uplink").on_downlink = [](Downlink& dl) {
    dl.pdcch.erase_if([](const lte::Pdcch& pdcch) { return pdcch.rnti == lte::kEimtaRnti; });
  };
  all.add(Check::direction, "downlink channel in an uplink").on_downlink = [](Downlink& dl) {
    if (dl.tti.subframe() == 2) dl.pdcch.push_back({});
  };
  all.add(Check::direction, "takes for uplink").on_downlink = [](Downlink& dl) {
    if (dl.tti.subframe() == 3 && !dl.pdcch.empty()) dl.pdcch[0].rnti = 4000;
  };
  all.add(Check::direction, "does not fit DwPTS").on_downlink = [](Downlink& dl) {
    for (auto& sent : dl.pdsch) sent.pdsch.dwpts = false;
  };
  all.add(Check::control_region, "CFI out of range").on_downlink = [](Downlink& dl) {
    if (dl.tti.subframe() == 1) dl.cfi = 3;
  };
  all.add(Check::control_region, "beyond the control region").on_downlink = [](Downlink& dl) {
    if (!dl.pdcch.empty()) dl.pdcch[0].cces.first = 24;
  };
  all.add(Check::control_region, "share a CCE").on_downlink = [](Downlink& dl) {
    if (dl.pdcch.size() > 1) dl.pdcch[1].cces = dl.pdcch[0].cces;
  };
  all.add(Check::search_space, "does not look").on_downlink = [](Downlink& dl) {
    if (!dl.pdcch.empty() && dl.pdcch[0].rnti == lte::kEimtaRnti) dl.pdcch[0].cces.level = 2;
  };
  all.add(Check::assignment, "without a PDSCH").on_downlink = [](Downlink& dl) { dl.pdsch.clear(); };
  all.add(Check::assignment, "without an assignment").on_downlink = [](Downlink& dl) {
    dl.pdcch.erase_if([](const lte::Pdcch& pdcch) { return pdcch.rnti == lte::kSiRnti; });
  };
  all.add(Check::pdsch_overlap, "share a PRB").on_downlink = [](Downlink& dl) {
    if (dl.pdsch.size() > 1) dl.pdsch[1].pdsch.prbs[1].insert(dl.pdsch[0].pdsch.prbs[1].first());
  };
  all.add(Check::dai, "DAI miscounts").on_downlink = all.dcis([](lte::Dci& dci) {
    if (dci.format != lte::DciFormat::f0) dci.dai ^= 1;
  });
  all.add(Check::ul_dai, "UL DAI miscounts").on_downlink = all.dcis([](lte::Dci& dci) {
    if (dci.format == lte::DciFormat::f0) dci.dai ^= 1;
  });
  all.add(Check::harq_reuse, "before its feedback").on_downlink =
      [zero = all.dcis([](lte::Dci& dci) { dci.harq = 0; })](Downlink& dl) {
        zero(dl);
        for (auto& sent : dl.pdsch) {
          if (sent.note) sent.note->harq = 0;
        }
      };
  all.add(Check::ack_timing, "wrong subframe").on_downlink = [](Downlink& dl) {
    for (auto& sent : dl.pdsch) {
      if (sent.note) sent.note->ack_tti = dl.tti + 4;
    }
  };
  all.add(Check::phich_timing, "without its PHICH").on_downlink = [](Downlink& dl) { dl.phich.clear(); };
  all.add(Check::phich_timing, "no PUSCH is due").on_downlink = [](Downlink& dl) {
    for (lte::Phich& phich : dl.phich) ++phich.note.pusch_tti;
  };
  all.add(Check::phich_collision, "does not lead to").on_downlink = [](Downlink& dl) {
    if (dl.phich.size() > 1) dl.phich[1].resource = dl.phich[0].resource;
  };
}

void forge_uplink(Forgeries& all) {
  all.add(Check::direction, "uplink channel is expected").on_uplink = [](Uplink& ul) {
    if (ul.tti.subframe() == 0) ul.pucch.push_back({});
  };
  all.add(Check::grant_timing, "is not received").on_uplink = [](Uplink& ul) { ul.pusch.clear(); };
  all.add(Check::grant_timing, "nothing asked for").on_uplink = [](Uplink& ul) {
    if (!ul.pusch.empty()) ul.pusch[0].note.rnti = 4000;
  };
  all.add(Check::grant_timing, "retransmission that has no place").on_uplink = [](Uplink& ul) {
    ul.pusch.erase_if(
        [](const auto& reception) { return reception.note.retx > 0 && !reception.note.grant_tti; });
  };
  all.add(Check::ack_timing, "on PUCCH is not received").on_uplink = [](Uplink& ul) { ul.pucch.clear(); };
  all.add(Check::ack_timing, "on PUSCH is not received").on_uplink = [](Uplink& ul) {
    for (auto& reception : ul.pusch) reception.pusch.uci.ack_bits = 0;
  };
  all.add(Check::pucch_resource, "nothing leads the UE").on_uplink = [](Uplink& ul) {
    for (auto& reception : ul.pucch) reception.pucch.resource += reception.pucch.ack_bits > 0 ? 1 : 0;
  };
  all.add(Check::pucch_collision, "led to one PUCCH").on_uplink = [](Uplink& ul) {
    if (!ul.pucch.empty()) ul.pucch.push_back(ul.pucch[0]).pucch.rnti = 4000;
  };
  all.add(Check::pusch_overlap, "share a PRB").on_uplink = [](Uplink& ul) {
    if (ul.pusch.size() > 1) ul.pusch[1].pusch.prbs = ul.pusch[0].pusch.prbs;
  };
  all.add(Check::pusch_overlap, "of the PUCCH").on_uplink = [](Uplink& ul) {
    if (!ul.pusch.empty() && !ul.pucch.empty()) ul.pusch[0].pusch.prbs = {0, 25};
  };
  all.add(Check::pusch_overlap, "of the PRACH").on_uplink = [](Uplink& ul) {
    if (!ul.pusch.empty()) ul.prach.push_back({.first_prb = ul.pusch[0].pusch.prbs.start});
  };
  all.add(Check::phich_collision, "lead to one PHICH").on_uplink = [](Uplink& ul) {
    // With one group, the sequence is the first PRB plus the field, modulo 8.
    if (ul.pusch.size() < 2) return;
    const lte::Pusch& first = ul.pusch[0].pusch;
    ul.pusch[1].pusch.dmrs_field =
        lte::modulo(first.prbs.start + first.dmrs_field - ul.pusch[1].pusch.prbs.start, 8);
  };
  all.add(Check::srs_collision, "not orthogonal").on_uplink = [](Uplink& ul) {
    if (!ul.srs.empty()) ul.srs.push_back(ul.srs[0]);
  };
  all.add(Check::srs_collision, "not shortened").on_uplink = [](Uplink& ul) {
    for (auto& reception : ul.pusch) {
      reception.pusch.shortened = false;
      ul.srs.push_back({.prbs = reception.pusch.prbs});
    }
  };
  all.add(std::nullopt, "a UE that sends unasked").on_air = [](Air& air) {
    if (!air.empty() && air[0].transmission.pusch)
      air.emplace_back(sim::Sent(air[0])).transmission.pusch->pusch.rnti = 4000;
  };
}

TEST(Auditor, EveryCheckFires) {
  Forgeries all(kBusyCell);
  forge_downlink(all);
  forge_uplink(all);
  all.run();
}

TEST(Auditor, TheChecksOfEpdcchAndAggregationFire) {
  Forgeries all(R"(
cells:
  - {bandwidth_mhz: 5, tdd: {config: 1}, epdcch: {sets: [{prbs: [0, 1, 23, 24]}]}}
  - {bandwidth_mhz: 5, tdd: {config: 0}}
extensions: {phich_overlay: true}
ues:
  - {count: 3, control: epdcch, traffic: {dl: {mbps: 0.5}}}
  - {count: 2, carriers: [0, 1], cross_carrier: true, traffic: {dl: full, ul: full}, loss: {ul_block: 0.2}}
)");
  const auto on_epdcch = [](const std::function<void(lte::Pdcch&, Downlink&)>& change) {
    return [change](Downlink& dl) {
      auto* found = std::find_if(dl.pdcch.begin(), dl.pdcch.end(),
                                 [](const auto& dci) { return dci.cces.set.has_value(); });
      if (found != dl.pdcch.end()) change(*found, dl);
    };
  };
  all.add(Check::control_region, "share an EREG").on_downlink =
      on_epdcch([](auto& dci, auto& dl) { dl.pdcch.push_back(dci); });
  all.add(Check::control_region, "beyond their set").on_downlink =
      on_epdcch([](auto& dci, auto&) { dci.cces.first = 16; });
  all.add(Check::search_space, "does not monitor").on_downlink =
      on_epdcch([](auto& dci, auto&) { dci.rnti = 4000; });
  all.add(Check::search_space, "does not look").on_downlink = on_epdcch([](auto& dci, auto&) {
    dci.cces = {1, 2, 0};
  });
  all.add(Check::pdsch_overlap, "PRB of an EPDCCH").on_downlink = on_epdcch([](auto&, auto& dl) {
    if (!dl.pdsch.empty()) dl.pdsch[0].pdsch.prbs[0].insert(0);
  });
  all.add(Check::pucch_resource, "nothing leads the UE").on_downlink =
      all.dcis([](lte::Dci& dci) { dci.aro ^= 3; }, {.aro = true});
  all.add(Check::control_region, "starts within").on_downlink = [](Downlink& dl) {
    for (auto& sent : dl.pdsch) sent.pdsch.start_symbol = 0;
  };
  all.add(Check::phich_collision, "does not lead to").on_downlink = [](Downlink& dl) {
    for (lte::Phich& phich : dl.phich) phich.resource.sequence ^= phich.overlay ? 1 : 0;
  };
  all.run();
}

TEST(Auditor, ItsTablesAgreeWithWorkedExamples) {
  namespace audit = sim::audit;
  lte::Cell cell{.eimta = lte::EimtaConfig{.dl_reference = 2}, .pucch = {.n1_an = 10, .nka_an = 200}};
  // SIB1 1 and reference 2: subframe 2 acknowledges 5 and 6 as SIB1 does, and then 4 and 8. N_1 is 22.
  for (const auto& [subframe, resource] : {std::pair{5, 13}, {6, 35}, {4, 203}, {8, 225}}) {
    EXPECT_EQ(audit::ack_subframe(2, lte::Tti(subframe)), lte::Tti(12));
    EXPECT_EQ(audit::implicit_resource(cell, lte::Tti(subframe), lte::Tti(12), 3), resource);
  }
  // 200 groups in the first symbol and 300 in the others, less 4 for PCFICH and 9 for PHICH.
  EXPECT_EQ(audit::cce_count(cell, lte::Tti(4), 1), 20);
  EXPECT_EQ(audit::cce_count(cell, lte::Tti(4), 3), 87);
  // In configuration 0 a process visits every uplink subframe in 70 ms.
  lte::Tti tti(2);
  for (const int next : {13, 24, 37, 48, 59, 72})
    EXPECT_EQ((tti = audit::retransmission_subframe(0, tti)).count(), next);
}

TEST(Ledger, SeesWhatIsCorruptRepeatedOrLost) {
  std::deque<sim::Ledger> ledgers;
  std::deque<Forger> forgers;
  sim::Simulation::Options options;
  for (int i = 0; i < 5; ++i) options.watchers.push_back(&forgers.emplace_back(ledgers.emplace_back(1, 4)));
  forgers[0].on_delivery = [](auto& blocks) { ++blocks[0].digest; };
  forgers[1].on_delivery = [](auto& blocks) { blocks.push_back(sim::Delivered(blocks[0])); };
  forgers[2].on_delivery = [](auto& blocks) { blocks.resize(blocks[0].tti.count() == 100 ? 0 : 1); };
  forgers[3].on_air = [](Air& air) {
    for (sim::Sent& sent : air) ++sent.digest;
  };
  forgers[4].on_downlink = [](Downlink& dl) {
    if (dl.tti.count() == 100) dl.pdsch.clear();
  };
  const sim::Summary sound =
      Lab("{cells: [{bandwidth_mhz: 3}], ues: [{traffic: {dl: full, ul: full}}]}", {}, options).run(200);
  const auto balance = [&](int i) { return ledgers[i].balance(sound.mac); };

  ASSERT_GT(sound.dl.account.delivered, 50);
  EXPECT_EQ(balance(0).cell.dl.corrupt, sound.dl.account.delivered);
  EXPECT_EQ(balance(0).cell.dl.delivered_bits, 0);
  EXPECT_EQ(balance(1).cell.dl.duplicates, sound.dl.account.delivered);
  EXPECT_EQ(balance(1).cell.dl.delivered_bits, sound.dl.account.delivered_bits);
  EXPECT_EQ(balance(2).cell.dl.false_acks, 1);
  EXPECT_EQ(balance(3).cell.ul.corrupt, sound.ul.account.delivered);
  EXPECT_THAT(balance(4).discrepancies, testing::ElementsAre(testing::HasSubstr("downlink blocks")));
}

}  // namespace
}  // namespace ebb::test
