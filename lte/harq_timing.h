#pragma once

// When things are acknowledged, granted and sent again. Downlink timing follows a UE's downlink reference
// configuration and uplink timing follows SIB1's; for a legacy UE, and in FDD, the two are one.

#include <optional>

#include "lte/bounded.h"
#include "lte/ue_config.h"

namespace ebb::lte {

/// The most downlink subframes that one uplink subframe acknowledges.
inline constexpr int kMaxAckWindow = 9;
inline constexpr int kMaxDlProcesses = 15;

/// Each k for which an uplink subframe n acknowledges n - k, in the standard's order, which is not that of
/// time.
using AssociationSet = Bounded<int, kMaxAckWindow>;

/// The pattern that times this UE's HARQ-ACK (TS 36.213 §10.2).
constexpr Pattern dl_reference(const Cell& cell, const UeProfile& ue) {
  return is_adaptive(cell, ue) ? Pattern(cell.eimta->dl_reference) : cell.pattern();
}

/// K (TS 36.213 Table 10.1.3.1-1); {4} in FDD.
const AssociationSet& association_set(Pattern reference, Tti ack_tti);
/// K^A (Table 10.1.3.1-1A): what adaptive UEs acknowledge in this subframe and legacy UEs do not.
const AssociationSet& eimta_association_set(const Cell& cell, Tti ack_tti);
/// Where a PDSCH is acknowledged. `tti` is a downlink or special subframe of `reference`.
Tti ack_tti(Pattern reference, Tti tti);
/// TS 36.213 Table 7-1.
int dl_processes(Pattern reference);

/// The value of a DAI, 1 to 4, that stands for a count; 4 also for none (TS 36.213 Table 7.3-X).
constexpr int dai_of(int count) { return (count + 3) % 4 + 1; }

/// Whether format 0 has a UL index in place of the DAI.
constexpr bool has_ul_index(Pattern sib1) { return sib1 == Pattern(0); }
constexpr bool has_ul_dai(Pattern sib1) { return !sib1.is_fdd() && !has_ul_index(sib1); }
inline constexpr int kUlIndexMsb = 0b10;
inline constexpr int kUlIndexLsb = 0b01;
inline constexpr int kUlIndexBoth = kUlIndexMsb | kUlIndexLsb;

/// The subframes that a format 0 in `tti` grants, in order (TS 36.213 §8.0): none, one, or with UL index 11
/// two.
Bounded<Tti, 2> granted_ttis(Pattern sib1, Tti tti, int ul_index);
/// Where a PUSCH is acknowledged (TS 36.213 Table 9.1.2-1).
Tti phich_tti(Pattern sib1, Tti pusch_tti);
/// The next subframe of the same uplink HARQ process. In configurations 0 and 6 it has another number.
Tti next_pusch_tti(Pattern sib1, Tti pusch_tti);
/// TS 36.213 Table 8-1.
int ul_processes(Pattern sib1);
/// A number for the process of an uplink subframe. None is signalled, so the two ends need not agree on it; it
/// follows the count, not the SFN, and so holds across the wrap.
int ul_process(Pattern sib1, Tti pusch_tti);
/// Where Msg3 answers a random access response of `tti` (TS 36.213 §6.1.1).
Tti msg3_tti(Pattern sib1, Tti tti, bool delay);

}  // namespace ebb::lte
