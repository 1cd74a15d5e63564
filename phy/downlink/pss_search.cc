#include "phy/downlink/pss_search.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "phy/dsp/vector_math.h"

namespace ebb::phy {
namespace {

constexpr int kSymbolSize = NarrowbandReader::kFftSize;
constexpr int kHop = NarrowbandReader::kSamplesPerSubframe;

}  // namespace

SyncSymbol sync_symbol(const SyncSequence& sequence, const Fft& ifft) {
  alignas(kAlignment) SyncSymbol bins{};
  alignas(kAlignment) SyncSymbol symbol;
  for (int n = 0; n < kSyncLength; ++n) bins[sync_bin(n)] = sequence[n];
  ifft(bins.data(), symbol.data());
  scale(symbol, 1 / std::sqrt(energy(symbol)), bins.data());
  return bins;
}

PssSearch::PssSearch(int fft_size, int antennas, std::optional<int> sector, float max_offset_hz)
    : antennas_(antennas),
      reader_(fft_size, kBlockSize),
      fft_(kBlockSize, Fft::Direction::forward),
      ifft_(kBlockSize, Fft::Direction::inverse),
      block_(kBlockSize),
      product_(kBlockSize),
      power_(kBlockSize),
      window_energy_(kHop) {
  for (int antenna = 0; antenna < antennas; ++antenna) spectra_[antenna].resize(kBlockSize);
  const auto steps = static_cast<int>(std::lround(max_offset_hz / kOffsetStepHz));
  for (int s = sector.value_or(0); s <= sector.value_or(kSectors - 1); ++s) {
    SyncSymbol symbol = sync_symbol(pss_sequence(s), Fft(kSymbolSize, Fft::Direction::inverse));
    scale(symbol, 1.0F / kBlockSize, symbol.data());
    for (int step = -steps; step <= steps; ++step) {
      const float offset_hz = static_cast<float>(step) * kOffsetStepHz;
      hypotheses_.push_back({{.sector = s, .offset_hz = offset_hz}, AlignedVector<Complex>(kBlockSize)});
      rotate(symbol, 0, offset_hz / NarrowbandReader::kSampleRate, block_.data());
      fft_(block_.data(), hypotheses_.back().spectrum.data());
    }
  }
  peaks_.resize(hypotheses_.size());
}

void PssSearch::restart(int64_t time) {
  time_ = time;
  blocks_ = 0;
}

std::span<const PssPeak> PssSearch::advance(const SampleHistory& history) {
  while (time_ + kBlockSize * reader_.factor() + reader_.reach() <= history.end()) {
    load_block(history);
    for (Hypothesis& hypothesis : hypotheses_) correlate_block(hypothesis);
    time_ += kHop * reader_.factor();
    if (++blocks_ < kSubframesPerHalfFrame) continue;

    blocks_ = 0;
    for (size_t i = 0; i < peaks_.size(); ++i) peaks_[i] = hypotheses_[i].peak;
    std::sort(peaks_.begin(), peaks_.end(),
              [](const PssPeak& a, const PssPeak& b) { return a.match > b.match; });
    return peaks_;
  }
  return {};
}

void PssSearch::load_block(const SampleHistory& history) {
  std::fill(power_.begin(), power_.end(), 0);
  for (int antenna = 0; antenna < antennas_; ++antenna) {
    reader_.read(history, antenna, time_, block_);
    fft_(block_.data(), spectra_[antenna].data());
    accumulate_power(block_, 1, power_.data());
  }
  // Without a floor, the FFT's rounding errors would match well where there is silence.
  const double floor = 1e-9 * std::accumulate(power_.begin(), power_.end(), 0.0);
  double sum = std::accumulate(power_.begin(), power_.begin() + kSymbolSize, floor);
  for (int i = 0; i < kHop; ++i) {
    window_energy_[i] = static_cast<float>(sum);
    sum += static_cast<double>(power_[i + kSymbolSize]) - power_[i];
  }
}

void PssSearch::correlate_block(Hypothesis& hypothesis) {
  std::fill(power_.begin(), power_.end(), 0);
  for (int antenna = 0; antenna < antennas_; ++antenna) {
    multiply_conjugate(spectra_[antenna], hypothesis.spectrum.data(), product_.data());
    ifft_(product_.data(), block_.data());
    accumulate_power(block_, 1, power_.data());
  }
  PssPeak& peak = hypothesis.peak;
  if (blocks_ == 0) peak.match = 0;
  for (int i = 0; i < kHop; ++i) {
    if (power_[i] > peak.match * window_energy_[i] && window_energy_[i] > 0) {
      peak.match = power_[i] / window_energy_[i];
      peak.time = time_ + i * reader_.factor();
    }
  }
}

}  // namespace ebb::phy
