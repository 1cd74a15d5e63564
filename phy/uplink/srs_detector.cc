#include "phy/uplink/srs_detector.h"

#include <algorithm>
#include <cmath>

#include "phy/dsp/vector_math.h"
#include "phy/uplink/kernels.h"

namespace ebb::phy {
namespace {

constexpr int kTonesPerPrb = lte::kSubcarriersPerPrb / 2;
constexpr double kSrsFalseAlarm = 1e-3;
/// A bin counts as a path from this significance on.
constexpr float kPath = 2.5F;

bool share_tones(const lte::Srs& a, const lte::Srs& b, int comb) {
  return a.symbol == b.symbol && b.comb == comb && a.prbs.start < b.prbs.end() && b.prbs.start < a.prbs.end();
}

}  // namespace

bool is_valid(const lte::Cell& cell, const lte::Srs& srs) {
  return is_allocation(cell, srs.prbs) && srs.prbs.count % 4 == 0 && srs.symbol >= 0 &&
         srs.symbol < cell.symbols() && (srs.comb == 0 || srs.comb == 1);
}

SrsDetector::SrsDetector(const lte::Cell& cell, const ReferenceSignals& references)
    : cell_(cell),
      references_(references),
      forward_(cell, kTonesPerPrb, Fft::Direction::forward),
      inverse_(cell, kTonesPerPrb, Fft::Direction::inverse),
      profile_(cell.prbs * kTonesPerPrb),
      samples_(profile_.size()),
      sorted_(profile_.size()),
      sequence_(profile_.size()),
      scratch_(profile_.size()) {
  for (auto& impulse : impulses_) impulse.resize(profile_.size());
}

void SrsDetector::detect(std::span<const Grid> grids, lte::Tti tti, std::span<const lte::Srs> soundings,
                         std::span<lte::SrsResult> results) {
  for (size_t i = 0; i < soundings.size(); ++i) {
    const lte::Srs& srs = soundings[i];
    if (!is_valid(cell_, srs)) continue;
    transform(grids, tti, srs);
    const bool other_comb_used = std::any_of(soundings.begin(), soundings.end(), [&](const lte::Srs& other) {
      return share_tones(srs, other, 1 - srs.comb);
    });
    const NoiseFloor noise = other_comb_used ? noise_between_paths() : noise_of_other_comb(grids, srs);
    const Window window = own_window(srs, soundings);
    results[i].detected = is_present(window, noise);
    if (!results[i].detected) continue;

    const auto count = static_cast<float>((window.last - window.first + 1) * cell_.rx_antennas);
    const float snr = (energy(window) / noise.power - count) / static_cast<float>(size_);
    results[i].link.snr_db = snr_db(snr);
    measure_paths(srs, window, noise.power, snr, results[i]);
  }
}

void SrsDetector::transform(std::span<const Grid> grids, lte::Tti tti, const lte::Srs& srs) {
  size_ = srs.prbs.count * kTonesPerPrb;
  const auto sequence = std::span(sequence_).first(size_);
  references_.srs(tti, srs, sequence.data());
  scale(sequence, 1 / std::sqrt(static_cast<float>(size_)), sequence.data());
  std::fill_n(profile_.begin(), size_, 0);
  for (int antenna = 0; antenna < cell_.rx_antennas; ++antenna) {
    const auto row =
        grids[antenna].row(srs.symbol).subspan(srs.prbs.start * lte::kSubcarriersPerPrb + srs.comb);
    for (int k = 0; k < size_; ++k) scratch_[k] = row[2 * k] * std::conj(sequence[k]);
    forward_[srs.prbs.count](scratch_.data(), impulses_[antenna].data());
    accumulate_power(std::span(impulses_[antenna]).first(size_), profile_.data());
  }
}

// A shift is worth 4.2 µs, and a higher one looks early. Echoes come late, so they get most of a shared
// stretch.
SrsDetector::Window SrsDetector::own_window(const lte::Srs& srs, std::span<const lte::Srs> soundings) const {
  const auto is_used = [&](int distance) {
    return std::any_of(soundings.begin(), soundings.end(), [&](const lte::Srs& other) {
      return share_tones(srs, other, srs.comb) &&
             other.cyclic_shift == lte::modulo(srs.cyclic_shift + distance, kSrsShifts);
    });
  };
  const int stretch = size_ / kSrsShifts;
  const int early = stretch / 3;
  return {is_used(1) ? -early : -early - stretch / 2, (is_used(-1) ? stretch : 3 * stretch / 2) - early - 1};
}

NoiseFloor SrsDetector::noise_of_other_comb(std::span<const Grid> grids, const lte::Srs& srs) const {
  float sum = 0;
  for (const Grid& grid : grids) {
    const auto row = grid.row(srs.symbol).subspan(srs.prbs.start * lte::kSubcarriersPerPrb + 1 - srs.comb);
    for (int k = 0; k < size_; ++k) sum += power(row[2 * k]);
  }
  const auto count = static_cast<float>(size_ * cell_.rx_antennas);
  return {sum / count, count};
}

// The flanks of a peak are too low to be told from noise by their height, and would raise its level.
float SrsDetector::level_between_peaks(std::span<const float> profile) {
  const auto antennas = static_cast<float>(cell_.rx_antennas);
  const auto sorted = std::span(sorted_).first(size_);
  std::copy(profile.begin(), profile.end(), sorted.begin());
  const float level = noise_level(sorted, antennas);
  const float peak = level * energy_ratio(kOutlier, antennas);
  float sum = 0;
  int count = 0;
  for (int i = 0; i < size_; ++i) {
    if (std::max({profile[i == 0 ? size_ - 1 : i - 1], profile[i], profile[i + 1 == size_ ? 0 : i + 1]}) > peak)
      continue;
    sum += profile[i];
    ++count;
  }
  return count > size_ / 4 ? sum / static_cast<float>(count) : level;
}

// A window keeps each path to a few bins. Hann's suits most cases; its square is for a very high SNR, and none
// at all for a narrow SRS that is full of UEs. One that does not suit can only overstate the noise.
NoiseFloor SrsDetector::noise_between_paths() {
  struct Taper {
    float next;  // The weights of a bin's neighbours.
    float next_but_one;
  };
  constexpr float kClearlyLess = 0.7F;
  const auto antennas = static_cast<float>(cell_.rx_antennas);
  const auto samples = std::span(samples_).first(size_);
  float least = INFINITY;
  for (const Taper taper : {Taper{-0.5F, 0}, {-2.0F / 3, 1.0F / 6}, {0, 0}}) {
    std::fill(samples.begin(), samples.end(), 0);
    for (int antenna = 0; antenna < cell_.rx_antennas; ++antenna) {
      const auto at = [&](int i) { return impulses_[antenna][i < 0 ? i + size_ : i < size_ ? i : i - size_]; };
      for (int i = 0; i < size_; ++i) {
        samples[i] +=
            power(at(i) + taper.next * (at(i - 1) + at(i + 1)) + taper.next_but_one * (at(i - 2) + at(i + 2)));
      }
    }
    const float gain = 1 + 2 * (taper.next * taper.next + taper.next_but_one * taper.next_but_one);
    if (const float level = level_between_peaks(samples) / gain; level < kClearlyLess * least) least = level;
  }
  return {least / antennas, antennas * static_cast<float>(size_) / 2};
}

float SrsDetector::energy(Window window) const {
  float sum = 0;
  for (int delay = window.first; delay <= window.last; ++delay) sum += profile_[bin(delay)];
  return sum;
}

bool SrsDetector::is_present(Window window, NoiseFloor noise) const {
  // A path between two bins spills with the square of the distance, so a silent UE's window is never quite
  // empty.
  const int stretch = size_ / kSrsShifts;
  const auto antennas = static_cast<float>(cell_.rx_antennas);
  const float beside = energy({window.first - stretch, window.first - 1}) +
                       energy({window.last + 1, window.last + stretch}) -
                       2 * static_cast<float>(stretch) * antennas * noise.power;
  const float leakage = std::max(beside, 0.0F) * 0.3F / static_cast<float>(stretch);

  const int bins = window.last - window.first + 1;
  float peak = 0;
  for (int delay = window.first; delay <= window.last; ++delay) peak = std::max(peak, profile_[bin(delay)]);
  return significance(energy(window) - leakage, antennas * static_cast<float>(bins), noise) >
             significance_threshold(kSrsFalseAlarm / 2) ||
         significance(peak - leakage, antennas, noise) > significance_threshold(kSrsFalseAlarm / 2 / bins);
}

void SrsDetector::measure_paths(const lte::Srs& srs, Window window, float noise, float snr,
                                lte::SrsResult& result) {
  const auto antennas = static_cast<float>(cell_.rx_antennas);
  const float least = antennas * noise * energy_ratio(kPath, antennas);
  const auto is_path = [&](int delay) { return profile_[bin(delay)] > least; };

  SlopeEstimate slope;
  const auto shares = std::span(samples_).first(srs.prbs.count);
  std::fill(shares.begin(), shares.end(), 0);
  float total = 0;
  for (int antenna = 0; antenna < cell_.rx_antennas; ++antenna) {
    const auto& impulse = impulses_[antenna];
    std::fill_n(sequence_.begin(), size_, Complex{});
    for (int delay = window.first; delay <= window.last; ++delay) {
      if (is_path(delay)) sequence_[bin(delay)] = impulse[bin(delay)];
      if (delay == window.last || !(is_path(delay) || is_path(delay + 1))) continue;
      slope.add(impulse[bin(delay)], phasor(static_cast<double>(delay) / size_), impulse[bin(delay + 1)],
                phasor(static_cast<double>(delay + 1) / size_), noise);
    }
    inverse_[srs.prbs.count](sequence_.data(), scratch_.data());
    for (int prb = 0; prb < srs.prbs.count; ++prb) {
      const float share = phy::energy(std::span(scratch_).subspan(prb * kTonesPerPrb, kTonesPerPrb));
      shares[prb] += share;
      total += share;
    }
  }
  result.link.timing_ts = slope.delay_ts(2);
  for (int prb = 0; prb < srs.prbs.count; ++prb) {
    const float gain = total > 0 ? shares[prb] * static_cast<float>(srs.prbs.count) / total : 1;
    result.prb_snr_db[srs.prbs.start + prb] = snr_db(snr * gain);
  }
}

}  // namespace ebb::phy
