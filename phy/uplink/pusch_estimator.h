#pragma once

#include <array>

#include "phy/dsp/grid.h"
#include "phy/uplink/reference_signals.h"
#include "phy/uplink/statistics.h"
#include "phy/uplink/transforms.h"

namespace ebb::phy {

/// The channel of one PUSCH. Time is -1 at the first DMRS and 1 at the second, and at time t an antenna's
/// response is (mean + t·drift)·exp(2πj·t·turn).
struct PuschChannel {
  struct Antenna {
    AlignedVector<Complex> mean;
    AlignedVector<Complex> drift;
    float noise = 0;  ///< With what the estimate's own error adds.
  };

  std::array<Antenna, lte::kMaxAntennas> antennas{};
  float turn = 0;  ///< What the frequency offset does in one unit of time.
  float timing_ts = 0;
};

/// Estimates channel, noise, timing and frequency offset from the two DMRS alone.
///
/// With the mean delay taken out, the responses are mirrored and transformed. That is a cosine transform, which
/// has no step at the allocation's edge to leak from: the channel gathers in the first few coefficients, and
/// those beyond any real delay measure the noise. Each band of coefficients then gets the Wiener weight that
/// its own power calls for, so the filter fits any delay spread and Doppler without being told of them.
class PuschEstimator {
 public:
  PuschEstimator(const lte::Cell& cell, const ReferenceSignals& references);

  /// False if there is no DMRS to be seen. `grids` has one for each antenna.
  bool estimate(std::span<const Grid> grids, lte::Tti tti, const lte::Pusch& pusch);
  const PuschChannel& channel() const { return channel_; }

 private:
  /// Some neighbouring coefficients. Energies are summed over the antennas, in units of each one's noise.
  struct Band {
    int first = 0;
    int size = 0;
    float energy = 0;  ///< Of both slots.
    Complex cross{};   ///< The second slot's correlation with the first.
    float mean_weight = 0;
    float drift_weight = 0;
  };
  static constexpr int kMaxBands = 32;
  using SlotPair = std::array<AlignedVector<Complex>, 2>;

  /// Sets the timing, and returns as much of it as is sure enough to act on.
  float estimate_delay();
  void transform(float delay_ts);
  void measure_noise();
  void measure_bands();
  bool is_present() const;
  void estimate_turn();
  void choose_weights();
  /// Transforms back the sum (`sign` 1) or difference (-1) of an antenna's slots.
  void filter(int antenna, float Band::*weight, float sign, AlignedVector<Complex>& response);

  int noise_first() const { return size_ / 3; }

  lte::Cell cell_;
  const ReferenceSignals& references_;
  PrbTransforms forward_;
  PrbTransforms inverse_;

  int prbs_ = 0;
  int size_ = 0;  ///< In subcarriers.
  std::array<SlotPair, lte::kMaxAntennas> responses_;
  std::array<SlotPair, lte::kMaxAntennas> coefficients_;
  std::array<float, lte::kMaxAntennas> noise_{};  ///< In a coefficient.
  lte::Bounded<Band, kMaxBands> bands_;
  AlignedVector<Complex> spectrum_;
  AlignedVector<Complex> scratch_;
  AlignedVector<Complex> ones_;
  AlignedVector<Complex> ramp_;  ///< Takes the mean delay out.
  PuschChannel channel_;
};

}  // namespace ebb::phy
