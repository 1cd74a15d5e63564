#pragma once

#include <optional>

#include "phy/downlink/dci_search.h"
#include "phy/downlink/dmrs_estimator.h"
#include "phy/downlink/epdcch_layout.h"
#include "phy/downlink/equalizer.h"

namespace ebb::phy {

/// The EPDCCH of one subframe. A port of a PRB pair is equalised when a candidate first needs it.
class EpdcchDecoder {
 public:
  /// `grid` and `crs` must outlive the decoder, and follow the subframes that it is given.
  EpdcchDecoder(const lte::Cell& cell, ReceivedGrid& grid, const ChannelEstimator& crs);

  void begin(const EpdcchSubframe& subframe);
  /// Offers what the candidate holds, if that is for `rnti`.
  void search(lte::Rnti rnti, lte::Rnti c_rnti, lte::CceRange ecces, int bits, DciMatches& matches);

 private:
  static constexpr int kPairElements = 14 * lte::kSubcarriersPerPrb;

  /// One port of one PRB pair.
  struct Reading {
    bool done = false;
    std::array<Llr, 2 * kPairElements> llrs{};
  };
  struct Set {
    std::optional<DmrsSequence> pilots{};
    std::array<std::array<Reading, kEpdcchPorts>, kMaxEpdcchPrbs> readings{};
  };

  std::span<const Llr> descrambled(const EpdcchPlace& place, Set& set);
  void read(const DmrsSequence& pilots, int prb, int port, Reading& reading);

  lte::Cell cell_;
  EpdcchLayout layout_;
  ReceivedGrid* grid_;
  const ChannelEstimator* crs_;
  EpdcchSubframe subframe_{};
  int symbols_ = 0;
  std::optional<DmrsEstimator> estimator_;
  std::array<Set, lte::kMaxEpdcchSets> sets_{};
  DciCache cache_;
  PerAntenna<AlignedVector<Complex>> received_;
  PerAntenna<AlignedVector<Complex>> channel_;
  SoftSymbols soft_;
  AlignedVector<Llr> llrs_;
};

}  // namespace ebb::phy
