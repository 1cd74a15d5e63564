#include "phy/uplink/prach_detector.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "phy/dsp/vector_math.h"
#include "phy/uplink/kernels.h"
#include "phy/uplink/statistics.h"

namespace ebb::phy {
namespace {

/// For one occasion, over all its preambles.
constexpr double kFalseAlarm = 1e-4;
/// A preamble that is this much weaker than another of its root is not told from that one's traces.
constexpr float kDynamicRange = 1e-3F;
/// What a peak may put d lags away, or at its d-th image, is at most this share over d². The first covers
/// sidelobes that add up in phase, the second a frequency offset of a third of a subcarrier.
constexpr float kSidelobe = 0.4F;
constexpr float kImage = 0.4F;
constexpr int kReach = 20;
/// A Hann window leaves two thirds of a preamble's peak, and next to nothing of what a PUSCH beside it spills
/// in.
constexpr float kLeastInWindow = 0.12F;

// In lags: how early a preamble may come, and how long after it its echoes.
constexpr float kEarly = 0.75F;
constexpr float kEchoes = 6;

int inverse_modulo(int value, int modulus) {
  int inverse = 1;
  while (inverse * value % modulus != 1) ++inverse;
  return inverse;
}

}  // namespace

PrachDetector::PrachDetector(const lte::Cell& cell)
    : cell_(cell),
      shape_(cell),
      filter_(cell),
      inverse_(static_cast<int>(std::bit_ceil(2U * shape_.format.length)), Fft::Direction::inverse),
      branches_(cell.rx_antennas * shape_.repetitions),
      hann_(shape_.format.length),
      product_(inverse_.size()),
      response_(inverse_.size()),
      profile_(inverse_.size()),
      windowed_profile_(inverse_.size()) {
  const int length = shape_.format.length;
  const int step = lte::prach_shift_step(cell).value_or(0);
  const int prefix_lags = shape_.prefix * length / shape_.period;
  window_lags_ = static_cast<float>(std::min(step == 0 ? length : step, prefix_lags + 1));
  // Oversampling gives noise about two chances in each lag.
  const double chances = 2.0 * lte::kPreambles * window_lags_;
  threshold_ = energy_ratio(significance_threshold(kFalseAlarm / chances), static_cast<float>(branches_));

  RootSpectrum root_spectrum(length);
  for (int preamble = 0; preamble < lte::kPreambles; ++preamble) {
    const lte::PreambleSequence sequence = lte::preamble_sequence(cell, preamble);
    if (sequence.shift == 0) {
      const auto spectrum = root_spectrum(sequence);
      roots_.push_back(
          {{spectrum.begin(), spectrum.end()}, inverse_modulo(sequence.root, length), preamble, {}});
    }
    roots_.back().shifts.push_back(sequence.shift);
  }
  // Scaled to leave the noise as it is.
  for (int k = 0; k < length; ++k) hann_[k] = (1 - phasor((k + 0.5) / length).real()) / std::sqrt(1.5F);
  for (int branch = 0; branch < branches_; ++branch) subcarriers_[branch].resize(length);
  for (int antenna = 0; antenna < cell.rx_antennas && shape_.format.subframes > 1; ++antenna) {
    history_[antenna].resize(shape_.format.subframes * cell.samples_per_subframe());
  }
}

int PrachDetector::bins_of(float lags) const {
  return static_cast<int>(
      std::lround(lags * static_cast<float>(inverse_.size()) / static_cast<float>(shape_.format.length)));
}

void PrachDetector::detect(const UplinkSamples& samples, lte::Tti tti,
                           std::span<const lte::PrachOccasion> occasions, Results& results) {
  if (tti != last_tti_ + 1) pending_.clear();
  last_tti_ = tti;
  for (const lte::PrachOccasion& occasion : occasions) pending_.push_back({tti, occasion});
  if (pending_.empty()) return;

  UplinkSamples whole = samples;
  for (int antenna = 0; antenna < cell_.rx_antennas && shape_.format.subframes > 1; ++antenna) {
    auto& history = history_[antenna];
    const int size = cell_.samples_per_subframe();
    std::copy_n(samples[antenna].begin(), size,
                std::copy(history.begin() + size, history.end(), history.begin()));
    whole[antenna] = history;
  }
  const auto ends_here = [&](const Pending& pending) {
    return tti - pending.tti + 1 == shape_.format.subframes;
  };
  for (const Pending& pending : pending_) {
    if (ends_here(pending)) search(whole, pending, results);
  }
  pending_.erase_if(ends_here);
}

void PrachDetector::search(const UplinkSamples& samples, const Pending& pending, Results& results) {
  filter_.tune(pending.occasion);
  float mean = 0;  // Of every root's profile.
  for (int branch = 0; branch < branches_; ++branch) {
    filter_.extract(samples[branch / shape_.repetitions], branch % shape_.repetitions,
                    subcarriers_[branch].data());
    mean += energy(subcarriers_[branch]);
  }
  if (!std::isnormal(mean)) return;
  for (const Root& root : roots_) search_root(root, mean, pending, results);
}

void PrachDetector::correlate(const Root& root, bool windowed, AlignedVector<float>& profile) {
  std::fill(profile.begin(), profile.end(), 0);
  for (int branch = 0; branch < branches_; ++branch) {
    multiply_conjugate(subcarriers_[branch], root.spectrum.data(), product_.data());
    if (windowed) multiply(hann_, product_.data(), product_.data());
    inverse_(product_.data(), response_.data());
    accumulate_power(response_, profile.data());
  }
}

void PrachDetector::search_root(const Root& root, float mean, const Pending& pending, Results& results) {
  correlate(root, false, profile_);
  const float strongest = maximum(profile_);
  if (strongest <= threshold_ * mean) return;

  // The mean holds the preambles themselves, so it would hide a weak one beside a strong one. But where there
  // is little else than noise it is the more exact.
  constexpr float kDoubt = 1.25F;
  const float floor = std::min(kDoubt * floor_of(profile_), mean);
  const float threshold = std::max(threshold_ * floor, kDynamicRange * strongest);
  correlate(root, true, windowed_profile_);

  const float bin_ts =
      static_cast<float>(shape_.spacing_ratio * kSymbolTs) / static_cast<float>(inverse_.size());
  const float advance = PrachFilter::kAdvanceTs / bin_ts;
  const float bins_per_lag = static_cast<float>(inverse_.size()) / static_cast<float>(shape_.format.length);
  for (int v = 0; v < std::ssize(root.shifts) && !results.full(); ++v) {
    const float on_time = advance - static_cast<float>(root.shifts[v]) * bins_per_lag;
    const int first = static_cast<int>(std::ceil(on_time - kEarly * bins_per_lag));
    const int end = static_cast<int>(std::ceil(on_time + (window_lags_ - kEarly) * bins_per_lag));
    std::optional<int> peak;
    for (int bin = first; bin < end; ++bin) {
      if (at(bin) > (peak ? at(*peak) : threshold) && stands_alone(root, bin, threshold)) peak = bin;
    }
    if (!peak) continue;
    const float delay_ts = (static_cast<float>(first_path(*peak, first, floor)) - on_time) * bin_ts;
    results.push_back({.frequency_index = pending.occasion.frequency_index,
                       .preamble = root.first_preamble + v,
                       .timing_advance = std::max(0, static_cast<int>(std::lround(delay_ts / 16))),
                       .snr_db = snr_db(measure_snr(*peak, floor_of(windowed_profile_))),
                       .tti = pending.tti});
  }
}

// Peaks are few, so leaving out what is too high for noise, time and again, comes down to the floor.
float PrachDetector::floor_of(std::span<const float> profile) const {
  constexpr int kRounds = 10;
  constexpr float kSettled = 0.97F;
  const float clip = energy_ratio(kOutlier, static_cast<float>(branches_));
  float level = INFINITY;
  for (int round = 0; round < kRounds; ++round) {
    const float before = std::exchange(level, mean_below(profile, clip * level));
    if (level > kSettled * before) break;
  }
  return level;
}

bool PrachDetector::stands_alone(const Root& root, int peak, float threshold) const {
  const float height = at(peak);
  if (windowed_profile_[peak & (inverse_.size() - 1)] < kLeastInWindow * height) return false;
  const int echoes = bins_of(std::min(kEchoes, window_lags_ / 2));
  for (int distance = -echoes; distance <= bins_of(1); ++distance) {
    if (at(peak + distance) > height) return false;
  }
  // Traces and noise add up in amplitude.
  const float room = std::pow(std::sqrt(height) - std::sqrt(threshold) / 2, 2.0F);
  const auto explains = [&](int bin, float share) { return at(bin) > height && share * at(bin) > room; };
  const int one_lag = bins_of(1);
  for (int distance = 1; distance <= kReach * one_lag; ++distance) {
    const float lags =
        static_cast<float>(distance * shape_.format.length) / static_cast<float>(inverse_.size());
    if (explains(peak - distance, kSidelobe / (lags * lags)) ||
        explains(peak + distance, kSidelobe / (lags * lags))) {
      return false;
    }
  }
  for (int image = -kReach; image <= kReach; ++image) {
    if (image == 0) continue;
    const int source =
        peak + bins_of(static_cast<float>(lte::modulo(image * root.doppler_lag, shape_.format.length)));
    for (int bin = source - one_lag; bin <= source + one_lag; ++bin) {
      if (explains(bin, kImage / static_cast<float>(image * image))) return false;
    }
  }
  return true;
}

// In fading a late path is at times the strongest, and timing the UE by it would make the others early.
int PrachDetector::first_path(int peak, int earliest, float noise) const {
  const float least = std::max(at(peak) / 4, threshold_ * noise * 0.7F);
  for (int bin = std::max(earliest, peak - bins_of(kEchoes)); bin < peak; ++bin) {
    if (at(bin) > least && at(bin) >= at(bin - 1) && at(bin) > at(bin + 1)) return bin;
  }
  return peak;
}

float PrachDetector::measure_snr(int peak, float noise) const {
  const int reach = bins_of(std::min(kEchoes, window_lags_ / 2));
  float excess = 0;
  for (int bin = peak - reach; bin <= peak + reach; ++bin) excess += at(bin) - noise;
  return excess / noise * static_cast<float>(cell_.rx_antennas) / static_cast<float>(inverse_.size());
}

}  // namespace ebb::phy
