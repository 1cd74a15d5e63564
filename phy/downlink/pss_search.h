#pragma once

#include <optional>
#include <vector>

#include "phy/downlink/narrowband_reader.h"
#include "phy/downlink/sync_signals.h"
#include "phy/dsp/fft.h"

namespace ebb::phy {

using SyncSymbol = std::array<Complex, NarrowbandReader::kFftSize>;

/// Which bin of a SyncSymbol's spectrum holds element `n` of a synchronisation sequence.
constexpr int sync_bin(int n) {
  return n < kSyncLength / 2 ? n - kSyncLength / 2 + NarrowbandReader::kFftSize : n - kSyncLength / 2 + 1;
}
/// The OFDM symbol of a synchronisation sequence at 1.92 MHz, without its cyclic prefix. `ifft` is of its size.
SyncSymbol sync_symbol(const SyncSequence& sequence, const Fft& ifft);

/// Where one sector's PSS, at one frequency offset, matched best.
struct PssPeak {
  int sector = 0;
  float offset_hz = 0;
  int64_t time = 0;  ///< Where the symbol's cyclic prefix ends.
  float match = 0;   ///< The share of the received energy that it explains, so a loud uplink gains nothing.
};

/// Correlates a stream with every PSS on a ladder of frequency offsets, one subframe at a time.
class PssSearch {
 public:
  static constexpr float kOffsetStepHz = 5000;

  /// With a `sector`, it looks for no other.
  PssSearch(int fft_size, int antennas, std::optional<int> sector, float max_offset_hz);

  void restart(int64_t time);
  /// Reads on. Each time that it has seen half a frame, it returns the peaks of it, best first; else none.
  std::span<const PssPeak> advance(const SampleHistory& history);

 private:
  /// One subframe, and the rest of a symbol that starts at its very end.
  static constexpr int kBlockSize = NarrowbandReader::kSamplesPerSubframe + NarrowbandReader::kFftSize;

  struct Hypothesis {
    PssPeak peak{};
    AlignedVector<Complex> spectrum;
  };

  void load_block(const SampleHistory& history);
  void correlate_block(Hypothesis& hypothesis);

  int antennas_;
  NarrowbandReader reader_;
  Fft fft_;
  Fft ifft_;
  std::vector<Hypothesis> hypotheses_;
  std::vector<PssPeak> peaks_;
  int64_t time_ = 0;
  int blocks_ = 0;  ///< In this half frame so far.
  AlignedVector<Complex> block_;
  PerAntenna<AlignedVector<Complex>> spectra_;
  AlignedVector<Complex> product_;
  AlignedVector<float> power_;
  AlignedVector<float> window_energy_;  ///< By the symbol's first sample.
};

}  // namespace ebb::phy
