#include "phy/downlink/equalizer.h"

namespace ebb::phy {

Equalizer::Equalizer(const lte::Cell& cell, int antennas)
    : estimator_(cell, antennas), with_holes_(cell.subcarriers()) {
  for (int antenna = 0; antenna < antennas; ++antenna) {
    received_[antenna].resize(cell.subcarriers());
    for (int port = 0; port < cell.ports; ++port) channel_[antenna][port].resize(cell.subcarriers());
  }
}

void Equalizer::begin(const lte::Cell& cell, lte::Tti tti, int symbols, ReceivedGrid& grid) {
  grid_ = &grid;
  estimator_.estimate(cell, tti, symbols, grid);
}

void Equalizer::equalize(const ElementRun& run, const Precoding& precoding, const PerCodeword<Equalized>& out) {
  Observation seen{
      .count = run.elements(), .antennas = estimator_.antennas(), .noise = estimator_.effective_noise()};
  for (int antenna = 0; antenna < seen.antennas; ++antenna) {
    const auto row =
        grid_->row(antenna, run.symbol, estimator_.subcarriers()).subspan(run.first, run.subcarriers);
    seen.received[antenna] = run.holes.empty() ? row.data() : received_[antenna].data();
    if (!run.holes.empty()) run.holes.gather(row, received_[antenna].data());

    for (int port = 0; port < precoding.ports(); ++port) {
      Complex* const channel = channel_[antenna][port].data();
      const std::span whole(run.holes.empty() ? channel : with_holes_.data(), run.subcarriers);
      estimator_.interpolate(antenna, port, run.symbol, run.first, whole);
      if (!run.holes.empty()) run.holes.gather(whole, channel);
      seen.channel[antenna][port] = channel;
    }
  }
  phy::equalize(precoding, seen, out);
}

}  // namespace ebb::phy
