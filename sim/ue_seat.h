#pragma once

#include <vector>

#include "sim/air.h"
#include "sim/settings.h"
#include "sim/watcher.h"
#include "ue/ue.h"

namespace ebb::sim {

/// One software UE in a simulation. It steps in parallel with the others, so what it does is kept here, on the
/// eNB's count of subframes, until it is collected in order.
class UeSeat final : private ue::Observer {
 public:
  UeSeat(const Scenario& scenario, int index, Air& air, const ue::Layers& layers = {});

  void step(lte::Tti now);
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
  const int loss_reach_ms_;
  lte::Tti now_{};
  int64_t losses_ = 0;
  std::optional<lte::Tti> last_loss_{};
  std::vector<Sent> sent_;
  std::vector<Delivered> deliveries_;
  ue::Ue ue_;
};

}  // namespace ebb::sim
