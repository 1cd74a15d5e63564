#pragma once

// The auditor's own reading of the standard. It repeats parts of lte/ on purpose and calls none of them, so
// that a mistake which the eNB and the software UE share does not cancel here too.

#include <optional>

#include "lte/uplink.h"

namespace ebb::sim::audit {

/// Stands for FDD wherever a UL/DL configuration is asked for.
inline constexpr int kFdd = 7;
inline int broadcast_config(const lte::Cell& cell) { return cell.is_tdd() ? cell.tdd.config : kFdd; }

/// TS 36.211 Table 4.2-2. A special subframe counts as downlink, and in FDD every subframe is both.
bool is_downlink(int config, lte::Tti tti);
bool is_uplink(int config, lte::Tti tti);
bool is_special(int config, lte::Tti tti);
/// Whether the cell may have this configuration in force (TS 36.213 §13.1).
bool may_be_in_force(const lte::Cell& cell, int config);
/// The configuration that times a secondary cell's HARQ-ACK (TS 36.213 Table 10.2-1), and the one that times
/// the grants and PHICHs of a cell that another schedules (Table 8-0A).
int dl_reference(int primary, int secondary, bool cross_scheduled);
int ul_reference(int scheduling, int scheduled);
/// Whether DwPTS is long enough for a PDSCH (TS 36.213 §7.1).
bool dwpts_has_pdsch(const lte::Cell& cell);

/// TS 36.211 Tables 6.7-1 and 6.9.3-1.
bool is_cfi_allowed(const lte::Cell& cell, lte::Tti tti, int cfi);
int control_symbols(const lte::Cell& cell, int cfi);
/// TS 36.211 §6.8.1.
int cce_count(const lte::Cell& cell, lte::Tti tti, int cfi);
/// TS 36.213 §9.1.1. With no `rnti`, the common search space.
bool is_candidate(int cce_count, lte::Tti tti, std::optional<lte::Rnti> rnti, lte::CceRange cces, int cif = 0);

/// The uplink subframe that acknowledges a downlink subframe (TS 36.213 §10.2), if the configuration has one.
std::optional<lte::Tti> ack_subframe(int config, lte::Tti downlink);
using Window = lte::Bounded<lte::Tti, 9>;
/// The subframes that an uplink subframe acknowledges, in order of time.
Window ack_window(int config, lte::Tti uplink);
/// The same on the primary cell in the order of their PUCCH resources: SIB1's K, and then K^A.
Window resource_order(const lte::Cell& cell, lte::Tti uplink);
/// TS 36.213 Table 7-1.
int downlink_processes(int config);
/// The n_PUCCH^(1) that follows from a DCI (TS 36.213 §10.1.2.1, §10.1.3.1). With `stacked`, those of K^A start
/// where those of SIB1's K end.
int implicit_resource(const lte::Cell& cell, lte::Tti downlink, lte::Tti uplink, int first_cce,
                      bool stacked = false);

/// Where a DCI 0 puts its PUSCHs (TS 36.213 §8.0); nowhere if this subframe carries no grants.
lte::Bounded<lte::Tti, 2> granted_subframes(int config, lte::Tti grant, int ul_index);
/// TS 36.213 §6.1.1.
lte::Tti msg3_subframe(int config, lte::Tti response, bool delayed);
/// TS 36.213 §8.1.1.
lte::PrbRange range_of(int cell_prbs, int riv);
/// TS 36.213 §9.1.2.
lte::Tti phich_subframe(int config, lte::Tti pusch);
/// On the scheduling `cell`, for a PUSCH that `config` times; none if that subframe lacks the groups.
std::optional<lte::PhichResource> phich_resource(const lte::Cell& cell, int config, lte::Tti pusch,
                                                 int first_prb, int dmrs_field);
/// Where a NACK on that PHICH puts the retransmission (TS 36.213 §8.0).
lte::Tti retransmission_subframe(int config, lte::Tti pusch);

/// Formats of one family number their resources together.
enum class PucchFamily { one, two, three };
PucchFamily family_of(lte::PucchFormat format);

struct PucchPlace {
  PucchFamily family = PucchFamily::one;
  int resource = 0;

  constexpr bool operator==(const PucchPlace&) const = default;
};
inline PucchPlace place_of(const lte::Pucch& pucch) { return {family_of(pucch.format), pucch.resource}; }
/// The PRBs of both slots (TS 36.211 §5.4.3); none if they lie off the carrier.
lte::PrbSet pucch_prbs(const lte::Cell& cell, PucchPlace place);
/// Whether the two are not orthogonal.
bool interfere(const lte::Cell& cell, PucchPlace a, PucchPlace b);

/// How many uplink subframes a preamble reaches into; 0 in UpPTS (TS 36.211 Tables 5.7.1-1 to 5.7.1-3).
int preamble_subframes(const lte::Cell& cell);

}  // namespace ebb::sim::audit
