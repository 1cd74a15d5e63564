#pragma once

// What the graph's per-carrier branches share with the MAC's node.

#include <oneapi/tbb/flow_graph.h>

#include <atomic>
#include <limits>

#include "lte/tti.h"

namespace ebb::enb {

/// How many subframes each direction may have in flight. Work takes the first free slot, so in lockstep all of
/// it goes through one, which stays in the cache.
inline constexpr int kSlots = 4;
/// The MAC and the downlink have a deadline, and go before any uplink work that is waiting.
inline constexpr tbb::flow::node_priority_t kUrgent = 1;

/// A piece of one subframe's work.
struct Job {
  int slot = 0;
  int index = 0;  ///< Which antenna, port or entry of the request.
};
/// A node that makes any number of jobs for the next.
using Stage = tbb::flow::multifunction_node<Job, std::tuple<Job>>;
using NextStage = Stage::output_ports_type;

/// News for the MAC's node.
struct Event {
  enum class Kind {
    arrived,  ///< Every carrier's samples of `tti` are in an uplink slot, or were dropped for want of one.
    decoded,  ///< One carrier has finished with an uplink slot.
    sent,     ///< One carrier has finished with a downlink slot.
  };

  Kind kind = Kind::arrived;
  int slot = 0;
  lte::Tti tti{};
  int64_t time_ns = 0;  ///< When the samples had arrived, or were made.
  bool late = false;    ///< The downlink did not leave in time.
};
using Events = tbb::flow::receiver<Event>;

/// The radio's time, as far as the graph knows it.
class AirClock {
 public:
  /// All of this uplink subframe has been received.
  void advance(lte::Tti tti) { received_ = tti.count(); }
  bool has_begun(lte::Tti tti) const { return received_ >= tti.count() - 1; }

 private:
  std::atomic<int64_t> received_{std::numeric_limits<int64_t>::min()};
};

}  // namespace ebb::enb
