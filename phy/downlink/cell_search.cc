#include "phy/downlink/cell_search.h"

#include <algorithm>
#include <cmath>

#include "phy/dsp/ofdm.h"

namespace ebb::phy {
namespace {

/// A Zadoff-Chu sequence that is off by whole subcarriers still matches well, at a wrong time. So several peaks
/// are tried, and the SSS decides.
constexpr size_t kPeaksTried = 6;
/// Noise passes these once in twenty half frames, and then fails at the PBCH.
constexpr float kLeastScore = 12;
constexpr float kLeastScoreOfKnownCell = 7;
/// The PSS's channel estimate is averaged over so many subcarriers to either side.
constexpr int kSmoothing = 4;
constexpr float kFineStepHz = 50;

constexpr lte::Cell layout_of(lte::Duplex duplex, lte::CyclicPrefix prefix) {
  return {.prbs = kCentrePrbs, .duplex = duplex, .cyclic_prefix = prefix};
}

constexpr std::array kLayouts = {layout_of(lte::Duplex::tdd, lte::CyclicPrefix::normal),
                                 layout_of(lte::Duplex::tdd, lte::CyclicPrefix::extended),
                                 layout_of(lte::Duplex::fdd, lte::CyclicPrefix::normal),
                                 layout_of(lte::Duplex::fdd, lte::CyclicPrefix::extended)};

SyncSequence channel_from_pss(SyncSequence received, int sector) {
  multiply_conjugate(received, pss_sequence(sector).data(), received.data());
  SyncSequence channel{};
  for (int n = 0; n < kSyncLength; ++n) {
    for (int m = std::max(n - kSmoothing, 0); m <= std::min(n + kSmoothing, kSyncLength - 1); ++m)
      channel[n] += received[m];
  }
  return channel;
}

Complex signed_sum(const SyncSequence& values, uint64_t signs) {
  Complex sum = 0;
  for (int n = 0; n < kSyncLength; ++n)
    sum += values[n] * static_cast<float>(1 - 2 * static_cast<int>(signs >> n & 1));
  return sum;
}

}  // namespace

CellSearch::CellSearch(const Synchronizer::Settings& settings)
    : pci_(settings.pci),
      pss_(settings.cell.fft_size(), settings.antennas,
           settings.pci ? std::optional(*settings.pci % kSectors) : std::nullopt, settings.max_offset_hz),
      reader_(settings.cell.fft_size(), NarrowbandReader::kFftSize),
      fft_(NarrowbandReader::kFftSize, Fft::Direction::forward),
      ifft_(NarrowbandReader::kFftSize, Fft::Direction::inverse) {
  for (int pci = 0; pci < kSectors * kCellGroups; ++pci)
    sss_signs_.push_back({sss_signs(pci, 0), sss_signs(pci, 1)});
}

std::optional<SightedCell> CellSearch::advance(const SampleHistory& history) {
  const std::span<const PssPeak> peaks = pss_.advance(history);
  SightedCell best{.score = pci_ ? kLeastScoreOfKnownCell : kLeastScore};
  const PssPeak* best_peak = nullptr;
  for (const PssPeak& peak : peaks.first(std::min(peaks.size(), kPeaksTried))) {
    if (peak.match == 0) break;
    Spectra channel = spectra(history, peak.time, peak.offset_hz);
    for (SyncSequence& antenna : channel) antenna = channel_from_pss(antenna, peak.sector);
    for (const lte::Cell& layout : kLayouts) {
      const SightedCell cell = read_sss(history, peak, channel, layout);
      if (cell.score > best.score) {
        best = cell;
        best_peak = &peak;
      }
    }
  }
  if (best_peak == nullptr) return std::nullopt;
  best.offset_hz = fine_offset(history, *best_peak, best);
  return best;
}

/// Scaled to a total power of 1, so that no level overflows what follows.
CellSearch::Spectra CellSearch::spectra(const SampleHistory& history, int64_t time, float offset_hz) {
  Spectra result{};
  float total = 0;
  for (int antenna = 0; antenna < history.antennas(); ++antenna) {
    alignas(kAlignment) SyncSymbol symbol;
    alignas(kAlignment) SyncSymbol bins;
    reader_.read(history, antenna, time, symbol);
    rotate(symbol, 0, -offset_hz / NarrowbandReader::kSampleRate, symbol.data());
    fft_(symbol.data(), bins.data());
    for (int n = 0; n < kSyncLength; ++n) result[antenna][n] = bins[sync_bin(n)];
    total += energy(result[antenna]);
  }
  for (SyncSequence& antenna : result) scale(antenna, total > 0 ? 1 / std::sqrt(total) : 0, antenna.data());
  return result;
}

SightedCell CellSearch::read_sss(const SampleHistory& history, const PssPeak& peak, const Spectra& channel,
                                 const lte::Cell& layout) {
  const int64_t half_frame_start = peak.time - time_of(layout, pss_place(layout));
  const Spectra received =
      spectra(history, half_frame_start + time_of(layout, sss_place(layout)), peak.offset_hz);
  SyncSequence combined{};
  for (int antenna = 0; antenna < history.antennas(); ++antenna) {
    for (int n = 0; n < kSyncLength; ++n) combined[n] += received[antenna][n] * std::conj(channel[antenna][n]);
  }
  const float total = energy(combined);

  SightedCell best{.duplex = layout.duplex, .cyclic_prefix = layout.cyclic_prefix};
  const int half_frame_samples =
      kSubframesPerHalfFrame * NarrowbandReader::kSamplesPerSubframe * reader_.factor();
  for (int pci = peak.sector; pci < std::ssize(sss_signs_); pci += kSectors) {
    if (pci != pci_.value_or(pci)) continue;
    for (const int half : {0, 1}) {
      // What is left of the frequency offset has turned the SSS against the PSS, so the phase does not count.
      const float score = power(signed_sum(combined, sss_signs_[pci][half])) / total;
      if (score > best.score) {
        best.pci = pci;
        best.frame_start = half_frame_start - half * half_frame_samples;
        best.score = score;
      }
    }
  }
  return best;
}

/// The offset at which SSS and PSS together match best.
float CellSearch::fine_offset(const SampleHistory& history, const PssPeak& peak, const SightedCell& cell) {
  const lte::Cell layout = layout_of(cell.duplex, cell.cyclic_prefix);
  const int pss_time = time_of(layout, pss_place(layout));
  const int lead = pss_time - time_of(layout, sss_place(layout));
  const int half = peak.time - pss_time == cell.frame_start ? 0 : 1;
  const SyncSymbol pss = sync_symbol(pss_sequence(peak.sector), ifft_);
  const SyncSymbol sss = sync_symbol(sss_sequence(cell.pci, half), ifft_);

  // With the signals divided out, a tone at the offset is left.
  PerAntenna<SyncSymbol> pss_tone;
  PerAntenna<SyncSymbol> sss_tone;
  for (int antenna = 0; antenna < history.antennas(); ++antenna) {
    reader_.read(history, antenna, peak.time, pss_tone[antenna]);
    multiply_conjugate(pss_tone[antenna], pss.data(), pss_tone[antenna].data());
    reader_.read(history, antenna, peak.time - lead, sss_tone[antenna]);
    multiply_conjugate(sss_tone[antenna], sss.data(), sss_tone[antenna].data());
  }

  SyncSymbol ones;
  ones.fill(1);
  float best_offset = peak.offset_hz;
  float best_match = 0;
  constexpr auto kSteps = static_cast<int>(1.5F * PssSearch::kOffsetStepHz / kFineStepHz);
  for (int step = -kSteps; step <= kSteps; ++step) {
    const float offset = peak.offset_hz + static_cast<float>(step) * kFineStepHz;
    const double frequency = offset / NarrowbandReader::kSampleRate;
    SyncSymbol tone;
    rotate(ones, 0, frequency, tone.data());
    const Complex turn_between = phasor(frequency * lead / reader_.factor());
    float match = 0;
    for (int antenna = 0; antenna < history.antennas(); ++antenna) {
      match += power(correlate(pss_tone[antenna], tone.data()) +
                     turn_between * correlate(sss_tone[antenna], tone.data()));
    }
    if (match > best_match) {
      best_offset = offset;
      best_match = match;
    }
  }
  return best_offset;
}

int CellSearch::time_of(const lte::Cell& layout, SyncPlace place) const {
  const int symbol_end =
      place.subframe * layout.samples_per_subframe() + symbol_start(layout, place.symbol + 1);
  return (symbol_end - layout.fft_size()) * reader_.factor();
}

}  // namespace ebb::phy
