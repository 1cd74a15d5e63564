#pragma once

#include <cstdint>
#include <limits>

namespace ebb::rlc {

/// A timer on the clock that an entity is given.
class Timer {
 public:
  void start(int64_t now_ms, int duration_ms) { deadline_ms_ = now_ms + duration_ms; }
  void stop() { deadline_ms_ = kStopped; }
  bool running() const { return deadline_ms_ != kStopped; }
  /// True once, which stops it.
  bool expires(int64_t now_ms) {
    if (now_ms < deadline_ms_) return false;
    stop();
    return true;
  }

 private:
  static constexpr int64_t kStopped = std::numeric_limits<int64_t>::max();
  int64_t deadline_ms_ = kStopped;
};

}  // namespace ebb::rlc
