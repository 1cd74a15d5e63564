#pragma once

#include <string>

#include "radio/settings.h"

namespace ebb::radio {

/// Asks the host for what a radio's deadlines need, and notes what it refuses.
class RealTime {
 public:
  /// Pins the calling thread and gives it SCHED_FIFO. Threads that it starts from now on inherit both.
  explicit RealTime(const RealtimeSettings& settings);

  /// Call it from the thread that receives, once all memory is allocated and the other threads are running. It
  /// locks the memory, and lifts that thread above the others so that no sample waits for them.
  void engage();

  /// One line on all that was refused and how to allow it, or nothing.
  std::string warning() const;

 private:
  void note(const std::string& refusal);

  RealtimeSettings settings_;
  bool prioritised_ = false;
  std::string refusals_;
};

/// Gives the calling thread ordinary scheduling, as one that writes files should have.
void leave_real_time();

}  // namespace ebb::radio
