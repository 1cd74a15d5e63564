#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "radio/buffers.h"

namespace ebb::radio {

/// The latest transmissions of one sender. One thread writes and any number read, and none ever waits.
class BurstStore {
 public:
  static constexpr int kSlots = 16;

  /// A burst has at most `capacity` samples.
  BurstStore(int channels, int capacity) {
    for (Slot& slot : slots_) slot.samples = Storage(channels, capacity);
  }

  /// Replaces the oldest burst by what `fill` writes into the Buffers that it is given. Fails if a reader has
  /// stalled in that oldest one.
  template <class Fill>
  bool write(int64_t time, int count, Fill fill) {
    Slot& slot = slots_[next_];
    next_ = (next_ + 1) % kSlots;
    int idle = 0;
    if (!slot.users.compare_exchange_strong(idle, kWriter)) return false;
    fill(Buffers(slot.samples.spans(0, count)));
    slot.begin = time;
    slot.end = time + count;
    slot.users -= kWriter;
    return true;
  }

  /// Calls `visit`(time, ConstBuffers) for each burst that has samples in [`from`, `to`).
  template <class Visit>
  void read(int64_t from, int64_t to, Visit visit) {
    for (Slot& slot : slots_) {
      // Looking first keeps readers out of the slot that the writer wants next.
      if (!slot.overlaps(from, to)) continue;
      if (slot.users++ >= 0 && slot.overlaps(from, to)) {
        visit(slot.begin.load(), ConstBuffers(slot.samples.view(0, slot.end - slot.begin)));
      }
      --slot.users;
    }
  }

 private:
  static constexpr int kWriter = -(1 << 30);

  struct Slot {
    bool overlaps(int64_t from, int64_t to) const {
      return std::max(begin.load(), from) < std::min(end.load(), to);
    }

    std::atomic<int> users{0};  // Readers, plus kWriter while it is written.
    std::atomic<int64_t> begin{0};
    std::atomic<int64_t> end{0};
    Storage samples;
  };

  std::array<Slot, kSlots> slots_;
  int next_ = 0;
};

}  // namespace ebb::radio
