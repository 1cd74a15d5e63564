#pragma once

#include <optional>

#include "phy/downlink/equalizer.h"
#include "phy/downlink/pbch.h"
#include "phy/dsp/llr.h"

namespace ebb::phy {

struct Broadcast {
  lte::Mib mib{};  ///< With the whole SFN.
  int ports = 1;
};

/// Reads the PBCH of a cell of any bandwidth, trying one and two ports and each of the four frames. Frames that
/// failed are combined with those that follow.
class PbchDecoder {
 public:
  explicit PbchDecoder(int antennas);

  /// Forgets the earlier frames.
  void reset() { frames_ = 0; }
  /// `grid` holds subframe 0 of the frame after the last. Of `cell`, the PCI and the cyclic prefix count.
  std::optional<Broadcast> decode(const lte::Cell& cell, ReceivedGrid& grid);

 private:
  using Llrs = std::array<Llr, kPbchFrames * 2 * kMaxPbchElements>;

  void add_frame(const lte::Cell& centre, int ports);
  std::optional<Broadcast> decode_as(const lte::Cell& centre, int ports, int frame, int frames) const;

  Equalizer equalizer_;
  SoftSymbols soft_;
  PerPort<Llrs> history_{};  ///< By the number of ports less one: the last four frames, oldest first.
  int frames_ = 0;
};

}  // namespace ebb::phy
