#pragma once

#include "phy/downlink/epdcch_dmrs.h"
#include "phy/downlink/epdcch_layout.h"
#include "phy/downlink/precoding.h"
#include "phy/dsp/grid.h"

namespace ebb::phy {

/// The DCIs of a request that go on the EPDCCH, from their bits to the grid.
///
/// The standard leaves the precoding of ports 107 to 110 open. Each goes out on one CRS port, at that port's
/// power, which has no direction in which it cancels. The two of a distributed EPDCCH take different ones.
class EpdcchEncoder {
 public:
  /// `layout` must outlive the encoder.
  EpdcchEncoder(const lte::Cell& cell, const EpdcchLayout& layout);

  /// Returns the PRB pairs that carry any. It writes all of their elements after the control region, and no
  /// other.
  lte::PrbSet encode(const lte::DownlinkRequest& request, int cfi, PerPort<Grid>& grids);

 private:
  /// By port: the PRBs that need its pilots.
  using PortPrbs = std::array<lte::PrbSet, kEpdcchPorts>;

  int crs_port(int port, int prb) const;
  void add_dci(const lte::Pdcch& dci, const EpdcchPlace& place, lte::Tti tti, PerPort<Grid>& grids);
  void add_pilots(const EpdcchSubframe& subframe, const lte::EpdcchSet& set, const PortPrbs& used,
                  PerPort<Grid>& grids) const;

  lte::Cell cell_;
  const EpdcchLayout* layout_;
  AlignedVector<Complex> symbols_;
};

}  // namespace ebb::phy
