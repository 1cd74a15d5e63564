#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "enb/downlink_branch.h"
#include "enb/uplink_branch.h"

namespace ebb::enb {

/// Where the carriers' branches meet. It is the graph's one serial node: it alone calls the MAC, starts the
/// branches and keeps account of their slots, so none of that needs a lock.
class MacNode {
 public:
  MacNode(tbb::flow::graph& graph, std::span<const Carrier> carriers, mac::Mac& mac, const Workers& workers,
          const Enb::Options& options);

  // For the thread that receives.
  std::span<const std::unique_ptr<UplinkBranch>> uplinks() const { return uplinks_; }
  /// An uplink slot that is free to be received into, or else the spare.
  int free_uplink_slot() const;
  /// Uplink `tti` is in `slot`; the spare stands for no samples.
  void arrive(int slot, lte::Tti tti);

  /// Safe from any thread. It leaves `subframes` to the caller.
  Metrics metrics() const;

 private:
  /// A plan is kept from when it is made until its uplink has been decoded.
  static constexpr int kPlans = 16;

  struct Planned {
    std::optional<lte::Tti> tti{};
    std::vector<mac::Plan> carriers{};
    int readers = 0;  ///< Slots that refer to it.
    bool uplink_due = false;
  };
  /// A subframe in the branches of one direction.
  struct Flight {
    Planned* planned = nullptr;  ///< Null while the slot is free.
    int carriers_left = 0;
    int64_t start_ns = 0;
    int64_t end_ns = 0;
    bool late = false;
  };
  /// The plan that waits for an uplink result.
  struct Pending {
    lte::Tti tti{};
    int64_t start_ns = 0;
  };

  void handle(const Event& event);
  void on_arrived(const Event& event);
  void on_sent(const Event& event);
  void release_samples(int slot);
  bool start_uplink(int slot, lte::Tti tti);
  void finish_uplink(int slot);
  void plan_pending();
  void start_downlink(int slot, Planned& planned, int64_t start_ns);
  /// Tells the observer, and returns how long that took: it is not the eNB's own time.
  template <class Call>
  int64_t observe(const Call& call);

  mac::Mac& mac_;
  Observer* const observer_;
  /// In lockstep, where the carriers divide evenly among the threads, each thread keeps to its own and the
  /// graph is not used. A carrier's megabyte of grids and samples then never has to move between cores.
  const bool by_carrier_;
  AirClock clock_;
  std::array<Planned, kPlans> plans_;
  std::array<Flight, kSlots> uplink_flights_;
  std::array<Flight, kSlots> downlink_flights_;
  std::array<std::atomic<bool>, kSlots + 1> samples_held_{};
  std::optional<Pending> pending_;
  std::optional<lte::Tti> next_plan_;

  std::atomic<int64_t> late_subframes_{0};
  std::atomic<int64_t> lost_uplinks_{0};
  Durations durations_;

  tbb::flow::function_node<Event> node_;
  std::vector<std::unique_ptr<SamplePool>> pools_;
  std::vector<std::unique_ptr<UplinkBranch>> uplinks_;
  std::vector<std::unique_ptr<DownlinkBranch>> downlinks_;
};

}  // namespace ebb::enb
