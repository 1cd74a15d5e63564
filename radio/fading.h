#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "radio/channel.h"
#include "radio/kernels.h"

namespace ebb::radio {

/// A channel's impulse response at the sample rate, as it changes with time.
///
/// Each path of each antenna pair is a sum of sinusoids with the classical Doppler spectrum, which can be had
/// at any time without the times before it. Sums are taken at knots and joined by straight lines, and the
/// response is held over short blocks; each of the two errs by less than −50 dB.
class Fading {
 public:
  Fading(const ChannelSettings& settings, const Link& link, uint64_t seed);

  /// In samples, rising: where the response is not zero.
  std::span<const int> lags() const { return lags_; }
  /// A power of two.
  int block_length() const { return block_length_; }

  /// Moves to the samples from `block`·block_length() on.
  void seek(int64_t block);
  /// One for each lag.
  const Sample* taps(int rx, int tx) const { return &taps_[pair(rx, tx) * lags_.size()]; }

 private:
  static constexpr int kSinusoids = 32;
  static constexpr int kPairs = kMaxChannels * kMaxChannels;
  static constexpr int kInterpolatorTaps = 2 * (Channel::kFadingLatency + 1);

  struct Scatterers {
    std::array<Phase, kSinusoids> phases;
    std::array<Phase, kSinusoids> steps;  // From knot to knot.
  };
  struct Path {
    int first_tap;
    std::array<float, kInterpolatorTaps> weights;
    std::array<Scatterers, kPairs> scatterers;
  };

  int pair(int rx, int tx) const { return rx * tx_antennas_ + tx; }
  void lay_out_paths(ChannelModel model, const Link& link);
  void scatter(double turns_per_knot, uint64_t seed);
  void evaluate(int64_t knot, std::vector<Sample>& taps) const;

  int tx_antennas_;
  int rx_antennas_;
  float tx_correlation_ = 0;
  float rx_correlation_ = 0;
  int block_length_;
  std::vector<Path> paths_;
  std::vector<int> lags_;
  int64_t knot_ = 0;
  std::vector<Sample> before_;  // The taps at knot_,
  std::vector<Sample> after_;   // at the next,
  std::vector<Sample> taps_;    // and in the block.
};

}  // namespace ebb::radio
