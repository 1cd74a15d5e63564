#pragma once

#include <array>

#include "phy/dsp/grid.h"
#include "phy/uplink/reference_signals.h"
#include "phy/uplink/statistics.h"
#include "phy/uplink/transforms.h"

namespace ebb::phy {

/// Whether the cell has room for this SRS.
bool is_valid(const lte::Cell& cell, const lte::Srs& srs);

/// Measures sounding reference signals. UEs on one comb differ by cyclic shift, which looks like a delay, so
/// each has a stretch of the impulse response to itself.
class SrsDetector {
 public:
  SrsDetector(const lte::Cell& cell, const ReferenceSignals& references);

  /// The results start out cleared.
  void detect(std::span<const Grid> grids, lte::Tti tti, std::span<const lte::Srs> soundings,
              std::span<lte::SrsResult> results);

 private:
  /// Bins of the impulse response, by delay: 0 is on time.
  struct Window {
    int first = 0;
    int last = 0;
  };

  /// Fills impulses_ and profile_.
  void transform(std::span<const Grid> grids, lte::Tti tti, const lte::Srs& srs);
  /// Up to the nearest shift on either side that another UE may use.
  Window own_window(const lte::Srs& srs, std::span<const lte::Srs> soundings) const;
  NoiseFloor noise_of_other_comb(std::span<const Grid> grids, const lte::Srs& srs) const;
  NoiseFloor noise_between_paths();
  float level_between_peaks(std::span<const float> profile);
  float energy(Window window) const;
  bool is_present(Window window, NoiseFloor noise) const;
  /// The timing and each PRB's share of the SNR, from the paths that stand out.
  void measure_paths(const lte::Srs& srs, Window window, float noise, float snr, lte::SrsResult& result);

  int bin(int delay) const { return lte::modulo(-delay, size_); }

  lte::Cell cell_;
  const ReferenceSignals& references_;
  PrbTransforms forward_;
  PrbTransforms inverse_;

  int size_ = 0;  ///< Of the sequence in hand.
  std::array<AlignedVector<Complex>, lte::kMaxAntennas> impulses_;
  AlignedVector<float> profile_;  ///< The power of each bin, over the antennas.
  AlignedVector<float> samples_;
  AlignedVector<float> sorted_;
  AlignedVector<Complex> sequence_;
  AlignedVector<Complex> scratch_;
};

}  // namespace ebb::phy
