#pragma once

#include "mac/ul_scheduler.h"

namespace ebb::mac {

/// The uplink of one carrier for the UEs that one carrier schedules: itself, or the primary. Each uplink
/// subframe is granted whole from one downlink subframe, that of its processes' PHICHs.
class UlLane {
 public:
  /// `timing` is those UEs' uplink reference configuration.
  UlLane(const Context& context, Carrier& control, lte::Pattern timing);
  UlLane(const UlLane&) = delete;
  UlLane& operator=(const UlLane&) = delete;

  /// Finds the uplink subframes that the subframe being planned grants.
  void begin();
  const UlTargets& targets() const { return targets_; }
  UlGrants& grants() { return grants_; }

  void wish();
  void send();
  /// Last of all: a PHICH is a NACK only where the PRBs were booked again. Any other block is done, or held.
  void send_phichs() const;

 private:
  Carrier& carrier_;
  Carrier& control_;
  lte::Pattern timing_;
  UlTargets targets_;
  UlGrants grants_;
  std::array<UlScheduler, 2> schedulers_;  // Configuration 0 grants two subframes at once.
};

}  // namespace ebb::mac
