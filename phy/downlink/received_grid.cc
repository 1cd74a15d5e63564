#include "phy/downlink/received_grid.h"

namespace ebb::phy {
namespace {

/// The first path is tracked to within a sample, and filters ring for a few more before it. The rest of the
/// cyclic prefix is left for echoes.
int window_advance(const lte::Cell& cell) { return cell.fft_size() / 256 + 2; }

}  // namespace

ReceivedGrid::ReceivedGrid(const lte::Cell& cell, int antennas)
    : demodulator_(cell, Link::downlink, window_advance(cell)) {
  for (int antenna = 0; antenna < antennas; ++antenna) grids_[antenna] = Grid(cell);
}

void ReceivedGrid::begin(const DownlinkSamples& samples) {
  samples_ = samples;
  done_ = {};
}

std::span<const Complex> ReceivedGrid::row(int antenna, int symbol, int subcarriers) {
  const std::span<Complex> whole = grids_[antenna].row(symbol);
  if ((done_[antenna] >> symbol & 1) == 0) {
    demodulator_.demodulate_symbol(samples_[antenna], symbol, whole);
    done_[antenna] |= 1U << symbol;
  }
  return whole.subspan((whole.size() - subcarriers) / 2, subcarriers);
}

}  // namespace ebb::phy
