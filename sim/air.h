#pragma once

#include "enb/metrics.h"
#include "ue/phy.h"

namespace ebb::sim {

/// All that lies between the MAC and the logic of the software UEs. Step n of a simulation is step_enb(n), and
/// then one step of every UE, in parallel, in which its PHY takes in subframe n.
class Air {
 public:
  virtual ~Air() = default;

  /// `place` counts through the UE's own `carriers`.
  virtual ue::Phy& ue_phy(int ue, int place) = 0;

  /// Has the MAC plan subframes `first` to `first` + 3. The first step is then `first`.
  virtual void start(lte::Tti first) = 0;
  /// Gives the MAC uplink `tti`, has it plan `tti` + 4, and tells an enb::Observer after each.
  virtual void step_enb(lte::Tti tti) = 0;
  /// Completes any file.
  virtual void finish() {}

  /// With the eNB's own processing time a subframe.
  virtual enb::Metrics metrics() const = 0;
};

}  // namespace ebb::sim
