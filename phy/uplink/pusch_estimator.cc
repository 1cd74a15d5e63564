#include "phy/uplink/pusch_estimator.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "phy/dsp/vector_math.h"
#include "phy/uplink/kernels.h"

namespace ebb::phy {
namespace {

constexpr float kTwoPi = 2 * std::numbers::pi_v<float>;

// The delays that are searched, in Ts: 5 µs early to 10 µs late.
constexpr int kEarliestTs = -160;
constexpr int kLatestTs = 320;
constexpr int kSearchStepTs = 32;
constexpr int kLags = 8;

// What to expect of a UE that follows the cell's timing and frequency. Estimates that are less certain than
// this are drawn towards zero.
constexpr float kUsualDelayTs = 24;
constexpr float kUsualTurn = 0.03F;

/// The significance that a DMRS needs. Noise alone passes for one about once in 200 on one PRB, and less often
/// on more, where there is energy to spare.
float presence_threshold(int prbs) { return std::min(2.7F + 0.6F * std::log2(static_cast<float>(prbs)), 4.5F); }
/// What it needs on top if its channel is not flat and steady, which leaves noise more ways to look like it.
constexpr float kUnsteady = 0.7F;

/// The weight of an estimate with this variance against a prior of zero with this deviation.
float trust(float variance, float usual) { return usual * usual / (usual * usual + variance); }

/// The Wiener weight for `count` values of this mean power over the noise, less `doubt` standard deviations.
float wiener_weight(float power, float count, float doubt) {
  const float floor = 1 + doubt / std::sqrt(count);
  return power > floor ? 1 - floor / power : 0;
}

}  // namespace

PuschEstimator::PuschEstimator(const lte::Cell& cell, const ReferenceSignals& references)
    : cell_(cell),
      references_(references),
      forward_(cell, 2 * lte::kSubcarriersPerPrb, Fft::Direction::forward),
      inverse_(cell, 2 * lte::kSubcarriersPerPrb, Fft::Direction::inverse),
      spectrum_(2 * cell.subcarriers()),
      scratch_(2 * cell.subcarriers()),
      ones_(cell.subcarriers(), 1),
      ramp_(cell.subcarriers()) {
  for (int antenna = 0; antenna < cell.rx_antennas; ++antenna) {
    for (auto& response : responses_[antenna]) response.resize(2 * cell.subcarriers());
    for (auto& coefficients : coefficients_[antenna]) coefficients.resize(2 * cell.subcarriers());
    channel_.antennas[antenna].mean.resize(cell.subcarriers());
    channel_.antennas[antenna].drift.resize(cell.subcarriers());
  }
}

bool PuschEstimator::estimate(std::span<const Grid> grids, lte::Tti tti, const lte::Pusch& pusch) {
  prbs_ = pusch.prbs.count;
  size_ = prbs_ * lte::kSubcarriersPerPrb;
  for (const int slot : {0, 1}) {
    references_.pusch(tti, slot, pusch, scratch_.data());
    for (int antenna = 0; antenna < cell_.rx_antennas; ++antenna) {
      const auto row = grids[antenna].row(dmrs_symbol(cell_, slot));
      multiply_conjugate(row.subspan(pusch.prbs.start * lte::kSubcarriersPerPrb, size_), scratch_.data(),
                         responses_[antenna][slot].data());
    }
  }
  transform(estimate_delay());
  measure_noise();
  measure_bands();
  if (!is_present()) return false;

  estimate_turn();
  choose_weights();
  for (int antenna = 0; antenna < cell_.rx_antennas; ++antenna) {
    filter(antenna, &Band::mean_weight, 1, channel_.antennas[antenna].mean);
    filter(antenna, &Band::drift_weight, -1, channel_.antennas[antenna].drift);
  }
  return true;
}

// The peak of a coarse delay spectrum, which a few lags of the responses' autocorrelation give.
float PuschEstimator::estimate_delay() {
  const int spacing = prbs_ >= 6 ? 2 : 1;
  std::array<Complex, kLags> lags{};
  float total = 0;
  for (int antenna = 0; antenna < cell_.rx_antennas; ++antenna) {
    for (auto& padded : responses_[antenna]) {
      const auto response = std::span(padded).first(size_);
      total += energy(response);
      set_zero(std::span(padded).subspan(size_, kLags * spacing + 7));
      add_autocorrelation(response, spacing, lags);
    }
  }

  struct Spectrum {
    float value = 0;
    float slope = 0;  // By the phase step of one lag, like the curvature.
    float curvature = 0;
  };
  const float radians_per_ts = kTwoPi * static_cast<float>(spacing) / kSymbolTs;
  const auto spectrum_at = [&](float delay_ts) {
    Spectrum at;
    const Complex step = std::polar(1.0F, delay_ts * radians_per_ts);
    Complex turn = step;
    for (int i = 0; i < kLags; ++i, turn *= step) {
      const Complex term = lags[i] * turn;
      const auto lag = static_cast<float>(i + 1);
      at.value += term.real();
      at.slope -= lag * term.imag();
      at.curvature += lag * lag * term.real();
    }
    return at;
  };

  float delay_ts = 0;
  Spectrum peak = spectrum_at(0);
  for (int candidate = kEarliestTs; candidate <= kLatestTs; candidate += kSearchStepTs) {
    if (const Spectrum at = spectrum_at(static_cast<float>(candidate)); at.value > peak.value) {
      peak = at;
      delay_ts = static_cast<float>(candidate);
    }
  }
  if (!(peak.curvature > 0 && std::isfinite(total))) return channel_.timing_ts = 0;
  delay_ts += std::clamp<float>(peak.slope / peak.curvature / radians_per_ts, -kSearchStepTs, kSearchStepTs);
  channel_.timing_ts = delay_ts;

  // The Cramér-Rao bound, with all that is not under the peak as noise.
  const auto size = static_cast<float>(size_);
  const float overlap = kLags * (1 - static_cast<float>((kLags + 1) * spacing) / (2 * size));
  const float signal = peak.value / overlap;
  const float snr = std::max(signal, 0.0F) / std::max(total - signal, 1e-3F * total);
  const float variance = 3 / (snr * static_cast<float>(cell_.rx_antennas) * size * size * size);
  return delay_ts * trust(variance, kUsualDelayTs * kTwoPi / kSymbolTs);
}

void PuschEstimator::transform(float delay_ts) {
  rotate(std::span(ones_).first(size_), 0, delay_ts / kSymbolTs, ramp_.data());
  for (int antenna = 0; antenna < cell_.rx_antennas; ++antenna) {
    for (const int slot : {0, 1}) {
      Complex* response = responses_[antenna][slot].data();
      multiply_and_mirror(std::span(response, size_), ramp_.data(), response);
      forward_[prbs_](response, coefficients_[antenna][slot].data());
    }
  }
}

void PuschEstimator::measure_noise() {
  const int count = size_ - noise_first();
  float sum = 0;
  for (int antenna = 0; antenna < cell_.rx_antennas; ++antenna) {
    noise_[antenna] = 0;
    for (const auto& coefficients : coefficients_[antenna]) {
      noise_[antenna] +=
          energy(std::span(coefficients).subspan(noise_first(), count)) / static_cast<float>(2 * count);
    }
    sum += noise_[antenna];
  }
  // Antennas have a noise power of their own only where chance cannot explain the difference.
  const float mean = sum / static_cast<float>(cell_.rx_antennas);
  const bool alike = std::abs(noise_[0] - mean) < 1.5F * mean / std::sqrt(static_cast<float>(count));
  // Neither a dead antenna nor a signal without noise may get an endless weight.
  float strongest = 0;
  for (int antenna = 0; antenna < cell_.rx_antennas; ++antenna) {
    strongest = std::max(strongest, energy(std::span(coefficients_[antenna][0]).first(noise_first())));
  }
  const float least = std::max(1e-3F * mean, 1e-7F * strongest / static_cast<float>(size_));
  for (float& noise : noise_) noise = std::max(alike ? mean : noise, least);
}

// Bands widen with the delay, where paths are weaker and need more coefficients to be told from noise.
void PuschEstimator::measure_bands() {
  bands_.clear();
  for (int first = 0; first < noise_first(); first += bands_.back().size) {
    Band& band = bands_.push_back({.first = first, .size = std::min(1 + first / 4, noise_first() - first)});
    for (int antenna = 0; antenna < cell_.rx_antennas; ++antenna) {
      const auto& [early, late] = coefficients_[antenna];
      const Likeness slots = compare(std::span(late).subspan(first, band.size), &early[first]);
      // Mirroring doubles the noise of the first coefficient.
      const float weight = (first == 0 ? 0.5F : 1) / noise_[antenna];
      band.energy += weight * slots.energy;
      band.cross += weight * slots.cross;
    }
  }
}

// The slots add up in phase unless the UE is fast or off in frequency, so both cases are tried.
bool PuschEstimator::is_present() const {
  const NoiseFloor noise{1, static_cast<float>(2 * cell_.rx_antennas * (size_ - noise_first()))};
  const float threshold = presence_threshold(prbs_);
  float apart = 0;
  float together = 0;
  return std::any_of(bands_.begin(), bands_.end(), [&](const Band& band) {
    const auto count = static_cast<float>(cell_.rx_antennas * (band.first + band.size));
    apart += band.energy;
    together += band.energy / 2 + band.cross.real();
    return significance(together, count, noise) > threshold + (band.first == 0 ? 0 : kUnsteady) ||
           significance(apart, 2 * count, noise) > threshold + kUnsteady;
  });
}

void PuschEstimator::estimate_turn() {
  Complex cross{};
  for (const Band& band : bands_) {
    const auto count = static_cast<float>(2 * cell_.rx_antennas * band.size);
    cross += wiener_weight(band.energy / count, count, 1) * band.cross;
  }
  const float variance = 1 / (std::abs(cross) * 4 * kTwoPi * kTwoPi);
  channel_.turn = turns(cross) / 2 * trust(variance, kUsualTurn);
}

void PuschEstimator::choose_weights() {
  const Complex undo = phasor(-2 * channel_.turn);
  float error = 0;
  for (Band& band : bands_) {
    const auto count = static_cast<float>(cell_.rx_antennas * band.size);
    const float common = (band.cross * undo).real();
    band.mean_weight = wiener_weight((band.energy / 2 + common) / count, count, band.first == 0 ? 0 : 1);
    band.drift_weight = wiener_weight((band.energy / 2 - common) / count, count, 2);
    error += (band.mean_weight + band.drift_weight) * static_cast<float>(band.size) / 2;
  }
  const auto size = static_cast<float>(size_);
  for (int antenna = 0; antenna < cell_.rx_antennas; ++antenna) {
    channel_.antennas[antenna].noise = noise_[antenna] / (2 * size) * (1 + error / size);
  }
}

void PuschEstimator::filter(int antenna, float Band::*weight, float sign, AlignedVector<Complex>& response) {
  if (std::all_of(bands_.begin(), bands_.end(), [&](const Band& band) { return band.*weight == 0; })) {
    set_zero(std::span(response).first(size_));
    return;
  }
  const Complex turn = phasor(channel_.turn) / static_cast<float>(4 * size_);
  const std::array<Complex, 2> slot_gains = {sign * turn, std::conj(turn)};
  set_zero(std::span(spectrum_).first(2 * size_));
  for (const Band& band : bands_) {
    if (band.*weight == 0) continue;
    for (const int slot : {0, 1}) {
      const auto keep = [&](int first) {
        accumulate(std::span(coefficients_[antenna][slot]).subspan(first, band.size),
                   band.*weight * slot_gains[slot], &spectrum_[first]);
      };
      keep(band.first);
      if (band.first > 0) keep(2 * size_ - band.first - band.size + 1);
    }
  }
  inverse_[prbs_](spectrum_.data(), scratch_.data());
  multiply_conjugate(std::span(scratch_).first(size_), ramp_.data(), response.data());
}

}  // namespace ebb::phy
