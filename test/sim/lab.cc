#include "lab.h"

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
  for (const lte::Pdcch& pdcch : request.pdcch) dcis.push_back({pdcch, request.tti});
  for (const auto& sent : request.pdsch)
    (sent.note ? pdschs : broadcasts).push_back({sent.pdsch, request.tti, sent.note});
}

void Log::received(int /*carrier*/, const lte::UplinkRequest& request,
                   const lte::UplinkIndication& indication) {
  for (int i = 0; i < request.pusch.size(); ++i)
    puschs.push_back({request.pusch[i], request.tti, indication.pusch[i]});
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

void expect_clean(const sim::Summary& summary) {
  EXPECT_EQ(summary.findings->mishaps.stray_collisions, 0);
  EXPECT_EQ(summary.dl.account.false_acks, 0);
  for (const sim::UeSummary& ue : summary.ues) {
    EXPECT_TRUE(ue.at_enb.connected);
    EXPECT_EQ(ue.at_enb.connections, 1);
    for (const sim::LinkSummary& link : {ue.dl, ue.ul}) {
      EXPECT_EQ(link.account.dropped, 0);
      if (!link.has_traffic) continue;
      EXPECT_GT(link.account.delivered_bits, 0);
      EXPECT_GT(link.received.delivered_bytes, 0);
      EXPECT_LT(link.account.bler(), 0.25);
    }
  }
}

}  // namespace ebb::test
