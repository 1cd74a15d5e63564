#pragma once

#include "phy/downlink/channel_estimator.h"
#include "phy/downlink/epdcch_dmrs.h"

namespace ebb::phy {

/// The channel of one EPDCCH port in one PRB pair, from its DMRS. The CRS tells only the noise, the delays and
/// the rate of change that the Wiener filters are made for (TS 36.213 §9.1.4.2).
class DmrsEstimator {
 public:
  DmrsEstimator(const lte::Cell& cell, const DmrsPattern& pattern, int symbols, const ChannelEstimator& crs);

  /// Both arrays hold the pair symbol by symbol.
  void estimate(const DmrsSequence& sequence, int port, int prb, const Complex* received,
                Complex* channel) const;
  /// With the error that noise leaves in the estimates.
  float effective_noise() const { return effective_noise_; }

 private:
  using Row = std::array<Complex, lte::kSubcarriersPerPrb>;
  static constexpr int kMaxSymbols = 14;

  DmrsPattern pattern_;
  int symbols_;
  Row ramp_{};  ///< The channel of one path at the mean delay.
  /// By the first pilot's subcarrier, then the subcarrier estimated.
  std::array<std::array<std::array<float, DmrsPattern::kMaxColumns>, lte::kSubcarriersPerPrb>, 3>
      frequency_weights_{};
  std::array<std::array<float, DmrsPattern::kMaxCouples>, kMaxSymbols> time_weights_{};
  float effective_noise_ = 1;
};

}  // namespace ebb::phy
