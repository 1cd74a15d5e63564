#pragma once

#include "enb/branch.h"
#include "enb/enb.h"
#include "enb/sample_pool.h"
#include "phy/downlink/transmitter.h"

namespace ebb::enb {

/// One carrier, from a DownlinkRequest to the radio:
///
///     begin -- control and each PDSCH -- modulate, per port -- into order -- send -- Event::Kind::sent
///
/// A subframe whose time has come passes through the rest without being worked on.
class DownlinkBranch {
 public:
  DownlinkBranch(tbb::flow::graph& graph, Events& events, const Carrier& carrier, SamplePool& pool,
                 const AirClock& clock, int places);

  /// Calls come one at a time, in order. `request` must live until the slot is reported sent.
  void start(int slot, const lte::DownlinkRequest& request);
  /// The same work at once and on this thread. It returns the event.
  Event process(int slot, const lte::DownlinkRequest& request);

 private:
  static constexpr int kControl = -1;  ///< The job before the PDSCHs.

  struct Slot {
    SamplePool::Subframe* samples = nullptr;
    const lte::DownlinkRequest* request = nullptr;
    size_t turn = 0;  ///< Its place in the order of sending.
    std::atomic<int> jobs_left{0};
    int64_t made_ns = 0;
  };

  bool is_late(int slot) const { return clock_.has_begun(slots_[slot].request->tti); }
  std::span<radio::Sample> sent_samples(const Slot& work, int port) const;
  void begin(const Job& job, NextStage& next);
  void encode(const Job& job, NextStage& next);
  void modulate(const Job& job, NextStage& next);
  Event send(int slot);

  Events& events_;
  const lte::Cell cell_;
  radio::Radio& radio_;
  SamplePool& pool_;
  const AirClock& clock_;
  phy::DownlinkTransmitter transmitter_;
  std::array<Slot, kSlots> slots_;
  size_t turns_ = 0;
  Stage begin_;
  Stage encode_;
  Stage modulate_;
  tbb::flow::sequencer_node<Job> order_;
  tbb::flow::function_node<Job> send_;
};

}  // namespace ebb::enb
