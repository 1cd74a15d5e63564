#include "radio/fading.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <utility>

#include "radio/resampler.h"

namespace ebb::radio {
namespace {

struct Tap {
  double delay_ns;
  double power_db;
};

// TS 36.104 Tables B.2-1 to B.2-3.
constexpr Tap kEpa[] = {{0, 0}, {30, -1}, {70, -2}, {90, -3}, {110, -8}, {190, -17.2}, {410, -20.8}};
constexpr Tap kEva[] = {{0, 0},      {30, -1.5}, {150, -1.4}, {310, -3.6},  {370, -0.6},
                        {710, -9.1}, {1090, -7}, {1730, -12}, {2510, -16.9}};
constexpr Tap kEtu[] = {{0, -1},  {50, -1},   {120, -1},  {200, 0},  {230, 0},
                        {500, 0}, {1600, -3}, {2300, -5}, {5000, -7}};

std::span<const Tap> profile(ChannelModel model) {
  if (model == ChannelModel::epa) return kEpa;
  return model == ChannelModel::eva ? kEva : kEtu;
}

/// α at the eNB and β at the UE (TS 36.104 Table B.5.2-1).
float enb_correlation(Correlation level) { return level == Correlation::low ? 0 : 0.9F; }
float ue_correlation(Correlation level) { return level == Correlation::medium ? 0.3F : enb_correlation(level); }

constexpr int kBlocksPerKnot = 8;
constexpr double kDopplerTurnsPerBlock = 2.2e-3;
constexpr int kLongestBlock = 1024;

int choose_block_length(double doppler_hz, int sample_rate) {
  const double longest = kDopplerTurnsPerBlock * sample_rate / std::max(doppler_hz, 1e-3);
  return static_cast<int>(std::bit_floor(static_cast<unsigned>(std::clamp<double>(longest, 1, kLongestBlock))));
}

/// Gives two independent gains of unit power this correlation.
void correlate(Sample first, Sample& second, float correlation) {
  second = correlation * first + std::sqrt(1 - correlation * correlation) * second;
}

}  // namespace

Fading::Fading(const ChannelSettings& settings, const Link& link, uint64_t seed)
    : tx_antennas_(link.tx_antennas), rx_antennas_(link.rx_antennas), block_length_(kLongestBlock) {
  if (settings.model == ChannelModel::awgn) {
    // The static channel of TS 36.101 Annex B.1.1, whose two columns are orthogonal.
    lags_ = {0};
    for (int rx = 0; rx < rx_antennas_; ++rx) {
      taps_.emplace_back(link.gain);
      if (tx_antennas_ == 2) taps_.emplace_back(0, rx == 0 ? link.gain : -link.gain);
    }
    return;
  }
  tx_correlation_ = enb_correlation(settings.correlation);
  rx_correlation_ = ue_correlation(settings.correlation);
  if (link.direction == Direction::uplink) std::swap(tx_correlation_, rx_correlation_);
  block_length_ = choose_block_length(settings.doppler_hz, link.sample_rate);
  lay_out_paths(settings.model, link);
  scatter(double{settings.doppler_hz} * block_length_ * kBlocksPerKnot / link.sample_rate, seed);

  taps_.resize(lags_.size() * tx_antennas_ * rx_antennas_);
  before_ = after_ = taps_;
  evaluate(knot_, before_);
  evaluate(knot_ + 1, after_);
}

void Fading::lay_out_paths(ChannelModel model, const Link& link) {
  constexpr int kPhases = 256;
  static const auto interpolator = design_interpolator(kInterpolatorTaps, kPhases, 0.5F, 42);
  double total_power = 0;
  for (const Tap& tap : profile(model)) total_power += std::pow(10, tap.power_db / 10);

  for (const Tap& tap : profile(model)) {
    const auto delay = static_cast<int>(std::lround(tap.delay_ns * 1e-9 * link.sample_rate * kPhases));
    const double amplitude = link.gain * std::sqrt(std::pow(10, tap.power_db / 10) / total_power / kSinusoids);
    Path& path = paths_.emplace_back();
    for (int k = 0; k < kInterpolatorTaps; ++k) {
      const int lag = delay / kPhases + k;
      if (lags_.empty() || lag > lags_.back()) lags_.push_back(lag);
      path.weights[k] = static_cast<float>(amplitude * interpolator[(k + 1) * kPhases - delay % kPhases]);
    }
    path.first_tap = length(lags_) - kInterpolatorTaps;
  }
}

// One ray from each equal share of the half circle: the spectrum is then close to the classical one in every
// run, not just on average, and no two rays have the same Doppler shift.
void Fading::scatter(double turns_per_knot, uint64_t seed) {
  uint64_t draws = 0;
  for (Path& path : paths_) {
    for (Scatterers& scatterers : path.scatterers) {
      for (int k = 0; k < kSinusoids; ++k) {
        const uint64_t random = derive_seed(seed, draws++);
        const double angle = std::numbers::pi * (k + static_cast<double>(random >> 32) * 0x1p-32) / kSinusoids;
        scatterers.phases[k] = static_cast<Phase>(random);
        scatterers.steps[k] = static_cast<Phase>(std::llround(turns_per_knot * std::cos(angle) * 0x1p32));
      }
    }
  }
}

void Fading::evaluate(int64_t knot, std::vector<Sample>& taps) const {
  std::fill(taps.begin(), taps.end(), Sample{});
  const int pairs = tx_antennas_ * rx_antennas_;
  for (const Path& path : paths_) {
    std::array<Sample, kPairs> gains{};
    for (int i = 0; i < pairs; ++i) {
      const Scatterers& scatterers = path.scatterers[i];
      gains[i] = sum_sinusoids(scatterers.phases, scatterers.steps.data(), static_cast<uint32_t>(knot));
    }
    // One end after the other makes the Kronecker product of TS 36.104 Table B.5.1-3.
    for (int rx = 0; rx < rx_antennas_ && tx_antennas_ == 2; ++rx) {
      correlate(gains[pair(rx, 0)], gains[pair(rx, 1)], tx_correlation_);
    }
    for (int tx = 0; tx < tx_antennas_ && rx_antennas_ == 2; ++tx) {
      correlate(gains[pair(0, tx)], gains[pair(1, tx)], rx_correlation_);
    }
    for (int i = 0; i < pairs; ++i) {
      Sample* first = &taps[i * lags_.size() + path.first_tap];
      for (int k = 0; k < kInterpolatorTaps; ++k) first[k] += path.weights[k] * gains[i];
    }
  }
}

void Fading::seek(int64_t block) {
  if (paths_.empty()) return;
  const int64_t knot = floor_divide(block, kBlocksPerKnot);
  if (knot != knot_) {
    if (knot == knot_ + 1) {
      before_.swap(after_);
    } else {
      evaluate(knot, before_);
    }
    evaluate(knot + 1, after_);
    knot_ = knot;
  }
  const float share = (static_cast<float>(block - knot * kBlocksPerKnot) + 0.5F) / kBlocksPerKnot;
  for (size_t i = 0; i < taps_.size(); ++i) taps_[i] = before_[i] + share * (after_[i] - before_[i]);
}

}  // namespace ebb::radio
