#pragma once

#include "phy/downlink/delay_profile.h"

namespace ebb::phy {

/// Keeps where the next subframe starts and how far off the carrier is, from the CRS of subframes that are sure
/// to have it. Timing follows the first path, through a loop that also learns the drift of the sample clock.
class Tracker {
 public:
  /// `cell` gives the sample rate.
  Tracker(const lte::Cell& cell, int antennas);

  /// Starts afresh from rough values.
  void restart(int64_t subframe_start, float offset_hz);
  int64_t subframe_start() const { return start_; }
  float offset_hz() const { return offset_hz_; }
  /// Whether the CRS has been missing for about 100 ms, or the frequency has settled on an alias.
  bool is_lost() const;

  /// `grid` holds the subframe as cut at subframe_start() and corrected by offset_hz(). The first after a
  /// restart is believed in full, and the rest are taken to be half a frame apart. Of `cell`, the PCI and the
  /// cyclic prefix count.
  void update(const lte::Cell& cell, lte::Tti tti, ReceivedGrid& grid);
  /// Moves on by so many subframes, or back.
  void advance(int64_t subframes);

 private:
  lte::Cell carrier_;
  Pilots pilots_;
  DelayProfile profile_;
  int64_t start_ = 0;
  double fraction_ = 0;  ///< How many samples after start_ the first path is believed to be.
  double drift_ = 0;     ///< In samples a subframe.
  float offset_hz_ = 0;
  int updates_ = 0;
  float presence_ = 0;   ///< A running mean of the pilots' coherence.
  float agreement_ = 0;  ///< And of their rows' agreement.
};

}  // namespace ebb::phy
