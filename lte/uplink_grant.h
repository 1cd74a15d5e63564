#pragma once

// What the small fields of format 0 mean to one UE. The eNB sets them with the same functions.

#include <optional>

#include "lte/connection.h"
#include "lte/dci.h"
#include "lte/uplink.h"

namespace ebb::lte {

struct GrantMeaning {
  Bounded<Tti, 2> ttis{};  ///< The subframes granted. The power step and the request are for the first.
  std::optional<int> ul_index{};
  std::optional<int> ul_dai{};  ///< 1 to 4.
  int tpc_db = 0;
  std::optional<int> csi_stream{};  ///< The aperiodic report that is asked for.
};

/// For a format 0 received in `tti` for serving cell `cell`, in the UE's own search space or not. None if it is
/// to be discarded.
///
/// With ul_dai_in_config0, an odd cyclic shift field says that the grant is for the later of the DCI's
/// subframes that carry HARQ-ACK, and that the field is a DAI; with an even one it is a UL index.
std::optional<GrantMeaning> read_grant(const Connection& connection, int cell, Tti tti, bool own_space,
                                       const Dci& dci);

/// What the eNB wants of the grant for one subframe.
struct GrantWish {
  Tti tti{};  ///< Of the PUSCH.
  int ul_dai = 4;
  float power_step_db = 0;  ///< The nearest step that does not pass it is sent.
  std::optional<int> csi_stream{};
};

/// Sets the UL index, DAI, TPC and CSI request fields. A request that they cannot express is left out.
void write_grant(const Connection& connection, int cell, Tti tti, bool own_space, const GrantWish& wish,
                 Dci& dci);
/// Whether a grant from `tti` for `pusch_tti` may have this cyclic shift field.
bool allows_dmrs_field(const Connection& connection, int cell, Tti tti, Tti pusch_tti, int dmrs_field);
/// Whether a grant for `pusch_tti` can ask for this stream. Field 01 is the first set of the PUSCH's cell, and
/// 10 and 11 are streams 1 and 2; the rest have periodic reports only.
bool can_request(const Connection& connection, int cell, Tti pusch_tti, bool own_space, int csi_stream);

/// Whether HARQ-ACK and periodic CSI may ride on this PUSCH.
bool carries_uci(const Connection& connection, int cell, Tti tti);
/// The β offsets of this PUSCH.
BetaOffsets beta_offsets(const Connection& connection, int cell, Tti tti);

/// Where a PUSCH is acknowledged, on the serving cell that schedules it.
struct PhichPlace {
  enum class Kind {
    phich,
    overlay,  ///< On the PCFICH; the resource's sequence is the overlay's, and its group is 0.
    none,     ///< That subframe has no PHICH: the UE takes it for an ACK and holds the block (TS 36.213 §8.3).
  };
  Kind kind = Kind::phich;
  Tti tti{};
  PhichResource resource{};
};
/// With the overlay, a UE that finds no indicator takes it for an ACK, so the eNB may leave one out.
PhichPlace phich_place(const Connection& connection, int cell, Tti pusch_tti, int first_prb, int dmrs_field);

}  // namespace ebb::lte
