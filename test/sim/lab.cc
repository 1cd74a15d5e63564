#include "lab.h"

#include <fstream>

#include "config/cell_file.h"

namespace ebb::test {
namespace {

sim::Simulation::Options with(sim::Simulation::Options options, sim::Watcher& watcher) {
  options.watchers.push_back(&watcher);
  return options;
}

void check_link(const sim::LinkSummary& link) {
  const sim::Account& account = link.account;
  EXPECT_EQ(account.blocks,
            account.delivered + account.dropped + account.false_acks + account.abandoned + account.in_flight);
  EXPECT_EQ(account.corrupt, 0);
  EXPECT_EQ(account.duplicates, 0);
  EXPECT_EQ(link.received.corrupt_sdus, 0);
  EXPECT_EQ(link.received.duplicate_bytes, 0);
}

void subtract(const sim::LinkSummary& before, sim::LinkSummary& link) {
  link.account.delivered_bits -= before.account.delivered_bits;
  link.account.first_successes -= before.account.first_successes;
  link.account.first_failures -= before.account.first_failures;
}

}  // namespace

void Log::planned(std::span<const mac::Plan> plans) {
  const lte::DownlinkRequest& request = plans[0].downlink;
  if (request.tti.subframe() == 0) frames.push_back({request.tti, request.pattern.index(), request.cfi});
  int carrier = 0;
  for (const mac::Plan& plan : plans) {
    for (const lte::Pdcch& pdcch : plan.downlink.pdcch) dcis.push_back({pdcch, request.tti});
    for (const lte::Phich& phich : plan.downlink.phich) phichs.push_back({phich, request.tti});
    for (const auto& sent : plan.downlink.pdsch) {
      (sent.note ? pdschs : broadcasts).push_back({sent.pdsch, carrier, request.tti, sent.note});
    }
    ++carrier;
  }
}

Log Log::of(lte::Rnti rnti) const {
  Log own = *this;
  std::erase_if(own.dcis, [rnti](const auto& dci) { return dci.rnti != rnti; });
  std::erase_if(own.pdschs, [rnti](const auto& pdsch) { return pdsch.note->rnti != rnti; });
  std::erase_if(own.puschs, [rnti](const auto& pusch) { return pusch.note.rnti != rnti; });
  std::erase_if(own.transmissions, [rnti](const auto& sent) { return sent.rnti != rnti; });
  std::erase_if(own.pucchs, [rnti](const auto& control) { return control.pucch.rnti != rnti; });
  return own;
}

void Log::received(int carrier, const lte::UplinkRequest& request, const lte::UplinkIndication& indication) {
  for (int i = 0; i < request.pusch.size(); ++i)
    puschs.push_back({request.pusch[i], carrier, request.tti, indication.pusch[i]});
  soundings.insert(soundings.end(), indication.srs.begin(), indication.srs.end());
  preambles.insert(preambles.end(), indication.preambles.begin(), indication.preambles.end());
}

void Log::radiated(lte::Tti /*tti*/, std::span<const sim::Sent> sent) {
  for (const sim::Sent& one : sent) {
    transmissions.push_back(one);
    if (one.transmission.pucch) pucchs.push_back(*one.transmission.pucch);
  }
}

Lab::Lab(const std::string& yaml, const std::vector<std::string>& changes, sim::Simulation::Options options)
    : scenario(config::parse_cell_file(yaml, changes).scenario),
      simulation(scenario, with(std::move(options), log)) {}

sim::Summary Lab::run(int subframes) {
  const sim::Summary before = simulation.summary();
  log = {};
  simulation.run(subframes);
  sim::Summary summary = simulation.summary();
  EXPECT_THAT(summary.findings->examples, testing::IsEmpty());
  EXPECT_THAT(summary.discrepancies, testing::IsEmpty());
  check_link(summary.dl);
  check_link(summary.ul);

  summary.metrics.subframes = subframes;
  subtract(before.dl, summary.dl);
  subtract(before.ul, summary.ul);
  for (size_t i = 0; i < summary.ues.size(); ++i) {
    subtract(before.ues[i].dl, summary.ues[i].dl);
    subtract(before.ues[i].ul, summary.ues[i].ul);
  }
  return summary;
}

sim::Summary Lab::measure(int subframes, int warm_up) {
  simulation.run(warm_up);
  return run(subframes);
}

std::string example(const std::string& name) {
  std::string text;
  std::getline(std::ifstream(EBB_SOURCE_DIR "/config/cells/" + name + ".yaml"), text, '\0');
  return text;
}

std::string refusal(const std::string& yaml, const std::vector<std::string>& changes) {
  try {
    config::parse_cell_file(yaml, changes);
  } catch (const config::Error& error) {
    return error.what();
  }
  return {};
}

std::string as_options(const std::vector<std::string>& changes) {
  std::string text;
  for (const std::string& change : changes) text += " --set '" + change + "'";
  return text;
}

void expect_served(const sim::Summary& summary) {
  EXPECT_EQ(summary.counters.unexplained_disagreements, 0);
  for (const sim::UeSummary& ue : summary.ues) {
    EXPECT_TRUE(ue.at_enb.connected);
    EXPECT_EQ(ue.at_enb.connections, 1);
    EXPECT_TRUE(!ue.dl.has_traffic || (ue.dl.account.delivered_bits > 0 && ue.dl.received.delivered_bytes > 0));
    EXPECT_TRUE(!ue.ul.has_traffic || (ue.ul.account.delivered_bits > 0 && ue.ul.received.delivered_bytes > 0));
  }
}

void expect_clean(const sim::Summary& summary) {
  expect_served(summary);
  EXPECT_EQ(summary.findings->mishaps.stray_collisions, 0);
  EXPECT_EQ(summary.dl.account.false_acks + summary.dl.account.dropped + summary.ul.account.dropped, 0);
  for (const sim::UeSummary& ue : summary.ues) {
    EXPECT_TRUE(!ue.dl.has_traffic || ue.dl.account.bler() < 0.25) << ue.dl.account.bler();
    EXPECT_TRUE(!ue.ul.has_traffic || ue.ul.account.bler() < 0.25) << ue.ul.account.bler();
  }
}

}  // namespace ebb::test
