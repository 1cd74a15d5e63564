#pragma once

#include <algorithm>
#include <cmath>

#include "lte/tti.h"

namespace ebb::mac {

/// Keeps one UE's uplink in time (TS 36.213 §4.2.3), and follows its timeAlignmentTimer (TS 36.321 §5.2).
class TimeAlignment {
 public:
  TimeAlignment() = default;
  /// After a random access response in `tti`.
  TimeAlignment(int timer_ms, lte::Tti tti) : timer_ms_(timer_ms), aligned_(tti) {}

  /// Errs early, so that nothing booked while it is true falls after the UE's timer has run out.
  bool is_aligned(lte::Tti now) const { return now < aligned_ + timer_ms_ - kLongestBookingMs; }

  void measure(lte::Tti tti, float late_ts) {
    if (commanding_ || tti < settled_ || !std::isfinite(late_ts)) return;
    measurements_ = std::min(measurements_ + 1, kMostMeasurements);
    late_ts_ += (late_ts - late_ts_) / static_cast<float>(measurements_);
  }
  void on_traffic(lte::Tti tti) { traffic_ = tti; }
  /// A UE whose timer is running ignores the advance in a contention-based response, so its state is unknown.
  void on_doubt() { doubt_ = true; }

  bool wants_command(lte::Tti now) const {
    if (commanding_) return false;
    const bool in_use = traffic_ > aligned_ + timer_ms_ / 4;
    const bool off = measurements_ == kMostMeasurements && std::abs(late_ts_) > kToleranceTs;
    return doubt_ || off || (in_use && now > aligned_ + timer_ms_ / 2);
  }
  /// The steps to send. No other command follows until on_command_settled().
  int command() {
    commanding_ = true;
    return measurements_ == kMostMeasurements ? static_cast<int>(std::lround(late_ts_ / kStepTs)) : 0;
  }
  void on_command_settled(bool acknowledged, lte::Tti first_sent, lte::Tti now) {
    if (acknowledged) aligned_ = std::max(aligned_, first_sent);
    doubt_ = doubt_ && !acknowledged;
    commanding_ = false;
    measurements_ = 0;
    late_ts_ = 0;
    settled_ = now + kAdjustmentDelayMs;
  }

 private:
  static constexpr int kLongestBookingMs = 20;
  static constexpr int kAdjustmentDelayMs = 6;
  static constexpr int kMostMeasurements = 6;
  static constexpr float kStepTs = 16;
  static constexpr float kToleranceTs = 14;

  int timer_ms_ = 0;
  lte::Tti aligned_{};
  lte::Tti traffic_{};
  lte::Tti settled_{};
  float late_ts_ = 0;
  int measurements_ = 0;
  bool commanding_ = false;
  bool doubt_ = false;
};

}  // namespace ebb::mac
