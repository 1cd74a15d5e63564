#pragma once

#include "phy/downlink/pilots.h"
#include "phy/dsp/fft.h"

namespace ebb::phy {

/// The subcarrier spacing, in the reciprocal of the unit of delays.
inline constexpr float kSubcarrierMhz = 0.015F;

/// The channel's power against delay, over all the pilots of a subframe. Delays are in microseconds, and since
/// pilots are 90 kHz apart they repeat every 11.1.
class DelayProfile {
 public:
  /// Of `cell`, only the bandwidth counts.
  explicit DelayProfile(const lte::Cell& cell);

  void measure(const Pilots& pilots);

  /// On one pilot. It is rough, but needs no knowledge of the channel.
  float noise() const { return noise_; }

  struct Window {
    float centre_us = 0;
    float width_us = 0;
  };
  /// The shortest that holds every path that stands out of the noise.
  Window window() const;
  /// The delay of the earliest strong path.
  float first_path_us() const;

 private:
  int bins() const { return ifft_.size(); }
  float at(int bin) const { return power_[lte::modulo(bin, bins())]; }
  float delay_us(float bin) const;

  Fft ifft_;
  float resolution_;  ///< In bins.
  AlignedVector<Complex> taper_;
  AlignedVector<Complex> tapered_;
  AlignedVector<Complex> response_;
  AlignedVector<float> power_;
  AlignedVector<float> sorted_;
  float noise_ = 0;
  float threshold_ = 0;
  int peak_ = 0;
};

}  // namespace ebb::phy
