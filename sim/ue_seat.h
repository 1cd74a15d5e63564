#pragma once

#include <vector>

#include "sim/settings.h"
#include "sim/watcher.h"
#include "ue/ue.h"

namespace ebb::sim {

/// One software UE in a simulation. It steps in parallel with the others, so what it does is kept here, on the
/// eNB's count of subframes, until it is collected in order.
class UeSeat final : private ue::Observer {
 public:
  UeSeat(const Scenario& scenario, int index, ue::Phy& phy)
      : index_(index), ue_(scenario.cells[0], scenario.ues[index].settings, index, scenario.seed, phy, this) {}

  void step(lte::Tti now) {
    now_ = now;
    deliveries_.clear();
    ue_.step();
  }
  /// Those of the last step.
  std::span<const Delivered> deliveries() const { return deliveries_; }
  /// Moves what the UE radiates in this subframe to `sent`.
  void collect(lte::Tti tti, std::vector<Sent>& sent);

  const ue::Ue& ue() const { return ue_; }

 private:
  void sent(int carrier, lte::Rnti rnti, const lte::UeTransmission& transmission) override;
  void delivered(const ue::DeliveredBlock& block) override;
  /// The subframe nearest to now with this SFN and number.
  lte::Tti on_enb_count(lte::Tti tti) const;

  const int index_;
  lte::Tti now_{};
  std::vector<Sent> sent_;
  std::vector<Delivered> deliveries_;
  ue::Ue ue_;
};

}  // namespace ebb::sim
