#pragma once

#include "mac/ul_booking.h"

namespace ebb::mac {

/// An uplink subframe, as the downlink subframe that grants it sees it.
struct UlTarget {
  lte::Tti tti{};
  /// The subframe before it in the same HARQ processes, whose PHICHs go out with its grants.
  lte::Tti previous{};
  int process = 0;
  bool open = false;  ///< It is uplink under the pattern in force, and the grants will go on the air.
};
using UlTargets = lte::Bounded<UlTarget, 2>;

/// Each uplink subframe is granted whole from one downlink subframe: that of its processes' PHICHs.
UlTargets ul_targets(const Carrier& carrier, lte::Tti now, bool on_air);

/// Sends the format 0 DCIs of one subframe. In configuration 0, two that differ only in their subframe become
/// one with UL index 11.
class UlGrants {
 public:
  explicit UlGrants(Carrier& carrier) : carrier_(carrier) {}

  void begin() { sent_.clear(); }
  /// The lowest cyclic shift field that gives a PUSCH a PHICH of its own.
  std::optional<int> free_dmrs_field(lte::Tti tti, int first_prb) const;
  /// Books the PUSCH too. A new block must have been loaded.
  void send(Subframe& subframe, Ue& ue, lte::Rnti rnti, lte::Tti tti, lte::Dci dci, lte::CceRange cces);

 private:
  struct Sent {
    lte::Rnti rnti = 0;
    lte::Dci dci{};
    lte::Tti tti{};
    int pdcch = 0;
    int pusch = 0;
  };

  bool merge(Subframe& subframe, lte::Rnti rnti, lte::Dci dci);

  Carrier& carrier_;
  lte::Bounded<Sent, lte::kMaxDcis> sent_;
};

}  // namespace ebb::mac
