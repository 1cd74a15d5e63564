#include "phy/uplink/prach_filter.h"

#include <algorithm>
#include <cmath>

#include "phy/dsp/vector_math.h"
#include "phy/uplink/kernels.h"

namespace ebb::phy {
namespace {

constexpr int kNarrowFftSize = 128;
constexpr int kNarrowSampleTs = 16;
/// With these, a Kaiser window holds all that would alias into the PRACH about 60 dB down.
constexpr int kTapsPerStep = 8;
constexpr double kKaiserBeta = 5.6;

double bessel_i0(double x) {
  double sum = 1;
  double term = 1;
  for (int k = 1; k < 20; ++k) sum += term *= x * x / (4 * k * k);
  return sum;
}

}  // namespace

PrachFilter::PrachFilter(const lte::Cell& cell)
    : shape_(cell),
      step_(cell.fft_size() / kNarrowFftSize),
      transform_(shape_.period / step_, Fft::Direction::forward),
      low_pass_(kTapsPerStep * step_),
      band_pass_(low_pass_.size()),
      real_taps_(2 * low_pass_.size()),
      imaginary_taps_(2 * low_pass_.size()),
      decimated_(transform_.size()),
      bins_(transform_.size()) {
  const int centre = kTapsPerStep * step_ / 2;
  for (int i = 0; i < 2 * centre; ++i) {
    const double angle = M_PI * (i - centre) / step_;
    const double edge = static_cast<double>(i - centre) / centre;
    const double window = bessel_i0(kKaiserBeta * std::sqrt(1 - edge * edge)) / bessel_i0(kKaiserBeta);
    low_pass_[i] = static_cast<float>((i == centre ? 1 : std::sin(angle) / angle) * window / step_);
  }
}

void PrachFilter::tune(const lte::PrachOccasion& occasion) {
  first_subcarrier_ = shape_.first_subcarrier(occasion);
  const int centre = first_subcarrier_ + shape_.format.length / 2;
  rotate(low_pass_, 0, -static_cast<double>(centre) / shape_.period, band_pass_.data());
  for (size_t i = 0; i < real_taps_.size(); ++i) {
    real_taps_[i] = band_pass_[i / 2].real();
    imaginary_taps_[i] = band_pass_[i / 2].imag();
  }
}

void PrachFilter::extract(std::span<const Complex> samples, int repetition, Complex* subcarriers) {
  const int lead = (kAdvanceTs / kNarrowSampleTs + kTapsPerStep / 2) * step_;
  decimate(&samples[shape_.start + shape_.prefix + repetition * shape_.period - lead], step_, real_taps_,
           imaginary_taps_.data(), decimated_);
  transform_(decimated_.data(), bins_.data());

  // Decimation has folded the band to here.
  const int first = lte::modulo(first_subcarrier_, transform_.size());
  const int before_wrap = std::min(shape_.format.length, transform_.size() - first);
  std::copy_n(&bins_[first], before_wrap, subcarriers);
  std::copy_n(bins_.data(), shape_.format.length - before_wrap, subcarriers + before_wrap);
}

}  // namespace ebb::phy
