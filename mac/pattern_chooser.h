#pragma once

#include <span>

#include "lte/pattern.h"

namespace ebb::mac {

/// What one class of traffic asks of the coming period.
struct Load {
  /// The subframes of each frame that would empty its queues within the period, at each UE's own rate.
  float subframes = 0;
  /// Its UEs, each counted in part if it needs less than a subframe a frame, and for more the longer it has
  /// waited.
  float weight = 0;
};

struct Demand {
  Load adaptive_downlink{};
  Load legacy_downlink{};  ///< UEs in random access too.
  Load uplink{};
  /// A bit for each subframe number in which a failed uplink block has its next chance. Only patterns that keep
  /// these are offered.
  unsigned held_subframes = 0;
};

/// A pattern that may come next, and the subframes that each frame of it offers. DwPTS counts in part.
struct PatternOffer {
  lte::Pattern pattern{};
  float downlink = 0;
  /// Of those, the ones that are downlink under SIB1 and whose HARQ-ACK subframe stays uplink.
  float legacy_downlink = 0;
  float uplink = 0;
};

/// Picks an adaptive cell's pattern once a period. It is called on the TTI path.
class PatternChooser {
 public:
  virtual ~PatternChooser() = default;
  /// Returns an index into `offers`, which run from the most uplink to the least.
  virtual int choose(const Demand& demand, std::span<const PatternOffer> offers) = 0;
};

}  // namespace ebb::mac
