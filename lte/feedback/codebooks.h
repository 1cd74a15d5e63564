#pragma once

#include "lte/feedback/lanes.h"

namespace ebb::lte {

/// B_c, by lane: how many subframes a codebook has room for.
using LaneSizes = std::array<int, kMaxCarriers>;

/// The ways to lay out one UE's window in one uplink subframe.
class Codebooks {
 public:
  Codebooks(const Connection& connection, Tti tti, const AckWindow& window)
      : lanes_(connection, tti), window_(window) {}

  const Lanes& lanes() const { return lanes_; }
  const AckWindow& window() const { return window_; }
  /// The most that any item has.
  int codewords() const;
  /// U: the most items that a lane has in the subframes up to `last`.
  int most_items(Tti last) const;
  /// Whether the downlink DAIs show a gap.
  bool missed() const;
  /// Every subframe that may have a PDSCH.
  LaneSizes whole() const;
  /// How many bits by_dai() makes without spatial bundling.
  int unbundled_bits(const LaneSizes& sizes) const;

  /// One bit a codeword, or one for both, for the whole window.
  AckCodebook bundled(int bits) const;
  /// The number of ACKs (TS 36.213 Table 7.3-1).
  AckCodebook counted() const;
  /// Lane after lane, each in the order of its DAI. An SPS occasion has its lane's very last bit.
  AckCodebook by_dai(const LaneSizes& sizes, bool spatial_bundling) const;
  /// One position for each k of `order`.
  AckCodebook by_subframe(AckCodebook::Coding coding, const AssociationSet& order) const;
  /// A channel for the SPS occasion, then one for each codeword of the first DCI (§10.1.3.2.2).
  AckCodebook sps_and_first_dci() const;
  /// Channel selection over two lanes, as if each had `length` subframes (§10.1.2.2.1, §10.1.3.2.1).
  AckCodebook across_carriers(int length) const;

 private:
  /// `position_of(item, codeword)` may be past the end, which leaves that codeword out.
  template <class Position>
  AckCodebook map(AckCodebook::Coding coding, int positions, Position position_of) const;
  AckCodebook by_codeword() const;
  int order_in_lane(const AckItem& item) const;

  Lanes lanes_;
  const AckWindow& window_;
};

/// Whether format 3, or a PUSCH in its place, would bundle `ack_bits` spatially (TS 36.212 §5.2.2.6, §5.2.3.1).
bool exceeds_format3(const Connection& connection, int ack_bits);

}  // namespace ebb::lte
