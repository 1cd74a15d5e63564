#pragma once

#include <memory>
#include <string>

#include "sim/guests.h"
#include "sim/sample_air.h"
#include "sim/settings.h"
#include "sim/summary.h"
#include "sim/watcher.h"

namespace ebb::sim {

/// A cell and its software UEs in lockstep, under the eyes of the auditor and the ledger. One seed gives one
/// result on any number of threads.
class Simulation {
 public:
  struct Options {
    PhyKind phy = PhyKind::samples;
    int threads = 1;       ///< With 0, one a core.
    std::string record{};  ///< Unless empty, the name of a SigMF recording to make of the samples.
    std::vector<Watcher*> watchers{};
    /// Unless empty, what the UEs take the cells to be: to see what a disagreement does.
    std::vector<lte::Cell> ue_cells{};
    Guests guests{};
    /// If set, it stands between the eNB and the air: to see what a faulty radio does.
    RadioTap tap{};
  };

  Simulation(const Scenario& scenario, const Options& options);
  ~Simulation();

  /// Goes on for this many subframes.
  void run(int64_t subframes);
  /// Completes the recording, and throws if it could not be written.
  void finish();

  /// The next subframe to be run.
  lte::Tti now() const;
  Summary summary() const;
  const ue::Ue& ue(int index) const;
  const upper::TrafficUpper& upper() const;
  const mac::Mac& mac() const;

 private:
  class World;
  std::unique_ptr<World> world_;
};

}  // namespace ebb::sim
