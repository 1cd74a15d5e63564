#include "phy/downlink/channel_estimator.h"

#include <algorithm>
#include <cmath>

#include "phy/downlink/wiener.h"

namespace ebb::phy {
namespace {

constexpr float kMaxSnr = 1e5F;
constexpr float kMinSnr = 1e-3F;
constexpr float kMinNoise = 1e-30F;
/// Noise alone is this coherent in one subframe of 400.
constexpr float kSignalCoherence = 6;
/// One less the channel's correlation over a slot: where DwPTS is too short to tell (a Doppler shift of 100
/// Hz), and the most that is believed.
constexpr float kAssumedDecorrelation = 0.025F;
constexpr float kMaxDecorrelation = 0.8F;

}  // namespace

ChannelEstimator::ChannelEstimator(const lte::Cell& cell, int antennas)
    : subcarriers_(cell.subcarriers()),
      pilots_(cell, antennas),
      profile_(cell),
      ramp_(subcarriers_),
      pilot_ramp_(pilots_per_symbol(cell)),
      centred_(pilots_per_symbol(cell)),
      rows_(pilots_.links()) {
  for (int first = 0; first < kPilotSpacing; ++first) filters_.emplace_back(subcarriers_, first);
  for (auto& rows : rows_) rows.fill(AlignedVector<Complex>(subcarriers_));
}

void ChannelEstimator::estimate(const lte::Cell& cell, lte::Tti tti, int symbols, ReceivedGrid& grid) {
  pilots_.extract(cell, tti, symbols, grid);
  profile_.measure(pilots_);
  set_noise(profile_.noise());

  const DelayProfile::Window window = profile_.window();
  centre_on(window.centre_us);
  // The filter along time takes out more noise, so this one can afford to distort less.
  const float design_snr = snr() * static_cast<float>(pilots_.rows()) / 2;
  FrequencyFilter::NoiseGains gains;
  for (const int port : {0, 1})
    gains = filters_[first_pilot(cell, port, 0)].select(window.width_us, design_snr);

  const Fit fit = filter_rows(cell);
  set_noise(fit.residual / gains.removed);
  const float time_gain = design_time_filter(cell, symbols, fit.change, noise_ * gains.kept);
  effective_noise_ = noise_ * (1 + gains.kept * time_gain * static_cast<float>(cell.ports));
}

float ChannelEstimator::snr() const { return std::max(pilots_.mean_power() / noise_ - 1, kMinSnr); }

bool ChannelEstimator::has_signal() const { return pilots_.coherence() > kSignalCoherence; }

Complex ChannelEstimator::frequency_correlation() const {
  const Complex correlation = pilots_.neighbour_correlation() / (snr() * noise_);
  return std::polar(std::clamp(std::abs(correlation), 1 - kMaxDecorrelation, 1.0F), std::arg(correlation));
}

void ChannelEstimator::interpolate(int antenna, int port, int symbol, int first, std::span<Complex> out) const {
  std::array<const Complex*, kCrsSymbols> rows{};
  for (int index = 0; index < pilots_.rows(); ++index)
    rows[index] = &rows_[pilots_.link(antenna, port)][index][first];
  weighted_sum(static_cast<int>(out.size()), std::span(rows).first(pilots_.rows()),
               time_weights_[symbol].data(), out.data());
}

void ChannelEstimator::set_noise(float noise) {
  noise_ = std::max({noise, pilots_.mean_power() / kMaxSnr, kMinNoise});
}

void ChannelEstimator::centre_on(float delay_us) {
  const int half = subcarriers_ / 2;
  const double step = -delay_us * kSubcarrierMhz;
  std::fill_n(ramp_.begin(), half, Complex(1));
  rotate(std::span(ramp_).first(half), 0, step, ramp_.data());
  set_zero(std::span(ramp_).last(half));
  accumulate(std::span(ramp_).first(half), phasor(step * (half + 1)), &ramp_[half]);  // One more step, over DC.
}

ChannelEstimator::Fit ChannelEstimator::filter_rows(const lte::Cell& cell) {
  const int count = pilots_per_symbol(cell);
  Fit fit;
  for (int link = 0; link < pilots_.links(); ++link) {
    for (int index = 0; index < pilots_.rows(); ++index) {
      const int first = first_pilot(cell, pilots_.port(link), crs_symbol(cell, index));
      const std::span<const Complex> pilots = pilots_.row(link, index);
      AlignedVector<Complex>& row = rows_[link][index];
      for (int i = 0; i < count; ++i) pilot_ramp_[i] = ramp_[first + i * kPilotSpacing];
      multiply_conjugate(pilots, pilot_ramp_.data(), centred_.data());
      filters_[first].apply(centred_.data(), row.data());
      multiply(row, ramp_.data(), row.data());

      const AlignedVector<Complex>& slot_before = rows_[link][index < 2 ? index : index - 2];
      for (int i = 0, k = first; i < count; ++i, k += kPilotSpacing) {
        fit.residual += power(pilots[i] - row[k]);
        fit.change += power(row[k] - slot_before[k]);
      }
    }
  }
  fit.residual /= static_cast<float>(pilots_.links() * count * pilots_.rows());
  fit.change /= static_cast<float>(pilots_.links() * count * std::max(pilots_.rows() - 2, 1));
  return fit;
}

float ChannelEstimator::design_time_filter(const lte::Cell& cell, int symbols, float change, float row_noise) {
  const float signal = snr() * noise_;
  decorrelation_ = pilots_.rows() > 2 ? std::clamp((change / 2 - row_noise) / signal, 0.0F, kMaxDecorrelation)
                                      : kAssumedDecorrelation;
  // A Gaussian Doppler spectrum that fits it.
  const double decay = std::log1p(-decorrelation_) / std::pow(cell.symbols_per_slot(), 2);
  std::array<double, kMaxSymbols> by_distance{};
  for (int distance = 0; distance < kMaxSymbols; ++distance)
    by_distance[distance] = std::exp(decay * distance * distance);
  const auto correlation = [&by_distance](int distance) { return by_distance[std::abs(distance)]; };

  std::array<int, kCrsSymbols> places{};
  for (int index = 0; index < kCrsSymbols; ++index) places[index] = crs_symbol(cell, index);
  const Wiener<kCrsSymbols, decltype(correlation)> wiener(places, pilots_.rows(), correlation,
                                                          row_noise / signal);
  float gain = 0;
  for (int symbol = 0; symbol < cell.symbols(); ++symbol) {
    const auto weights = wiener.weights(symbol);
    for (int index = 0; index < kCrsSymbols; ++index) {
      const float weight = time_weights_[symbol][index] = static_cast<float>(weights[index]);
      if (symbol < symbols) gain += weight * weight;
    }
  }
  return gain / static_cast<float>(symbols);
}

}  // namespace ebb::phy
