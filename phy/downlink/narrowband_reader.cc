#include "phy/downlink/narrowband_reader.h"

#include <cmath>

#include "phy/dsp/vector_math.h"

namespace ebb::phy {

// A Hamming-windowed sinc. It is flat to 0.56 MHz, and 50 dB down from 1.36 MHz, where aliases would begin to
// fall on the six PRBs.
NarrowbandReader::NarrowbandReader(int fft_size, int max_count)
    : factor_(fft_size / kFftSize),
      taps_(factor_ == 1 ? 1 : 8 * factor_),
      wide_(max_count * factor_ + taps_.size()) {
  for (int i = 0; i < std::ssize(taps_); ++i) {
    const double angle = M_PI * (i - reach()) / factor_;
    taps_[i] =
        i == reach() ? 1 : static_cast<float>(std::sin(angle) / angle * (0.54 + 0.46 * std::cos(angle / 4)));
  }
}

void NarrowbandReader::read(const SampleHistory& history, int antenna, int64_t time, std::span<Complex> out) {
  const std::span wide = std::span(wide_).first(out.size() * factor_ + taps_.size());
  history.read(antenna, time - reach(), 0, wide);
  for (size_t i = 0; i < out.size(); ++i)
    out[i] = correlate(wide.subspan(i * factor_, taps_.size()), taps_.data());
}

}  // namespace ebb::phy
