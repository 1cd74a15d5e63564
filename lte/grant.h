#pragma once

// From a grant to the transmission that it stands for.

#include <array>
#include <optional>

#include "lte/connection.h"
#include "lte/dci.h"
#include "lte/uplink.h"

namespace ebb::lte {

/// What holds for a UE until it has its setup, and so for Msg4 (TS 36.331 §9.2.4).
constexpr UeProfile default_profile(const Cell& cell) {
  return {.release = 8,
          .category = 1,
          .ack_mode = AckMode::bundling,
          .transmission_mode = cell.ports,
          .ul_qam64 = false};
}

/// What a downlink DCI leaves unsaid.
struct AssignmentContext {
  Rnti rnti = 0;  ///< The one that the DCI was sent to.
  Tti tti{};
  /// The pattern in force. It counts only for an adaptive UE's own PDSCH; all else follows SIB1.
  Pattern pattern{};
  bool sps = false;  ///< `rnti` is the SPS C-RNTI.
  /// By transport block: its size when it was last sent, for an MCS that names none.
  std::array<int, kMaxCodewords> previous_bits{};
  /// The last report on PUSCH, for a format 2 that refers to it.
  int reported_pmi = 0;
  int reported_rank = 1;
};

struct Assignment {
  Pdsch pdsch{};
  /// By codeword: which of the DCI's transport blocks it carries (TS 36.212 Tables 5.3.3.1.5-1 and -2).
  std::array<int, kMaxCodewords> blocks{};
};

/// TS 36.213 §7.1. `ue` plays no part for a broadcast RNTI. A block has no bits if neither its MCS nor
/// `previous_bits` gives a size. Format 1C has no RV, and yields 0: see system_information.h. None if the DCI
/// assigns no PDSCH that this subframe and cell can carry.
std::optional<Assignment> assignment_of(const Cell& cell, const UeProfile& ue, const Dci& dci,
                                        const AssignmentContext& context);

/// The same for a DCI to the UE's own RNTI about serving cell `cell`, with that cell's pattern in `context`. It
/// adds the CSI set's transmission mode, the start symbol and the soft buffer of the cell's downlink reference.
std::optional<Assignment> assignment_of(const Connection& connection, int cell, bool by_epdcch, const Dci& dci,
                                        const AssignmentContext& context);
/// Where that PDSCH starts, if not right after the control region (TS 36.213 §7.1.6.4).
std::optional<int> pdsch_start(const Connection& connection, int cell, bool by_epdcch);

/// What format 0 leaves unsaid.
struct GrantContext {
  Rnti rnti = 0;  ///< The one that the DCI was sent to.
  Tti tti{};      ///< Of the PUSCH.
  bool qam64 = false;
  bool sounds = false;  ///< The UE has an SRS occasion in this subframe.
  /// The block's last transmission, if this one is a retransmission.
  const Pusch* previous = nullptr;
  /// False where an extension has given the CSI request field another use.
  bool has_csi_request = true;
};

/// Whether format 0 asks for a CSI report with no transport block (TS 36.213 §8.6.2).
bool is_csi_only(const Cell& cell, const Dci& dci);

/// TS 36.213 §8. `uci` is left empty. None for a width that cannot be sent, for hopping, and for a
/// retransmission MCS with no previous transmission.
std::optional<Pusch> pusch_of(const Cell& cell, const Dci& dci, const GrantContext& context);
/// The retransmission that a NACK on the PHICH asks for: the same PRBs, and the next RV.
Pusch repeat_pusch(const Cell& cell, const Pusch& previous, Tti tti, bool sounds);

inline constexpr int kRarGrantBits = 20;

/// The uplink grant of a random access response (TS 36.213 §6.2).
struct RarGrant {
  PrbRange prbs{};  ///< Its RIV must fit rar_grant_fits().
  int mcs = 0;      ///< 0 to 15.
  int tpc = 3;      ///< See rar_tpc_db().
  bool delay = false;
  bool csi_request = false;

  constexpr bool operator==(const RarGrant&) const = default;
};

/// The field is ten bits wide, so a wide carrier has ranges that it cannot name.
bool rar_grant_fits(const Cell& cell, PrbRange prbs);
uint32_t pack_rar_grant(const Cell& cell, const RarGrant& grant);
/// None for hopping, or PRBs that no PUSCH can have.
std::optional<RarGrant> unpack_rar_grant(const Cell& cell, uint32_t field);
/// Msg3's first transmission, in subframe `tti`.
Pusch pusch_of(const Cell& cell, const RarGrant& grant, Rnti temporary_rnti, Tti tti);

}  // namespace ebb::lte
