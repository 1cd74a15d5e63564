#pragma once

#include <vector>

#include "phy/downlink/delay_profile.h"
#include "phy/downlink/frequency_filter.h"

namespace ebb::phy {

/// The channel and the noise of one subframe, from its CRS alone. It measures the delay spread and the rate of
/// change, then Wiener-filters to suit them: along frequency at once, and along time on demand.
class ChannelEstimator {
 public:
  /// Of `cell`, only the bandwidth and the ports are kept. The bandwidth may be the middle of a wider grid.
  ChannelEstimator(const lte::Cell& cell, int antennas);

  /// From the first `symbols` symbols.
  void estimate(const lte::Cell& cell, lte::Tti tti, int symbols, ReceivedGrid& grid);

  int antennas() const { return pilots_.antennas(); }
  int subcarriers() const { return subcarriers_; }
  /// On one resource element; always above 0.
  float noise() const { return noise_; }
  /// The same with the error that noise leaves in the estimates, which is what an equaliser has to bear.
  float effective_noise() const { return effective_noise_; }
  /// The CRS's power over the noise, as a mean over ports and antennas.
  float snr() const;
  bool has_signal() const;
  /// The channel's correlation over the spacing of the pilots, and over a slot. Neither is 0.
  Complex frequency_correlation() const;
  float time_correlation() const { return 1 - decorrelation_; }

  /// The channel of out.size() subcarriers from `first` on.
  void interpolate(int antenna, int port, int symbol, int first, std::span<Complex> out) const;

 private:
  static constexpr int kMaxSymbols = 14;

  /// Means over the pilots.
  struct Fit {
    float residual = 0;  ///< The power that the frequency filter took out.
    float change = 0;    ///< That of the difference between its outputs a slot apart.
  };

  void set_noise(float noise);
  void centre_on(float delay_us);
  Fit filter_rows(const lte::Cell& cell);
  /// Returns its mean gain for noise.
  float design_time_filter(const lte::Cell& cell, int symbols, float change, float row_noise);

  int subcarriers_;
  Pilots pilots_;
  DelayProfile profile_;
  std::vector<FrequencyFilter> filters_;  ///< By the subcarrier of the first pilot.
  AlignedVector<Complex> ramp_;           ///< The channel of one path in the middle of the delay window.
  AlignedVector<Complex> pilot_ramp_;
  AlignedVector<Complex> centred_;
  std::vector<std::array<AlignedVector<Complex>, kCrsSymbols>> rows_;  ///< By link, filtered along frequency.
  std::array<std::array<float, kCrsSymbols>, kMaxSymbols> time_weights_{};
  float decorrelation_ = 0;
  float noise_ = 1;
  float effective_noise_ = 1;
};

}  // namespace ebb::phy
