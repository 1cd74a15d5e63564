#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

#include "enb/enb.h"
#include "sim/guests.h"
#include "sim/summary.h"
#include "upper/core/builtin_core.h"
#include "upper/shared_cell.h"

namespace ebb::sim {

/// A scenario's eNB and core on radios of its own, knowing nothing of its UEs but what comes over the air.
class LiveCell final : private enb::Observer {
 public:
  struct Options {
    enb::Timing timing = enb::Timing::real_time;
    int threads = 0;
    std::vector<enb::Observer*> observers{};
    Guests guests{};
  };

  /// As of the latest frame.
  struct Status {
    int64_t subframes = 0;
    lte::Pattern pattern{};
    int64_t dl_bits = 0;
    int64_t ul_bits = 0;
    int ues = 0;
    int64_t late_subframes = 0;
  };

  /// One radio a cell. They, the scenario and the observers must outlive this.
  LiveCell(const Scenario& scenario, const std::vector<radio::Radio*>& radios, const Options& options);

  /// As Enb::run().
  radio::Fault run(int64_t subframes, const std::atomic<bool>& stop) { return enb_.run(subframes, stop); }

  /// Safe from any thread.
  Status status() const;
  enb::Metrics metrics() const { return enb_.metrics(); }
  /// The core's oldest news. For one thread, which need not be the one that runs the cell.
  std::optional<core::Event> poll_event() { return core_.poll_event(); }
  /// Not while it runs.
  Summary summary() const;
  /// While it runs, only for its observers.
  const mac::Mac& mac() const { return mac_; }
  const upper::TrafficUpper& upper() const { return upper_; }
  const upper::Stack& stack() const { return stack_; }

 private:
  void planned(std::span<const mac::Plan> plans) override;
  void received(int carrier, const lte::UplinkRequest& request,
                const lte::UplinkIndication& indication) override;

  const Scenario& scenario_;
  const std::vector<enb::Observer*> observers_;
  const int connections_;
  std::unique_ptr<core::PacketPort> port_;
  core::BuiltinCore core_;
  upper::Stack stack_;
  upper::TrafficUpper upper_;
  upper::SharedCell both_{stack_, upper_};
  mac::Mac mac_;
  enb::Workers workers_;
  enb::Enb enb_;

  decltype(Summary::frames) frames_{};
  std::atomic<lte::Pattern> pattern_;
  std::atomic<int64_t> dl_bits_{0};
  std::atomic<int64_t> ul_bits_{0};
  std::atomic<int> ues_{0};
};

}  // namespace ebb::sim
