#pragma once

#include <memory>
#include <vector>

#include "mac/control_allocator.h"
#include "mac/pattern_schedule.h"
#include "mac/phich_book.h"
#include "mac/settings.h"

namespace ebb::mac {

/// What the scheduler's parts share of one carrier.
struct Carrier {
  Carrier(int index, const lte::Cell& cell, const Settings& settings);
  Carrier(const Carrier&) = delete;
  Carrier& operator=(const Carrier&) = delete;

  /// A new link for the UE in `slot`, with its HARQ buffers.
  Link& make_link(int slot);
  /// Starts to plan a subframe into `request`.
  void begin(lte::Tti tti, lte::DownlinkRequest& request, bool on_air);

  /// The first of `free_rbgs`, less the EPDCCH's sets, less one of them, and whole, in which `find` finds
  /// groups. For a PDSCH whose PRBs are set before the EPDCCH's are.
  template <class Find>
  Rbgs find_beside_epdcch(Find find) const {
    if (!control.has_epdcch()) return find(free_rbgs);
    for (const Rbgs kept : {epdcch_rbgs[0] | epdcch_rbgs[1], epdcch_rbgs[0], epdcch_rbgs[1]}) {
      if (const Rbgs found = kept != 0 ? find(free_rbgs & ~kept) : 0) return found;
    }
    return find(free_rbgs);
  }

  int index;
  const lte::Cell& cell;
  PatternSchedule patterns;
  Ledger ledger;
  PhichBook phichs;
  ControlAllocator control;
  std::array<Rbgs, lte::kMaxEpdcchSets> epdcch_rbgs{};

  // The subframe that is being planned.
  lte::Tti now{};
  lte::Pattern pattern{};
  bool sends = false;  ///< It is downlink or special, and will go on the air.
  lte::DownlinkRequest* request = nullptr;
  Rbgs free_rbgs = 0;

  /// Until when its own UEs, and those that the primary schedules, are taken to want its uplink.
  std::array<lte::Tti, 2> uplink_wanted_until{};

 private:
  size_t harq_bytes_;
  std::unique_ptr<uint8_t[]> harq_storage_;  // Untouched, and so without cost, until a block is put there.
  std::vector<Link> links_;
};

}  // namespace ebb::mac
