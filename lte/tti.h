#pragma once

#include <compare>
#include <cstdint>

namespace ebb::lte {

inline constexpr int kSubframesPerFrame = 10;
inline constexpr int kFramesPerCycle = 1024;
inline constexpr int kSubframesPerCycle = kSubframesPerFrame * kFramesPerCycle;
/// The basic time unit Ts is 1/30720 of a subframe (TS 36.211 §4).
inline constexpr int kTsPerSubframe = 30720;
/// In TDD the uplink runs this many Ts ahead of the downlink, N_TAoffset (TS 36.211 §8.1).
inline constexpr int kTddOffsetTs = 624;

/// The remainder that is never negative.
constexpr int modulo(int64_t value, int period) { return static_cast<int>((value % period + period) % period); }

/// A subframe, counted from SFN 0 subframe 0. The count never wraps; only the SFN derived from it does.
class Tti {
 public:
  constexpr Tti() = default;
  constexpr explicit Tti(int64_t count) : count_(count) {}

  constexpr int64_t count() const { return count_; }
  constexpr int subframe() const { return modulo(count_, kSubframesPerFrame); }
  /// 10·SFN + subframe, which is all that the air interface knows of time.
  constexpr int in_cycle() const { return modulo(count_, kSubframesPerCycle); }
  constexpr int sfn() const { return in_cycle() / kSubframesPerFrame; }
  constexpr Tti frame_start() const { return *this - subframe(); }

  constexpr Tti operator+(int64_t subframes) const { return Tti(count_ + subframes); }
  constexpr Tti operator-(int64_t subframes) const { return Tti(count_ - subframes); }
  constexpr int64_t operator-(Tti earlier) const { return count_ - earlier.count_; }
  constexpr Tti& operator++() { return *this = *this + 1; }
  constexpr auto operator<=>(const Tti&) const = default;

 private:
  int64_t count_ = 0;
};

}  // namespace ebb::lte
