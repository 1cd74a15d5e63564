#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <span>

#include "enb/metrics.h"
#include "enb/observer.h"
#include "enb/workers.h"
#include "mac/mac.h"
#include "radio/radio.h"

namespace ebb::enb {

enum class Timing {
  /// The radio waits for the eNB, as the loopback, ZeroMQ and file radios can. Each subframe is finished before
  /// the next is received, so nothing is late and the result is the same on any number of threads.
  lockstep,
  /// The radio's clock waits for nobody. Subframes overlap, the MAC goes on without an uplink result that is
  /// not there when the next subframe has arrived, and a downlink subframe that is past its time is skipped.
  real_time,
};

struct Carrier {
  lte::Cell cell{};
  radio::Radio* radio = nullptr;
};

/// The base station: the flow graph that takes each subframe from the radios through the PHY and the MAC, and
/// back. It allocates only when it is made, and all that it is given must outlive it.
class Enb {
 public:
  struct Options {
    Timing timing = Timing::lockstep;
    int ue_slots = 1;  ///< mac::ue_slots() of the MAC's settings.
    Observer* observer = nullptr;
  };

  /// Real time needs workers whose caller waits.
  Enb(std::span<const Carrier> carriers, mac::Mac& mac, Workers& workers, const Options& options);
  ~Enb();

  /// For a caller of step(): makes `first` the first subframe. In lockstep it sends the four subframes that no
  /// uplink precedes.
  void start(lte::Tti first);
  /// Receives uplink `tti` and sends downlink `tti` + 4; in real time it returns once that work has begun.
  /// Each call is for a later subframe than the last, and those left out count as late.
  radio::Fault step(lte::Tti tti);
  /// Starts the radios and steps by their timestamps until `subframes` of air time have passed, `stop` is set
  /// or a radio's fault is final. Returns that fault, or none, when nothing is in flight. The caller stops the
  /// radios.
  radio::Fault run(int64_t subframes, const std::atomic<bool>& stop);

  /// Safe from any thread.
  Metrics metrics() const;

 private:
  class Graph;
  std::unique_ptr<Graph> graph_;
};

}  // namespace ebb::enb
