#include "sim/summary.h"

namespace ebb::sim {
namespace {

Account account_of(const mac::HarqStats& stats) {
  return {.blocks = stats.blocks,
          .delivered = stats.confirmed,
          .dropped = stats.dropped,
          .in_flight = stats.in_flight,
          .delivered_bits = stats.confirmed_bits,
          .retransmissions = stats.retransmissions,
          .first_successes = stats.blocks - stats.first_failures,
          .first_failures = stats.first_failures};
}

}  // namespace

double Summary::mbps(const LinkSummary& link) const {
  if (metrics.subframes == 0) return 0;
  return static_cast<double>(link.account.delivered_bits) / 1e3 / static_cast<double>(metrics.subframes);
}

std::optional<double> Summary::fairness(LinkSummary UeSummary::*side) const {
  double sum = 0;
  double squares = 0;
  int count = 0;
  for (const UeSummary& ue : ues) {
    if (!(ue.*side).has_traffic) continue;
    const double rate = mbps(ue.*side);
    sum += rate;
    squares += rate * rate;
    ++count;
  }
  if (sum == 0) return std::nullopt;
  return sum * sum / (count * squares);
}

int64_t Summary::corrupt_blocks() const {
  return findings ? dl.account.corrupt + ul.account.corrupt
                  : dl.received.corrupt_sdus + ul.received.corrupt_sdus;
}

Summary summarize(const Scenario& scenario, const mac::Mac& mac, const upper::TrafficUpper& upper,
                  const enb::Metrics& metrics) {
  Summary summary{.metrics = metrics, .mac = mac.stats()};
  summary.dl.account = account_of(summary.mac.dl);
  summary.ul.account = account_of(summary.mac.ul);
  for (int i = 0; i < upper.ues(); ++i) {
    const ue::Settings& settings = scenario.ues[i].settings;
    UeSummary ue{.profile = settings.profile,
                 .adaptive = lte::is_adaptive(scenario.cells[0], settings.profile),
                 .at_enb = upper.record(i)};
    ue.dl.account = account_of(ue.at_enb.mac.dl);
    ue.ul.account = account_of(ue.at_enb.mac.ul);
    ue.ul.received = ue.at_enb.traffic.received;
    for (const traffic::Channel& channel : settings.traffic.channels) {
      ue.dl.has_traffic |= channel.dl.model != traffic::Model::none;
      ue.ul.has_traffic |= channel.ul.model != traffic::Model::none;
    }
    summary.ul.received += ue.ul.received;
    summary.ues.push_back(ue);
  }
  return summary;
}

void add_subscribers(Summary& summary, const Scenario& scenario, const upper::Stack& stack) {
  summary.rrc = stack.stats();
  for (int i = 0; i < std::ssize(scenario.core.subscribers); ++i) {
    const upper::SubscriberRecord record = stack.record(i);
    if (record.connections == 0) continue;
    UeSummary& ue =
        summary.ues.emplace_back(UeSummary{.imsi = scenario.core.subscribers[i].imsi,
                                           .profile = record.profile,
                                           .adaptive = lte::is_adaptive(scenario.cells[0], record.profile),
                                           .dl = {account_of(record.mac.dl)},
                                           .ul = {account_of(record.mac.ul)},
                                           .at_enb = {record}});
    ue.profile.release = record.release;
  }
}

void add_ue(Summary& summary, int index, const ue::Ue& ue) {
  UeSummary& entry = summary.ues[index];
  entry.at_ue = ue.stats();
  entry.dl.received = ue.flows().stats().received;
  summary.dl.received += entry.dl.received;
}

std::vector<upper::Subscriber> subscribers_of(const Scenario& scenario) {
  std::vector<upper::Subscriber> subscribers;
  subscribers.reserve(scenario.ues.size());
  for (const UeSetup& ue : scenario.ues) {
    subscribers.push_back({ue.settings.profile, ue.settings.traffic, ue.settings.presence.wait_for_page});
  }
  return subscribers;
}

ue::Settings settings_of(const Scenario& scenario, int index) {
  ue::Settings settings = scenario.ues[index].settings;
  settings.system_information = upper::system_information_of(scenario.cells[0], scenario.rrc.broadcast);
  return settings;
}

}  // namespace ebb::sim
