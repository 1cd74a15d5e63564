#include "phy/downlink/pbch.h"

#include "phy/coding/convolutional.h"
#include "phy/coding/crc.h"
#include "phy/downlink/sync_signals.h"
#include "phy/dsp/modulation.h"
#include "phy/dsp/scrambler.h"

namespace ebb::phy {

std::array<ElementRun, kPbchSymbols> pbch_runs(const lte::Cell& cell) {
  std::array<ElementRun, kPbchSymbols> runs;
  const int first = cell.symbols_per_slot();
  for (int i = 0; i < kPbchSymbols; ++i) {
    // The CRS of four ports is left free: ports 2 and 3 would have the same subcarriers in the second symbol.
    const CrsHoles holes(cell, lte::kMaxPorts, i == 1 ? first : first + i);
    runs[i] = {first + i, centre_start(cell), kCentreSubcarriers, holes};
  }
  return runs;
}

void map_pbch(const lte::Cell& cell, int sfn, int port, Grid& grid) {
  const int elements = pbch_elements(cell);
  const lte::Bits mib = lte::pack_mib({.prbs = cell.prbs, .phich = cell.phich, .sfn = sfn});
  PbchBits bits;
  convolutional_encode(attach_crc(Crc::crc16, mib, pbch_crc_mask(cell.ports)), bits);
  scramble(cell.pci, bits);

  std::array<Complex, kMaxPbchElements> symbols;
  modulate(lte::Modulation::qpsk, std::span(bits).subspan(sfn % kPbchFrames * elements / kPbchFrames), 1,
           std::span(symbols).first(elements));
  PerPort<std::array<Complex, kMaxPbchElements>> precoded;
  precode(control_precoding(cell), elements, {symbols.data()}, {precoded[0].data(), precoded[1].data()});

  const Complex* next = precoded[port].data();
  for (const ElementRun& run : pbch_runs(cell)) {
    run.holes.spread(next, grid.row(run.symbol).subspan(run.first, run.subcarriers));
    next += run.elements();
  }
}

}  // namespace ebb::phy
