#pragma once

// How a cell shares its band edges among CSI reports, format 3, scheduling requests, SPS, the resources that
// follow from CCEs, and PRACH. The standard leaves this to the operator; here it is worked out from the UEs.

#include <optional>
#include <span>
#include <string>

#include "lte/bounded.h"
#include "lte/ue_config.h"

namespace ebb::lte {

/// How many UEs need each kind of dedicated resource.
struct Population {
  int ues = 16;
  int format3_ues = 0;
  int dl_sps_ues = 0;
  int selecting_ues = 0;  ///< Those that use channel selection for a secondary cell that schedules itself.
  int extension_ues = 0;
  int csi_streams = 1;  ///< The most that one UE has.
};
/// For an eNB that admits `max_ues` out of UEs like these.
Population population_of(std::span<const Cell> cells, std::span<const UeProfile> profiles, int max_ues);

/// A report that every UE sends once a period. Place i has occasion i % occasions, and in it resource
/// i / occasions.
struct PeriodicShare {
  int period = 0;
  int occasions = 0;
  int per_occasion = 0;
};

/// Consecutive resources of one format.
struct ResourcePool {
  int first = 0;
  int count = 0;

  int end() const { return first + count; }
};

struct PucchLayout {
  /// The subframes of a frame that never turn downlink and whose PUCCH no PRACH covers, if there are any such.
  Bounded<int, kSubframesPerFrame> subframes{};
  PeriodicShare sr{};
  PeriodicShare csi{};
  int csi_step = 1;  ///< Reports leave a cyclic shift between them where there is room.
  // Of format 1, in this order.
  ResourcePool requests{};
  ResourcePool sps{};
  int sps_step = 1;  ///< Channel selection in FDD gives an SPS occasion two.
  ResourcePool pattern_acks{};
  ResourcePool flexible_acks{};
  ResourcePool secondary_acks{};
  // Of format 3, counted by format3_resource().
  ResourcePool format3_acks{};
  ResourcePool joint_reports{};
  int first_format3_prb = 0;
  int format3_per_prb = 0;
  bool wide_format3 = false;

  int format3_resource(int index) const;
  /// How many PRB pairs format 3 reaches over.
  int format3_prbs() const;

  /// The subframe, within the period, of an occasion.
  int offset_of(int occasion) const {
    return occasion / subframes.size() * kSubframesPerFrame + subframes[occasion % subframes.size()];
  }
};

/// Where the dedicated resources go, given the cell's PUCCH settings. They come before the resources that
/// follow from CCEs where the settings leave room, and else after them.
PucchLayout pucch_layout(const Cell& cell, const Population& population);

/// How many PRB pairs, from the band's edges, hold all of them.
int dedicated_pairs(const Cell& cell, const PucchLayout& layout);

// The `auto` values. Each needs the PRACH index and those before it to be set in `cell`.
int auto_n_rb_cqi(const Cell& cell, const Population& population);
int auto_n1_an(const Cell& cell, const Population& population);
int auto_nka_an(const Cell& cell);
/// The sets before this one must have theirs.
int auto_epdcch_offset(const Cell& cell, int set);
int auto_prach_offset(const Cell& cell, const Population& population);

struct LayoutProblem {
  std::string key;  ///< Under the cell, as `pucch.n_rb_cqi`.
  std::string reason;
  std::string accepted;
};
/// Why the cell's PUCCH and PRACH settings cannot serve the population, if they cannot.
std::optional<LayoutProblem> check_layout(const Cell& cell, const Population& population);

}  // namespace ebb::lte
