#include "phy/uplink/preamble.h"

#include <algorithm>
#include <cmath>

#include "phy/dsp/vector_math.h"
#include "phy/uplink/statistics.h"

namespace ebb::phy {
namespace {

/// Format 4 starts this long before the end of UpPTS.
constexpr int kShortPreambleLeadTs = 4832;

int to_samples(const lte::Cell& cell, int ts) { return ts * cell.fft_size() / kSymbolTs; }

}  // namespace

PreambleShape::PreambleShape(const lte::Cell& cell)
    : format(lte::preamble_format(cell)),
      cell_subcarriers(cell.subcarriers()),
      spacing_ratio(format.number == 4 ? 2 : 12),
      period(spacing_ratio * cell.fft_size()),
      repetitions(to_samples(cell, format.sequence_ts) / period),
      prefix(to_samples(cell, format.prefix_ts)),
      start(format.number == 4 ? to_samples(cell, lte::kTsPerSubframe - kShortPreambleLeadTs) : 0) {}

int PreambleShape::first_subcarrier(const lte::PrachOccasion& occasion) const {
  const int guard = format.number == 4 ? 2 : 7;                                                  // φ
  const int below_centre = occasion.first_prb * lte::kSubcarriersPerPrb - cell_subcarriers / 2;  // k0
  return guard + spacing_ratio * below_centre + spacing_ratio / 2;
}

RootSpectrum::RootSpectrum(int length)
    : transform_(length, Fft::Direction::forward), sequence_(length), spectrum_(length) {}

std::span<const Complex> RootSpectrum::operator()(lte::PreambleSequence sequence) {
  const int length = transform_.size();
  const float unitary = 1 / std::sqrt(static_cast<float>(length));
  for (int i = 0; i < length; ++i) {
    const int n = (i + sequence.shift) % length;
    sequence_[i] = unitary * phasor(-static_cast<double>(n * (n + 1) / 2 * sequence.root % length) / length);
  }
  transform_(sequence_.data(), spectrum_.data());
  return spectrum_;
}

PreambleGenerator::PreambleGenerator(const lte::Cell& cell)
    : cell_(cell),
      shape_(cell),
      root_spectrum_(shape_.format.length),
      inverse_(shape_.period, Fft::Direction::inverse),
      bins_(shape_.period),
      period_(shape_.period) {}

void PreambleGenerator::start(lte::Tti tti, const lte::PrachOccasion& occasion, int preamble, float gain) {
  const int length = shape_.format.length;
  const float amplitude = gain * std::sqrt(float{lte::kPrachPrbs * lte::kSubcarriersPerPrb} /
                                           static_cast<float>(cell_.fft_size() * length));
  const auto spectrum = root_spectrum_(lte::preamble_sequence(cell_, preamble));
  const int first = shape_.first_subcarrier(occasion);
  std::fill(bins_.begin(), bins_.end(), Complex{});
  for (int k = 0; k < length; ++k) bins_[lte::modulo(first + k, shape_.period)] = amplitude * spectrum[k];
  inverse_(bins_.data(), period_.data());
  started_ = tti;
}

bool PreambleGenerator::add_to(lte::Tti tti, std::span<Complex> samples) const {
  if (!started_ || tti < *started_ || tti - *started_ >= shape_.format.subframes) return false;
  // Where the prefix ends, from the start of this subframe.
  const int origin =
      shape_.start + shape_.prefix - static_cast<int>(tti - *started_) * cell_.samples_per_subframe();
  const int end = std::min(origin + shape_.repetitions * shape_.period, cell_.samples_per_subframe());
  for (int n = std::max(origin - shape_.prefix, 0); n < end;) {
    const int phase = lte::modulo(n - origin, shape_.period);
    const int run = std::min(end - n, shape_.period - phase);
    accumulate(std::span(period_).subspan(phase, run), 1, &samples[n]);
    n += run;
  }
  return true;
}

}  // namespace ebb::phy
