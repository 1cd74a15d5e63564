#include "sim/live_ue.h"

#include <algorithm>

#include "sim/summary.h"
#include "ue/sample_phy.h"

namespace ebb::sim {

LiveUe::LiveUe(const Scenario& scenario, int index, uint64_t seed, const std::vector<radio::Radio*>& radios,
               const ue::Layers& layers)
    : ue_(scenario.cells, settings_of(scenario, index), index, seed,
          make_phys(scenario, scenario.ues[index].settings, radios), nullptr, layers) {}

std::vector<ue::Phy*> LiveUe::make_phys(const Scenario& scenario, const ue::Settings& settings,
                                        const std::vector<radio::Radio*>& radios) {
  std::vector<ue::Phy*> phys;
  for (const int carrier : settings.profile.carriers) {
    const lte::Cell& cell = scenario.cells[carrier];
    radios_.emplace_back(*radios[phys.size()], cell.samples_per_subframe());
    phys.push_back(phys_.emplace_back(ue::make_sample_phy(cell, settings.rx_antennas, radios_.back())).get());
  }
  return phys;
}

void LiveUe::start() {
  int64_t zero = 0;
  for (FromZero& radio : radios_) zero = std::max(zero, radio.start());
  for (FromZero& radio : radios_) radio.set_zero(zero);
}

bool LiveUe::step() {
  if (!ue_.step()) return false;
  const ue::Stats stats = ue_.stats();
  dl_bits_ = stats.dl_bits;
  ul_bits_ = stats.ul_bits;
  state_ = ue_.state();
  ++subframes_;
  return true;
}

radio::Reception LiveUe::FromZero::receive(int64_t time, radio::Buffers channels) {
  const radio::Reception reception = radio_.receive(zero_ + time, channels);
  return {reception.fault, reception.next - zero_};
}

radio::Fault LiveUe::FromZero::transmit(int64_t time, radio::ConstBuffers channels, radio::Burst burst) {
  return radio_.transmit(zero_ + time, channels, burst);
}

}  // namespace ebb::sim
