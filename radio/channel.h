#pragma once

#include <cstdint>
#include <memory>

#include "radio/samples.h"
#include "radio/settings.h"

namespace ebb::radio {

/// White Gaussian noise. It is a function of seed, channel and time, however the time is cut into calls.
class Noise {
 public:
  /// `power` is per sample, and so per resource element.
  Noise(float power, uint64_t seed);

  /// Overwrites `out`, whose first sample is at `time`, with noise of `rise` times the power.
  void fill(int64_t time, Buffers out, float rise = 1) const;

 private:
  float amplitude_;
  uint64_t seed_;
};

/// The noise power that a signal of power 1 stands `snr_db` above.
float noise_power(float snr_db);

enum class Direction { downlink, uplink };

/// The two ends of a channel.
struct Link {
  int sample_rate = 0;
  Direction direction = Direction::uplink;  ///< Says which end has the eNB's antenna correlation.
  int tx_antennas = 1;
  int rx_antennas = 1;
  float gain = 1;  ///< In amplitude: the root mean square of each antenna pair's response.
};

/// Delay, fading and frequency offset (TS 36.104 Annex B), without the noise: `snr_db` is not looked at.
///
/// The response is a function of seed and time alone, so calls may come in any order and silence needs none.
/// To receive a subframe, Noise::fill() the output and add() each transmission that reaches into it. One thread
/// at a time; only the constructor allocates.
class Channel {
 public:
  /// The filters that put a fading model's taps between samples are causal, and delay all taps by this many
  /// samples. Without fading there is no filter.
  static constexpr int kFadingLatency = 3;

  Channel(const ChannelSettings& settings, const Link& link, uint64_t seed);
  Channel(Channel&&) noexcept;
  Channel& operator=(Channel&&) noexcept;
  ~Channel();

  /// Adds to `out`, which starts at `out_time`, what arrives there of `in`, sent from `in_time` on.
  void add(int64_t in_time, ConstBuffers in, int64_t out_time, Buffers out);

  /// A sample sent at t arrives from t + delay() to t + delay() + spread().
  int delay() const;
  int spread() const;

 private:
  class Filter;
  std::unique_ptr<Filter> filter_;
};

}  // namespace ebb::radio
