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

struct UlGrant {
  lte::Rnti rnti = 0;
  lte::Tti tti{};
  lte::Dci dci{};  ///< With its allocation, block and cyclic shift.
  Placement placement{};
  bool controls_power = false;
  std::optional<int> csi_stream{};
};

/// Sends one carrier's format 0 DCIs of one subframe. In configuration 0, two that differ only in their
/// subframe become one with UL index 11.
class UlGrants {
 public:
  explicit UlGrants(const Context& context) : context_(context) {}

  void begin() { sent_.clear(); }
  /// A cyclic shift field that gives a PUSCH a PHICH of its own; none if it cannot be granted.
  std::optional<int> free_dmrs_field(const Ue& ue, const Link& link, lte::Tti tti, int first_prb) const;
  /// Sets the DCI's remaining fields, and books the PUSCH too. A new block must have been loaded.
  void send(Ue& ue, Link& link, UlGrant grant);

 private:
  struct Sent {
    UlGrant grant{};
    lte::Pdcch* pdcch = nullptr;
    int pusch = 0;
  };

  int uplink_dai(const Ue& ue, lte::Tti tti);
  bool merge(const Ue& ue, const Link& link, const UlGrant& grant);

  Context context_;
  lte::Bounded<Sent, lte::kMaxPuschs> sent_;
  lte::AckWindow to_come_;
};

}  // namespace ebb::mac
