#pragma once

#include "enb/branch.h"
#include "enb/enb.h"
#include "enb/sample_pool.h"
#include "phy/uplink/receiver.h"

namespace ebb::enb {

/// One carrier, from the radio to an UplinkIndication:
///
///     start -+- demodulate, per antenna -- PUCCH, SRS and each PUSCH -+- Event::Kind::decoded
///            +- PRACH ------------------------------------------------+
class UplinkBranch {
 public:
  /// A slot for samples that nothing will decode.
  static constexpr int kSpareSlot = kSlots;

  /// At most `concurrency` tasks decode at one time; `places` is Workers::places().
  UplinkBranch(tbb::flow::graph& graph, Events& events, const Carrier& carrier, SamplePool& pool, int ue_slots,
               int places, int concurrency);

  /// Returns the radio's first whole subframe.
  lte::Tti start_radio() { return first_subframe_from(radio_.start()); }
  bool leads_downlink() const { return advance_ > 0; }
  /// Waits for the samples of a subframe.
  radio::Reception receive(int slot, lte::Tti tti);
  /// Lets go of them. The spare slot keeps its own, since it may be received into at any time.
  void release(int slot);
  /// The first uplink subframe that starts no earlier than this time of the radio.
  lte::Tti first_uplink_from(int64_t time) const { return first_subframe_from(time + advance_); }

  /// `request` must live until the slot is reported decoded.
  void start(int slot, const lte::UplinkRequest& request);
  /// The same work at once and on this thread, with no event.
  void process(int slot, const lte::UplinkRequest& request);
  const lte::UplinkIndication& indication(int slot) const { return slots_[slot].indication; }

 private:
  /// The jobs beside the PUSCHs.
  static constexpr int kPucch = -1;
  static constexpr int kSrs = -2;

  struct Slot {
    SamplePool::Subframe* samples = nullptr;
    phy::UplinkSamples view{};
    const lte::UplinkRequest* request = nullptr;
    lte::UplinkIndication indication{};
    std::atomic<int> antennas_left{0};
    std::atomic<int> jobs_left{0};
  };

  lte::Tti first_subframe_from(int64_t time) const;
  void demodulate(const Job& job, NextStage& next);
  void decode(const Job& job);
  void finish_job(int slot);

  Events& events_;
  radio::Radio& radio_;
  SamplePool& pool_;
  const int antennas_;
  const int samples_;
  const int advance_;  ///< N_TAoffset, in samples.
  phy::UplinkReceiver receiver_;
  std::array<Slot, kSlots + 1> slots_;
  Stage demodulate_;
  tbb::flow::function_node<Job> decode_;
  tbb::flow::function_node<int> prach_;  ///< Serial, since a preamble may span subframes.
};

}  // namespace ebb::enb
