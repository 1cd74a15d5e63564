#pragma once

#include <atomic>

#include "enb/bounded_queue.h"
#include "sim/watcher.h"
#include "tools/report/events.h"
#include "upper/traffic_upper.h"

namespace ebb::upper {
class Stack;
}

namespace ebb::report {

enum class Detail {
  statistics,  ///< Enough for the table by UE.
  everything,
};

/// The report's one part on the TTI path. It copies events into a bounded queue, and counts those that do not
/// fit: it never waits, locks or allocates.
class Collector final : public sim::Watcher {
 public:
  /// The cells must outlive it.
  Collector(std::span<const lte::Cell> cells, Detail detail) : cells_(cells), detail_(detail) {}

  /// Names the MAC that it observes, and the layers that know who its UEs are. Not while the cell runs.
  void attach(const mac::Mac& mac, const upper::TrafficUpper& upper, const upper::Stack* stack = nullptr);
  /// Takes every UE's final statistics, once the cell has stopped.
  void flush();

  void planned(std::span<const mac::Plan> plans) override;
  void received(int carrier, const lte::UplinkRequest& request,
                const lte::UplinkIndication& indication) override;

  /// For one thread at a time.
  std::optional<Event> pop() { return queue_.try_pop(); }
  int64_t dropped() const { return dropped_; }

 private:
  /// About 150 ms of a cell with hundreds of busy UEs.
  static constexpr int kCapacity = 1 << 15;

  void push(const Event& event);
  void push_downlink(int carrier, const lte::DownlinkRequest& request);
  /// Of every `stride`-th UE from `first` on.
  void push_ues(int first, int stride);
  std::optional<Label> label_of(lte::Rnti rnti) const;

  const std::span<const lte::Cell> cells_;
  const Detail detail_;
  const mac::Mac* mac_ = nullptr;
  const upper::TrafficUpper* upper_ = nullptr;
  const upper::Stack* stack_ = nullptr;
  lte::Tti now_{};  ///< The first subframe whose uplink is still to come.
  enb::BoundedQueue<Event> queue_{kCapacity};
  std::atomic<int64_t> dropped_{0};
};

}  // namespace ebb::report
