#pragma once

#include "upper/identities.h"

namespace ebb::rrc {

/// The levels of open-loop power control (TS 36.213 §5.1, §6.1), which every carrier shares.
struct Power {
  int reference_signal_dbm = -10;  ///< For one element at the antenna. The UE takes its path loss from this.
  int p0_pusch_dbm = -88;          ///< For one PRB.
  int alpha_percent = 80;          ///< The share of the path loss that the PUSCH makes up: 0, or 40 to 100.
  int p0_pucch_dbm = -102;
  int preamble_dbm = -104;  ///< Even, from -120 to -90.
  int max_dbm = 23;         ///< p-Max

  bool operator==(const Power&) const = default;
};

/// UE-TimersAndConstants.
struct UeTimers {
  int t300_ms = 2000;  ///< For the setup to come.
  int t301_ms = 400;   ///< For the answer to a re-establishment request.
  int t310_ms = 1000;  ///< Out of sync, before the link has failed.
  int n310 = 10;
  int t311_ms = 3000;  ///< To find a cell after that.
  int n311 = 1;

  bool operator==(const UeTimers&) const = default;
};

/// What system information holds beyond the lte::Cell.
struct Broadcast {
  upper::Plmn plmn{};
  int tac = 1;
  int cell_identity = 0x101;    ///< 28 bits.
  int min_rx_level_dbm = -130;  ///< q-RxLevMin: even, from -140 to -44.
  /// Every UE that is able to then sends MCS 21 and above in 64QAM, from its first grant on.
  bool ul_qam64 = true;
  Power power{};
  UeTimers timers{};

  bool operator==(const Broadcast&) const = default;
};

}  // namespace ebb::rrc
