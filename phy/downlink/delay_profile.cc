#include "phy/downlink/delay_profile.h"

#include <algorithm>
#include <cmath>

namespace ebb::phy {
namespace {

constexpr float kPeriodUs = 1 / (kPilotSpacing * kSubcarrierMhz);
/// Echoes come late, so most of the period is taken to lie after zero.
constexpr float kEarliestUs = -3.5F;
/// Against the strongest: paths that are not worth a wider filter, and paths that may set the timing.
constexpr float kNegligiblePath = 1e-4F;
constexpr float kStrongPath = 0.1F;

/// The value that the mean of `count` unit exponentials passes as rarely as a Gaussian passes `sigmas`, by the
/// approximation of Wilson and Hilferty.
float quantile(int count, float sigmas) {
  const float variance = 1 / (9 * static_cast<float>(count));
  const float root = 1 - variance + sigmas * std::sqrt(variance);
  return root * root * root;
}

}  // namespace

DelayProfile::DelayProfile(const lte::Cell& cell)
    : ifft_(cell.fft_size() / 4, Fft::Direction::inverse),
      resolution_(static_cast<float>(bins()) / static_cast<float>(pilots_per_symbol(cell))),
      taper_(pilots_per_symbol(cell)),
      tapered_(bins()),
      response_(bins()),
      power_(bins()),
      sorted_(bins() / 2) {
  // A Blackman window, scaled so that noise keeps its power.
  for (size_t i = 0; i < taper_.size(); ++i) {
    const double place = static_cast<double>(i + 1) / static_cast<double>(taper_.size() + 1);
    taper_[i] = 0.42F - 0.5F * phasor(place).real() + 0.08F * phasor(2 * place).real();
  }
  scale(taper_, 1 / std::sqrt(energy(taper_)), taper_.data());
}

void DelayProfile::measure(const Pilots& pilots) {
  const int count = pilots.links() * pilots.rows();
  std::fill(power_.begin(), power_.end(), 0);
  for (int link = 0; link < pilots.links(); ++link) {
    for (int index = 0; index < pilots.rows(); ++index) {
      multiply(pilots.row(link, index), taper_.data(), tapered_.data());
      ifft_(tapered_.data(), response_.data());
      accumulate_power(response_, 1 / static_cast<float>(count), power_.data());
    }
  }
  peak_ = static_cast<int>(std::max_element(power_.begin(), power_.end()) - power_.begin());

  // The lower quartile is noise, unless a narrow carrier smears long echoes over all of the period. The change
  // from slot to slot is noise too, unless the channel moves. Each errs upwards.
  for (size_t i = 0; i < sorted_.size(); ++i) sorted_[i] = power_[2 * i];
  const auto quartile = sorted_.begin() + std::ssize(sorted_) / 4;
  std::nth_element(sorted_.begin(), quartile, sorted_.end());
  noise_ = *quartile / quantile(count, -0.674F);
  if (pilots.rows() > 2) noise_ = std::clamp(pilots.slot_change() / 2, 0.0F, noise_);

  threshold_ = std::max(noise_ * quantile(count, 3.5F), power_[peak_] * kNegligiblePath);
}

DelayProfile::Window DelayProfile::window() const {
  // It is what the longest quiet stretch leaves of the circle.
  int gap = 0;
  int start = peak_;
  for (int step = 1, quiet = 0; step <= bins(); ++step) {
    const int bin = peak_ + step;
    quiet = step < bins() && power_[bin < bins() ? bin : bin - bins()] <= threshold_ ? quiet + 1 : 0;
    if (quiet > gap) {
      gap = quiet;
      start = bin + 1;
    }
  }
  const auto length = static_cast<float>(bins() - 1 - gap);
  // The taper widens every path.
  const float width = std::max(length - 1.5F * resolution_, 0.0F);
  return {delay_us(static_cast<float>(start) + length / 2), width * kPeriodUs / static_cast<float>(bins())};
}

float DelayProfile::first_path_us() const {
  const float least = std::max(threshold_, power_[peak_] * kStrongPath);
  int bin = peak_ - bins() / 2;
  while (bin < peak_ && (at(bin) < least || at(bin) < at(bin + 1) || at(bin) < at(bin - 1))) ++bin;
  // The top of the parabola through it and its neighbours.
  const float curvature = 2 * at(bin) - at(bin - 1) - at(bin + 1);
  const float offset = curvature > 0 ? (at(bin + 1) - at(bin - 1)) / (2 * curvature) : 0;
  return delay_us(static_cast<float>(bin) + offset);
}

float DelayProfile::delay_us(float bin) const {
  const float delay = bin * kPeriodUs / static_cast<float>(bins());
  return delay - kPeriodUs * std::floor((delay - kEarliestUs) / kPeriodUs);
}

}  // namespace ebb::phy
