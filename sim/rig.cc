#include "sim/rig.h"

#include <stdexcept>

#include "lte/random.h"
#include "radio/support.h"
#include "sim/sample_air.h"

namespace ebb::sim {

bool has_deadlines(const radio::Settings& settings) {
  return settings.driver == radio::Driver::uhd || settings.driver == radio::Driver::loopback;
}

radio::RealTime prepare_host(const radio::Settings& settings) {
  if (has_deadlines(settings)) return radio::RealTime(settings.realtime);
  return radio::RealTime({.priority = 0, .cpus = settings.realtime.cpus, .lock_memory = false});
}

radio::Radios open_radios(const Scenario& scenario, std::optional<int> ue) {
  radio::Stations stations;
  if (ue) {
    const ue::Settings& settings = scenario.ues[*ue].settings;
    for (const int carrier : settings.profile.carriers)
      stations.push_back({scenario.cells[carrier], carrier, ue, settings.rx_antennas});
  } else {
    const int ues = radio::length(scenario.ues) + (scenario.core.subscribers.empty() ? 0 : 1);
    for (const lte::Cell& cell : scenario.cells) {
      stations.push_back({.cell = cell, .carrier = radio::length(stations), .ues = ues});
    }
  }
  switch (scenario.radio.driver) {
    case radio::Driver::uhd:
      return radio::open_uhd(scenario.radio, stations);
    case radio::Driver::zmq:
      return radio::open_zmq(scenario.radio.zmq, stations);
    case radio::Driver::file:
      return radio::open_file(scenario.radio.file, stations);
    case radio::Driver::loopback:
      break;
  }
  throw std::invalid_argument(
      "radio.driver is loopback, which reaches no other process: `ebb run` runs its UEs itself. Use zmq, uhd "
      "or file");
}

RadioSet::RadioSet(const radio::Radios& owned) {
  for (const auto& radio : owned) each.push_back(radio.get());
}

void RadioSet::stop() {
  for (radio::Radio* radio : each) {
    try {
      radio->stop();
    } catch (const radio::Error& error) {
      stop_failure = error.what();
    }
  }
}

void RadioSet::check() const {
  for (const radio::Radio* radio : each) {
    if (const std::string failure = radio->failure(); !failure.empty()) throw radio::Error(failure);
  }
  if (!stop_failure.empty()) throw radio::Error(stop_failure);
}

radio::Counters RadioSet::counters() const {
  radio::Counters sum;
  for (const radio::Radio* radio : each) {
    const radio::Counters more = radio->counters();
    sum = {sum.late + more.late,           sum.underflows + more.underflows,
           sum.overflows + more.overflows, sum.timeouts + more.timeouts,
           sum.jumps + more.jumps,         sum.clipped_samples + more.clipped_samples};
  }
  return sum;
}

Rig::Rig(const Scenario& scenario, const Guests& guests) {
  if (scenario.radio.driver != radio::Driver::loopback) {
    devices_ = open_radios(scenario, {});
    return;
  }
  check_memory_for_ues(scenario);
  for (const lte::Cell& cell : scenario.cells) {
    const int carrier = static_cast<int>(air_.size());
    air_.emplace_back(cell, lte::mix(scenario.seed, carrier), radio::Pace::wall_clock,
                      radio::Neighbours(scenario.neighbours, carrier, cell, scenario.seed));
  }
  for (const UeSetup& ue : scenario.ues) {
    std::vector<radio::Radio*> radios;
    for (const int carrier : ue.settings.profile.carriers)
      radios.push_back(&air_[carrier].add_ue(ue.channel, ue.settings.rx_antennas));
    const int index = radio::length(ues_);
    ues_.emplace_back(scenario, index, scenario.seed, radios, guests.layers_of(index));
  }
}

RadioSet Rig::radios() {
  RadioSet radios(devices_);
  for (radio::Loopback& carrier : air_) radios.each.push_back(&carrier.enb());
  return radios;
}

void Rig::start() {
  for (LiveUe& ue : ues_) {
    threads_.emplace_back([&ue](const std::stop_token& stop) {
      ue.start();
      while (!stop.stop_requested()) ue.step();
    });
  }
}

void Rig::finish(Summary& summary) {
  threads_.clear();
  for (int i = 0; i < static_cast<int>(ues_.size()); ++i) add_ue(summary, i, ues_[i].ue());
}

}  // namespace ebb::sim
