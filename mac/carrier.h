#pragma once

// What the scheduler's parts share.

#include "lte/dci.h"
#include "mac/control_allocator.h"
#include "mac/ledger.h"
#include "mac/pattern_schedule.h"
#include "mac/policy.h"
#include "mac/ue_table.h"

namespace ebb::mac {

struct Carrier {
  Carrier(const lte::Cell& cell, const Settings& settings, std::vector<int> cycle);
  Carrier(const Carrier&) = delete;
  Carrier& operator=(const Carrier&) = delete;

  int dci_size(lte::DciFormat format) const { return dci_sizes[static_cast<int>(format)]; }

  /// The PRBs of an uplink subframe that a PUSCH may have, when granted in `now`: those that nothing has
  /// booked, and that the PUCCH will not need for the downlink subframes from `first_unplanned` on.
  lte::PrbSet pusch_prbs(lte::Tti tti, lte::Tti first_unplanned);
  /// Notes how large a control region the downlink's assignments needed.
  void on_assignments(lte::Tti tti, int cfi);

  lte::Cell cell;
  Seating seating;
  PatternSchedule patterns;
  Ledger ledger;
  ControlAllocator control;
  std::array<int, 6> dci_sizes{};
  /// By CFI, until when the PUCCH is kept wide enough for it.
  std::array<lte::Tti, 3> cfi_in_use_until{};
};

/// The subframe that is being planned.
struct Subframe {
  lte::Tti tti{};
  lte::Pattern pattern{};
  lte::DownlinkRequest& request;
  Rbgs free_rbgs = 0;

  void add_dci(const lte::Cell& cell, lte::Rnti rnti, const lte::Dci& dci, lte::CceRange cces) {
    request.pdcch.push_back({rnti, dci.format, cces, lte::pack_dci(cell, rnti, dci)});
  }
};

struct Context {
  const Settings& settings;
  const Policy& policy;
  Upper& upper;
  Carrier& carrier;
  UeTable& ues;
  CellStats& stats;
};

/// The ranks of wishes for a DCI. Each direction's list counts on from its own, so the two take turns.
namespace rank {
inline constexpr int kEimta = 0;
inline constexpr int kBroadcast = 1;
inline constexpr int kStanding = 2;  ///< SPS and PDCCH orders.
inline constexpr int kUplink = 3;
inline constexpr int kDownlink = 4;
inline constexpr int kStep = 2;
}  // namespace rank

}  // namespace ebb::mac
