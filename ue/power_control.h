#pragma once

#include <array>
#include <span>

#include "lte/uplink.h"

namespace ebb::ue {

/// One carrier's uplink power control, with accumulated commands (TS 36.213 §5.1). The open loop is taken as
/// perfect, so every level is per resource element, against the UE's nominal one. PUSCH and SRS have a loop for
/// each power-control subframe `set`.
class PowerControl {
 public:
  /// `max_db` is P_CMAX.
  PowerControl(const lte::Cell& cell, float max_db);

  /// Starts every loop anew, from f(0) = g(0) = `db`.
  void reset(int db) { pusch_db_[0] = pusch_db_[1] = pucch_db_ = db; }
  void command_pusch(int set, int step_db, int prbs);
  void command_pucch(int step_db);

  float pusch_db(int set, int prbs) const;
  /// `acks` is n_HARQ, the blocks that the UE knows to have been sent; `other_bits` are the rest of format 3's.
  float pucch_db(const lte::Pucch& pucch, int acks, int other_bits) const;
  float srs_db(int set, const lte::Srs& srs) const;
  float preamble_db(int ramp_db) const;
  /// What is left over a PUSCH of this width; below zero where the limit cuts it (§5.1.1.2).
  float headroom_db(int set, int prbs) const { return limit_db(prbs) - wanted_db(set); }

 private:
  /// The highest level that a signal on this many PRBs can have.
  float limit_db(int prbs) const;
  float wanted_db(int set) const { return open_loop_db_[set] + static_cast<float>(pusch_db_[set]); }

  float max_db_;
  std::array<float, 2> open_loop_db_;
  std::array<int, 2> pusch_db_{};  ///< f
  int pucch_db_ = 0;               ///< g
};

/// P_CMAX, against one PRB at the nominal level.
float max_power_db(const lte::Cell& primary, float headroom_db);

/// Scales down the PUSCHs of one subframe, by serving cell, so that all fits within P_CMAX: the PUCCH is served
/// first, then a PUSCH with control information, then the others alike (§5.1.1.1).
void share_power(float max_db, std::span<lte::UeTransmission> transmissions);

}  // namespace ebb::ue
