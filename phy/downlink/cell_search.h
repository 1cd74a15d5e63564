#pragma once

#include "phy/downlink/pss_search.h"

namespace ebb::phy {

/// What PSS and SSS tell of a cell.
struct SightedCell {
  int pci = 0;
  lte::Duplex duplex = lte::Duplex::tdd;
  lte::CyclicPrefix cyclic_prefix = lte::CyclicPrefix::normal;
  int64_t frame_start = 0;  ///< Of the frame that they were seen in.
  float offset_hz = 0;
  float score = 0;  ///< Of the SSS: up to 62, and exponentially distributed with a mean of 1 in noise.
};

/// Looks through each half frame of a stream for a PSS with an SSS before it. Where that lies tells the duplex
/// mode and the cyclic prefix.
class CellSearch {
 public:
  explicit CellSearch(const Synchronizer::Settings& settings);

  void restart(int64_t time) { pss_.restart(time); }
  /// Reads on. At the end of a half frame it returns the clearest cell in it, if there is one.
  std::optional<SightedCell> advance(const SampleHistory& history);

 private:
  using Spectra = PerAntenna<SyncSequence>;

  Spectra spectra(const SampleHistory& history, int64_t time, float offset_hz);
  SightedCell read_sss(const SampleHistory& history, const PssPeak& peak, const Spectra& channel,
                       const lte::Cell& layout);
  float fine_offset(const SampleHistory& history, const PssPeak& peak, const SightedCell& cell);
  /// Where in the half frame, on the stream's clock, a signal's cyclic prefix ends.
  int time_of(const lte::Cell& layout, SyncPlace place) const;

  std::optional<int> pci_;
  PssSearch pss_;
  NarrowbandReader reader_;
  Fft fft_;
  Fft ifft_;
  std::vector<std::array<uint64_t, 2>> sss_signs_;  ///< By PCI and half frame.
};

}  // namespace ebb::phy
