#include "phy/downlink/element_mapper.h"

namespace ebb::phy {

ElementMapper::ElementMapper(const lte::Cell& cell) : ports_(cell.ports) {
  for (int port = 0; port < ports_; ++port) precoded_[port].resize(cell.subcarriers());
}

void ElementMapper::map(const ElementRun& run, const Precoding& precoding,
                        const PerCodeword<const Complex*>& codewords, PerPort<Grid>& grids) {
  PerPort<Complex*> out{};
  for (int port = 0; port < ports_; ++port) {
    out[port] = run.holes.empty() ? &grids[port].at(run.symbol, run.first) : precoded_[port].data();
  }
  precode(precoding, run.elements(), codewords, out);
  if (run.holes.empty()) return;
  for (int port = 0; port < ports_; ++port) {
    run.holes.spread(out[port], grids[port].row(run.symbol).subspan(run.first, run.subcarriers));
  }
}

}  // namespace ebb::phy
