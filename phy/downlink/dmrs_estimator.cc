#include "phy/downlink/dmrs_estimator.h"

#include <cmath>

#include "phy/downlink/wiener.h"

namespace ebb::phy {
namespace {

/// A correlation that falls as a Gaussian, and has `value` at the distance `reference`.
auto gaussian(double value, double reference) {
  return [decay = std::log(value) / (reference * reference)](int distance) {
    return std::exp(decay * distance * distance);
  };
}

/// Returns their gain for noise.
template <size_t N>
float keep(const std::array<double, N>& weights, std::array<float, N>& kept) {
  float gain = 0;
  for (size_t i = 0; i < N; ++i) {
    kept[i] = static_cast<float>(weights[i]);
    gain += kept[i] * kept[i];
  }
  return gain;
}

}  // namespace

DmrsEstimator::DmrsEstimator(const lte::Cell& cell, const DmrsPattern& pattern, int symbols,
                             const ChannelEstimator& crs)
    : pattern_(pattern), symbols_(symbols) {
  const Complex across = crs.frequency_correlation();
  for (int k = 0; k < lte::kSubcarriersPerPrb; ++k)
    ramp_[k] = phasor(static_cast<double>(turns(across)) * k / kPilotSpacing);

  // A couple halves the noise, and the filter along time takes out more.
  const double noise = 0.5 / crs.snr();
  const auto along_frequency = gaussian(std::abs(across), kPilotSpacing);
  float frequency_gain = 0;
  for (const int other : {0, 1}) {
    const int port = pattern.is_extended() ? 0 : 2 * other;
    std::array<int, DmrsPattern::kMaxColumns> places{};
    for (int column = 0; column < pattern.columns(); ++column)
      places[column] = pattern.subcarrier(port, other, column);
    const Wiener<DmrsPattern::kMaxColumns, decltype(along_frequency)> wiener(
        places, pattern.columns(), along_frequency, noise / pattern.couples());
    for (int k = 0; k < lte::kSubcarriersPerPrb; ++k) {
      frequency_gain +=
          keep(wiener.weights(k), frequency_weights_[places[0]][k]) / (2 * lte::kSubcarriersPerPrb);
    }
  }

  // In half symbols, as a couple stands for the time between its two.
  const auto along_time = gaussian(crs.time_correlation(), 2 * cell.symbols_per_slot());
  const Wiener<DmrsPattern::kMaxCouples, decltype(along_time)> wiener(
      {2 * pattern.symbol(0) + 1, 2 * pattern.symbol(1) + 1}, pattern.couples(), along_time,
      noise * frequency_gain);
  float time_gain = 0;
  for (int symbol = 0; symbol < symbols; ++symbol)
    time_gain += keep(wiener.weights(2 * symbol), time_weights_[symbol]) / static_cast<float>(symbols);
  effective_noise_ = crs.noise() * (1 + frequency_gain * time_gain / 2);
}

void DmrsEstimator::estimate(const DmrsSequence& sequence, int port, int prb, const Complex* received,
                             Complex* channel) const {
  constexpr int kWidth = lte::kSubcarriersPerPrb;
  std::array<Row, DmrsPattern::kMaxCouples> rows{};
  for (int couple = 0; couple < pattern_.couples(); ++couple) {
    const auto& weights = frequency_weights_[pattern_.subcarrier(port, couple, 0)];
    for (int column = 0; column < pattern_.columns(); ++column) {
      const int subcarrier = pattern_.subcarrier(port, couple, column);
      const Complex* element = received + pattern_.symbol(couple) * kWidth + subcarrier;
      const auto [first, second] = sequence.pilots(port, prb, couple, column);
      const Complex sample = 0.5F * (element[0] * std::conj(first) + element[kWidth] * std::conj(second)) *
                             std::conj(ramp_[subcarrier]);
      for (int k = 0; k < kWidth; ++k) rows[couple][k] += weights[k][column] * sample;
    }
    for (int k = 0; k < kWidth; ++k) rows[couple][k] *= ramp_[k];
  }
  for (int symbol = 0; symbol < symbols_; ++symbol) {
    const auto [early, late] = time_weights_[symbol];
    for (int k = 0; k < kWidth; ++k) *channel++ = early * rows[0][k] + late * rows[1][k];
  }
}

}  // namespace ebb::phy
