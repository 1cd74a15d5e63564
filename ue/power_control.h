#pragma once

#include "lte/uplink.h"

namespace ebb::ue {

/// Uplink power control with accumulated commands (TS 36.213 §5.1). The open loop is taken as perfect, so
/// every level is per resource element, against the UE's nominal one.
class PowerControl {
 public:
  PowerControl(const lte::Cell& cell, float headroom_db);

  /// Starts both loops anew, from f(0) = g(0) = `db`.
  void reset(int db) { pusch_db_ = pucch_db_ = db; }
  void command_pusch(int step_db, int prbs) { accumulate(pusch_db_, step_db, prbs); }
  void command_pucch(int step_db) { accumulate(pucch_db_, step_db, 1); }

  float pusch_db(int prbs) const;
  /// `acks` is n_HARQ, the blocks that the UE knows to have been sent.
  float pucch_db(const lte::Pucch& pucch, int acks, bool sr_bit) const;
  float srs_db(const lte::Srs& srs) const;
  float preamble_db(int ramp_db) const;
  /// What is left over a PUSCH of this width; below zero where the limit cuts it (§5.1.1.2).
  float headroom_db(int prbs) const;

 private:
  /// The highest level that a signal on this many PRBs can have.
  float limit_db(int prbs) const;
  void accumulate(int& state_db, int step_db, int prbs) const;

  float max_db_;      ///< P_CMAX, against one PRB at the nominal level.
  int pusch_db_ = 0;  ///< f
  int pucch_db_ = 0;  ///< g
};

}  // namespace ebb::ue
