#pragma once

#include <vector>

#include "phy/uplink/prach_filter.h"
#include "phy/uplink/receiver.h"

namespace ebb::phy {

/// Finds the preambles in a cell's PRACH occasions, as peaks in each root sequence's delay profile.
class PrachDetector {
 public:
  using Results = lte::Bounded<lte::PreambleResult, lte::kPreambles>;

  explicit PrachDetector(const lte::Cell& cell);

  /// Takes the subframes in order, each with the occasions that start in it, and adds the preambles that end in
  /// it.
  void detect(const UplinkSamples& samples, lte::Tti tti, std::span<const lte::PrachOccasion> occasions,
              Results& results);

 private:
  struct Root {
    AlignedVector<Complex> spectrum;
    int doppler_lag = 0;  ///< d_u: how far a frequency offset of one subcarrier moves the peak.
    int first_preamble = 0;
    std::vector<int> shifts;  ///< C_v
  };
  struct Pending {
    lte::Tti tti{};
    lte::PrachOccasion occasion{};
  };
  static constexpr int kMaxSubframes = 3;
  static constexpr int kMaxBranches = 2 * lte::kMaxAntennas;

  void search(const UplinkSamples& samples, const Pending& pending, Results& results);
  void search_root(const Root& root, float mean, const Pending& pending, Results& results);
  /// Fills `profile` with the power at each delay, over antennas and repetitions.
  void correlate(const Root& root, bool windowed, AlignedVector<float>& profile);
  float floor_of(std::span<const float> profile) const;
  /// Whether a peak is more than a stronger one's echo, sidelobe, or image by frequency offset.
  bool stands_alone(const Root& root, int peak, float threshold) const;
  int first_path(int peak, int earliest, float noise) const;
  float measure_snr(int peak, float noise) const;

  float at(int bin) const { return profile_[bin & (inverse_.size() - 1)]; }
  /// A lag is one element of the sequence, 0.95 µs.
  int bins_of(float lags) const;

  lte::Cell cell_;
  PreambleShape shape_;
  PrachFilter filter_;
  Fft inverse_;
  int branches_;
  float window_lags_;  ///< The delays that are searched for each preamble.
  float threshold_;    ///< Against the profile's noise.
  std::vector<Root> roots_;
  AlignedVector<Complex> hann_;

  lte::Bounded<Pending, kMaxSubframes * lte::kMaxPrachs> pending_;
  std::array<AlignedVector<Complex>, lte::kMaxAntennas> history_;  ///< The subframes of a long preamble.
  lte::Tti last_tti_{};

  std::array<AlignedVector<Complex>, kMaxBranches> subcarriers_;
  AlignedVector<Complex> product_;
  AlignedVector<Complex> response_;
  AlignedVector<float> profile_;
  AlignedVector<float> windowed_profile_;
};

}  // namespace ebb::phy
