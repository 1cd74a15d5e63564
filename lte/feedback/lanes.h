#pragma once

#include "lte/ack_codebook.h"
#include "lte/connection.h"

namespace ebb::lte {

/// A subframe n - k of a serving cell.
struct LaneSlot {
  int8_t cell = 0;
  int8_t k = 0;
};
/// The subframes that one DAI counts over, in order of time: a serving cell's K_c (TS 36.213 §10.2), unless
/// virtual windows have moved some.
using Lane = Bounded<LaneSlot, kMaxAckWindow>;

/// What one uplink subframe acknowledges for one UE: a lane for each serving cell.
class Lanes {
 public:
  Lanes(const Connection& connection, Tti ack_tti);
  /// Those that hold this downlink subframe.
  static Lanes around(const Connection& connection, int cell, Tti tti);

  const Connection& connection() const { return connection_; }
  Tti ack_tti() const { return ack_tti_; }
  int size() const { return lanes_.size(); }
  const Lane& operator[](int lane) const { return lanes_[lane]; }
  /// M: the length of the longest.
  int longest() const;
  /// Whether subframes have moved from one lane to the other.
  bool is_virtual() const { return is_virtual_; }

  int lane_of(int cell, Tti tti) const;
  int lane_of(const AckItem& item) const { return lane_of(item.cell, item.tti); }
  /// A subframe's place in its lane.
  int place_of(const AckItem& item) const;
  /// The most transport blocks that a subframe of the lane may bring.
  int codewords(int lane) const;
  /// Its subframes up to `last` that format 3 has room for: not a special subframe without a PDSCH.
  int pdsch_subframes(int lane, Tti last) const;
  int pdsch_subframes(int lane) const { return pdsch_subframes(lane, ack_tti_); }

 private:
  const Connection& connection_;
  Tti ack_tti_;
  Bounded<Lane, kMaxCarriers> lanes_;
  bool is_virtual_ = false;
};

/// Whether HARQ-ACK goes by format 3 once there is more than the primary's first DCI.
bool uses_format3(const Connection& connection);
/// Whether it goes by channel selection over two carriers.
inline bool selects_across_carriers(const Connection& connection) {
  return connection.cells.size() == 2 && !uses_format3(connection);
}

}  // namespace ebb::lte
