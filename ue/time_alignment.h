#pragma once

#include <algorithm>
#include <optional>

#include "lte/ue_config.h"

namespace ebb::ue {

/// The timing advance and its timer (TS 36.321 §5.2, TS 36.213 §4.2.3). Commands are in steps of 16 Ts.
class TimeAlignment {
 public:
  bool is_aligned(lte::Tti tti) const { return start_ && tti < *start_ + timer_ms_; }
  /// True once, when the timer has run out.
  bool expire(lte::Tti tti) {
    if (!start_ || is_aligned(tti)) return false;
    stop();
    return true;
  }
  void stop() { start_.reset(); }
  /// The cell has one value for the common and the dedicated timer, so it holds for the running one too.
  void set_timer(int timer_ms) { timer_ms_ = timer_ms; }

  /// From a random access response.
  void set(lte::Tti tti, int steps) {
    pending_.clear();
    steps_ = std::min(steps, kMaxSteps);
    start_ = tti;
  }
  /// From a control element.
  void adjust(lte::Tti tti, int steps) {
    if (!pending_.full()) pending_.push_back({tti + kDelay, steps});
    start_ = tti;
  }

  /// N_TA of an uplink subframe. Subframes come in order.
  int advance_ts(lte::Tti tti) {
    for (const Command& command : pending_) {
      if (command.tti <= tti) steps_ = std::clamp(steps_ + command.steps, 0, kMaxSteps);
    }
    pending_.erase_if([tti](const Command& command) { return command.tti <= tti; });
    return 16 * steps_;
  }

 private:
  struct Command {
    lte::Tti tti{};
    int steps = 0;
  };
  static constexpr int kMaxSteps = 1282;
  static constexpr int kDelay = 6;

  std::optional<lte::Tti> start_{};
  int timer_ms_ = lte::UeResources{}.time_alignment_ms;
  int steps_ = 0;
  lte::Bounded<Command, kDelay> pending_{};
};

}  // namespace ebb::ue
