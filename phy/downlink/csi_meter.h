#pragma once

#include "lte/csi.h"
#include "phy/downlink/equalizer.h"

namespace ebb::phy {

/// Works out a CSI report (TS 36.213 §7.2.3). Under each precoder that the transmission mode has, it takes the
/// equaliser's SINR in every PRB, and rates a band by the mean information of each modulation over it.
class CsiMeter {
 public:
  CsiMeter(const lte::Cell& cell, int antennas);

  /// `rank` is 0 for the best.
  lte::CsiReport measure(const ChannelEstimator& channel, const lte::UeProfile& ue, int rank);
  /// The same from two neighbouring elements of each PRB.
  lte::CsiReport measure(const Observation& seen, const lte::UeProfile& ue, int rank);

 private:
  static constexpr int kModulations = 4;
  /// In bits a symbol, by modulation from QPSK up.
  using Information = std::array<float, kModulations>;

  struct Rating {
    lte::CsiReport report{};
    float merit = -1;
  };

  Observation observe(const ChannelEstimator& channel);
  Rating rate(const Observation& seen, const lte::UeProfile& ue, int rank, int pmi);
  Information information(int layer, lte::PrbRange prbs) const;
  int cqi_of(const Information& information, bool qam256) const;

  lte::Cell cell_;
  /// By CQI table and CQI: the information that its modulation carries where one block in ten fails.
  std::array<std::array<float, lte::kMaxCqi + 1>, 2> needed_{};
  AlignedVector<Complex> row_;
  PerAntenna<PerPort<AlignedVector<Complex>>> channel_;
  PerCodeword<SoftSymbols> layers_;
};

}  // namespace ebb::phy
