#include "sim/live_cell.h"

#include "upper/core/tun_port.h"

namespace ebb::sim {

namespace {

std::vector<enb::Carrier> carriers_of(const Scenario& scenario, const std::vector<radio::Radio*>& radios) {
  std::vector<enb::Carrier> carriers(radios.size());
  for (size_t i = 0; i < radios.size(); ++i) carriers[i] = {scenario.cells[i], radios[i]};
  return carriers;
}

/// A TUN device takes privileges, which a cell with no subscribers does without.
std::unique_ptr<core::PacketPort> open_port(const core::Settings& settings) {
  if (settings.subscribers.empty()) return std::make_unique<core::MemoryPort>(1);
  return std::make_unique<core::TunPort>(settings);
}

}  // namespace

LiveCell::LiveCell(const Scenario& scenario, const std::vector<radio::Radio*>& radios, const Options& options)
    : scenario_(scenario),
      observers_(options.observers),
      connections_(
          upper::Stack::connections_for(static_cast<int>(scenario.core.subscribers.size()), scenario.mac)),
      port_(open_port(scenario.core)),
      core_(scenario.core, connections_, *port_),
      stack_(scenario.cells, scenario.rrc, core_, connections_,
             static_cast<int>(scenario.core.subscribers.size())),
      upper_(scenario.cells[0], subscribers_of(scenario), scenario.seed, scenario.rrc.broadcast),
      mac_(scenario.mac, scenario.cells, options.guests.around(both_, &mac_), options.guests.strategies),
      workers_(options.threads, options.timing == enb::Timing::real_time ? enb::Workers::Caller::waits
                                                                         : enb::Workers::Caller::helps),
      enb_(carriers_of(scenario, radios), mac_, workers_,
           {.timing = options.timing, .ue_slots = mac::ue_slots(scenario.mac), .observer = this}),
      pattern_(scenario.cells[0].pattern()) {
  stack_.attach(mac_);
  upper_.attach(mac_);
}

LiveCell::Status LiveCell::status() const {
  const enb::Metrics metrics = enb_.metrics();
  return {metrics.subframes, pattern_, dl_bits_, ul_bits_, ues_, metrics.late_subframes};
}

Summary LiveCell::summary() const {
  Summary summary = summarize(scenario_, mac_, upper_, enb_.metrics());
  add_subscribers(summary, scenario_, stack_);
  summary.core = core_.status();
  summary.pattern = pattern_;
  summary.frames = frames_;
  return summary;
}

void LiveCell::planned(std::span<const mac::Plan> plans) {
  if (const lte::DownlinkRequest& request = plans[0].downlink; request.tti.subframe() == 0) {
    const mac::CellStats stats = mac_.stats();
    pattern_ = request.pattern;
    dl_bits_ = stats.dl.confirmed_bits;
    ul_bits_ = stats.ul.confirmed_bits;
    ues_ = stats.ues;
    if (!request.pattern.is_fdd()) ++frames_[request.pattern.index()];
  }
  for (enb::Observer* observer : observers_) observer->planned(plans);
}

void LiveCell::received(int carrier, const lte::UplinkRequest& request,
                        const lte::UplinkIndication& indication) {
  for (enb::Observer* observer : observers_) observer->received(carrier, request, indication);
}

}  // namespace ebb::sim
