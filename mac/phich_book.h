#pragma once

#include <array>
#include <bitset>

#include "lte/uplink_grant.h"

namespace ebb::mac {

/// The PHICHs of one carrier's coming subframes that are spoken for, by PUSCHs of any carrier that it
/// schedules.
class PhichBook {
 public:
  /// No PHICH is booked further ahead than this.
  static constexpr int kAhead = 30;

  void open(lte::Tti tti) { at(tti) = {}; }

  bool is_free(const lte::PhichPlace& place) const {
    return place.kind == Kind::none || !at(place.tti).taken[index_of(place)];
  }
  /// Only an indicator on the PCFICH may be taken twice. Neither UE can then be sent a NACK.
  void take(const lte::PhichPlace& place) {
    if (place.kind == Kind::none) return;
    Entry& entry = at(place.tti);
    if (place.kind == Kind::overlay && entry.taken[index_of(place)]) entry.clashed.set(place.resource.sequence);
    entry.taken.set(index_of(place));
  }
  /// Whether an indicator can be sent there for one UE.
  bool can_send(const lte::PhichPlace& place) const {
    return place.kind == Kind::phich ||
           (place.kind == Kind::overlay && !at(place.tti).clashed[place.resource.sequence]);
  }

 private:
  using Kind = lte::PhichPlace::Kind;
  static constexpr int kSequences = 8;
  static constexpr int kMostGroups = 100;

  struct Entry {
    std::bitset<kSequences*(kMostGroups + 1)> taken{};
    std::bitset<kSequences> clashed{};
  };

  static int index_of(const lte::PhichPlace& place) {
    return kSequences * (place.kind == Kind::overlay ? kMostGroups : place.resource.group) +
           place.resource.sequence;
  }
  Entry& at(lte::Tti tti) { return entries_[tti.count() & (entries_.size() - 1)]; }
  const Entry& at(lte::Tti tti) const { return entries_[tti.count() & (entries_.size() - 1)]; }

  std::array<Entry, 32> entries_{};
};

}  // namespace ebb::mac
