#include "sim/live_ue.h"

#include "ue/sample_phy.h"

namespace ebb::sim {

LiveUe::LiveUe(const Scenario& scenario, int index, uint64_t seed, radio::Radio& radio)
    : radio_(radio),
      phy_(ue::make_sample_phy(scenario.cells[0], scenario.ues[index].settings.rx_antennas, radio_)),
      ue_(scenario.cells[0], scenario.ues[index].settings, index, seed, *phy_) {}

void LiveUe::start() { radio_.start(); }

bool LiveUe::step() {
  if (!ue_.step()) return false;
  const ue::Stats stats = ue_.stats();
  dl_bits_ = stats.dl_bits;
  ul_bits_ = stats.ul_bits;
  state_ = ue_.state();
  ++subframes_;
  return true;
}

int64_t LiveUe::FromZero::start() {
  zero_ = radio_.start();
  return 0;
}

radio::Reception LiveUe::FromZero::receive(int64_t time, radio::Buffers channels) {
  const radio::Reception reception = radio_.receive(zero_ + time, channels);
  return {reception.fault, reception.next - zero_};
}

radio::Fault LiveUe::FromZero::transmit(int64_t time, radio::ConstBuffers channels, radio::Burst burst) {
  return radio_.transmit(zero_ + time, channels, burst);
}

}  // namespace ebb::sim
