#pragma once

// How a cell shares its band edges among CSI reports, format 3, scheduling requests, SPS, the resources that
// follow from CCEs, and PRACH. The standard leaves this to the operator; here it is worked out from the UEs.

#include <optional>
#include <span>
#include <string>

#include "lte/bounded.h"
#include "lte/cell.h"

namespace ebb::lte {

/// How many UEs need each kind of dedicated resource.
struct Population {
  int ues = 16;
  int format3_ues = 0;
  int dl_sps_ues = 0;
};

/// A report that every UE sends once a period. UE `seat` has occasion seat % occasions, and in it resource
/// seat / occasions.
struct PeriodicShare {
  int period = 0;
  int occasions = 0;
  int per_occasion = 0;
};

struct PucchLayout {
  /// The subframes of a frame that never turn downlink and whose PUCCH no PRACH covers, if there are any such.
  Bounded<int, kSubframesPerFrame> subframes{};
  PeriodicShare sr{};
  PeriodicShare csi{};
  int csi_step = 1;  ///< Reports leave a cyclic shift between them where there is room.
  int first_sr = 0;  ///< n_PUCCH^(1)
  int first_sps = 0;
  int first_format3_prb = 0;
  int format3_per_prb = 0;
  int format3_resources = 0;

  /// The subframe, within the period, of an occasion.
  int offset_of(int occasion) const {
    return occasion / subframes.size() * kSubframesPerFrame + subframes[occasion % subframes.size()];
  }
};

/// Where the dedicated resources go, given the cell's PUCCH settings. They come before the resources that
/// follow from CCEs where the settings leave room, and else after them.
PucchLayout pucch_layout(const Cell& cell, const Population& population);

// The `auto` values. Each needs those before it to be set in `cell`.
int auto_prach_index(const Cell& cell);
int auto_n_rb_cqi(const Cell& cell, const Population& population);
int auto_n1_an(const Cell& cell, const Population& population);
int auto_nka_an(const Cell& cell);
int auto_prach_offset(const Cell& cell, const Population& population);

/// Whether any of these patterns leaves a PRACH opportunity in the uplink.
bool prach_reachable(const Cell& cell, std::span<const Pattern> patterns);

struct LayoutProblem {
  std::string key;  ///< Under the cell, as `pucch.n_rb_cqi`.
  std::string reason;
};
/// Why the cell's PUCCH and PRACH settings cannot serve the population, if they cannot.
std::optional<LayoutProblem> check_layout(const Cell& cell, const Population& population);

}  // namespace ebb::lte
