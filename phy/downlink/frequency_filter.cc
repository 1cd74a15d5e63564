#include "phy/downlink/frequency_filter.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "phy/downlink/delay_profile.h"
#include "phy/downlink/wiener.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/downlink/frequency_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {

void filter_blocks(std::span<const FrequencyFilter::Block> blocks, const FrequencyFilter::Weights* weights,
                   const Complex* pilots, Complex* row) {
  namespace hn = hwy::HWY_NAMESPACE;
  constexpr size_t kFloats = 2 * FrequencyFilter::kBlockSubcarriers;
  const hn::CappedTag<float, kFloats> d;
  const hn::Repartition<double, decltype(d)> pairs;
  auto* out = reinterpret_cast<float*>(row);
  for (const FrequencyFilter::Block& block : blocks) {
    for (size_t part = 0; part < kFloats; part += hn::Lanes(d)) {
      auto sum = hn::Zero(d);
      HWY_UNROLL(12)
      for (int tap = 0; tap < FrequencyFilter::kTaps; ++tap) {
        double pilot;  // Both parts, to be broadcast as one.
        hwy::CopyBytes<sizeof pilot>(pilots + block.first_tap + tap, &pilot);
        sum = hn::MulAdd(hn::BitCast(d, hn::Set(pairs, pilot)),
                         hn::Load(d, weights[block.shape].by_tap[tap] + part), sum);
      }
      hn::StoreU(sum, d, out + part);
    }
    out += kFloats;
  }
}

}  // namespace ebb::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ebb::phy {
namespace {

/// The first entry that is no less than `value`, or else the last.
int step_above(std::span<const float> steps, float value) {
  return static_cast<int>(std::lower_bound(steps.begin(), steps.end() - 1, value) - steps.begin());
}

}  // namespace

HWY_EXPORT(filter_blocks);

FrequencyFilter::FrequencyFilter(int subcarriers, int first_pilot)
    : subcarriers_(subcarriers), first_pilot_(first_pilot) {
  constexpr int kReach = (kTaps - 1) * kPilotSpacing;
  std::vector<std::pair<int, int>> keys;  // By shape: where its first tap lies, and where DC does.
  for (int start = 0; start < subcarriers; start += kBlockSubcarriers) {
    const int centred = start + (kBlockSubcarriers - kReach + kPilotSpacing) / 2 - first_pilot;
    const int first_tap = std::clamp(centred / kPilotSpacing, 0, subcarriers / kPilotSpacing - kTaps);
    const int lowest = first_pilot + first_tap * kPilotSpacing;
    const int dc = subcarriers / 2 - lowest;
    const std::pair key(lowest - start, dc > 0 && dc <= kReach ? dc : 0);

    const auto shape = static_cast<size_t>(std::find(keys.begin(), keys.end(), key) - keys.begin());
    if (shape == keys.size()) {
      keys.push_back(key);
      shapes_.push_back({.block = static_cast<int>(blocks_.size())});
    }
    ++shapes_[shape].uses;
    blocks_.push_back({first_tap, static_cast<int>(shape)});
  }
  bank_ = std::make_unique_for_overwrite<Weights[]>(gains_.size() * shapes_.size());
}

FrequencyFilter::NoiseGains FrequencyFilter::select(float width_us, float snr) {
  const int width_step = step_above(kWidthsUs, width_us);
  const int snr_step = step_above(kSnrs, snr);
  const size_t filter = width_step * kSnrs.size() + snr_step;
  Weights* const weights = &bank_[filter * shapes_.size()];
  if (gains_[filter].kept == 0) gains_[filter] = design(kWidthsUs[width_step], kSnrs[snr_step], weights);
  selected_ = weights;
  return gains_[filter];
}

void FrequencyFilter::apply(const Complex* pilots, Complex* row) const {
  HWY_DYNAMIC_DISPATCH(filter_blocks)(blocks_, selected_, pilots, row);
}

FrequencyFilter::NoiseGains FrequencyFilter::design(float width_us, float snr, Weights* weights) const {
  std::array<double, (kTaps + 2) * kPilotSpacing> sinc{1};
  for (size_t distance = 1; distance < sinc.size(); ++distance) {
    const double angle = M_PI * width_us * kSubcarrierMhz * static_cast<double>(distance);
    sinc[distance] = std::sin(angle) / angle;
  }
  const auto correlation = [&sinc](int distance) { return sinc[std::abs(distance)]; };

  double kept = 0;
  double own = 0;  // The weights of pilots in their own estimates.
  for (const Shape& shape : shapes_) {
    const int lowest = first_pilot_ + blocks_[shape.block].first_tap * kPilotSpacing;
    std::array<int, kTaps> places{};
    for (int tap = 0; tap < kTaps; ++tap) places[tap] = frequency(lowest + tap * kPilotSpacing);
    const Wiener<kTaps, decltype(correlation)> wiener(places, kTaps, correlation, 1 / snr);

    for (int i = 0; i < kBlockSubcarriers; ++i) {
      const int place = frequency(shape.block * kBlockSubcarriers + i);
      const auto w = wiener.weights(place);
      for (int tap = 0; tap < kTaps; ++tap) {
        std::fill_n(&weights->by_tap[tap][2 * i], 2, static_cast<float>(w[tap]));
        if (place != places[tap]) continue;
        own += shape.uses * w[tap];
        for (const double weight : w) kept += shape.uses * weight * weight;
      }
    }
    ++weights;
  }
  const int pilots = subcarriers_ / kPilotSpacing;
  return {static_cast<float>(kept / pilots), static_cast<float>(1 + (kept - 2 * own) / pilots)};
}

}  // namespace ebb::phy
#endif
