#pragma once

#include <algorithm>
#include <array>
#include <atomic>

#include "enb/branch.h"
#include "lte/cell.h"
#include "phy/dsp/aligned.h"
#include "radio/samples.h"

namespace ebb::enb {

/// One carrier's room for subframes of samples. Each is half as large as a core's cache, so both directions
/// take from the same few, lowest first: a downlink subframe is mostly made where the last uplink one lay.
class SamplePool {
 public:
  /// One subframe on each antenna or port.
  class Subframe {
   public:
    std::span<radio::Sample> channel(int index) { return channels_[index]; }
    void give_back() { taken_.store(false, std::memory_order_release); }

   private:
    friend class SamplePool;
    std::array<phy::AlignedVector<radio::Sample>, radio::kMaxChannels> channels_;
    std::atomic<bool> taken_{false};
  };

  explicit SamplePool(const lte::Cell& cell) {
    for (Subframe& subframe : subframes_) {
      for (int i = 0; i < std::max(cell.ports, cell.rx_antennas); ++i)
        subframe.channels_[i].resize(cell.samples_per_subframe());
    }
  }

  /// Safe from any thread. There is one for every slot, so it never has to wait.
  Subframe& take() {
    for (size_t i = 0;; i = (i + 1) % subframes_.size()) {
      if (!subframes_[i].taken_.exchange(true, std::memory_order_acquire)) return subframes_[i];
    }
  }

 private:
  std::array<Subframe, 2 * kSlots + 1> subframes_;  ///< The uplink has a spare slot.
};

}  // namespace ebb::enb
