#pragma once

// Enters a PUSCH in the ledger and in its HARQ process.

#include <optional>

#include "lte/grant.h"
#include "mac/carrier.h"

namespace ebb::mac {

/// What a DCI said, for a PUSCH that has one.
struct GrantDci {
  lte::Tti tti{};
  std::optional<int> ul_index{};
  std::optional<int> ul_dai{};
  bool csi_request = false;
};

/// Whether the UE has an SRS occasion in this subframe.
bool sounds(const lte::Cell& cell, const Ue& ue, lte::Tti tti);

/// Starts a new block in the process of `tti`.
UlProcess& load_block(const lte::Cell& cell, Ue& ue, GrantKind kind, lte::Tti tti, int bytes);

/// Gives up on the process's block, and on the UE if that was its Msg3.
void drop_ul_block(Ue& ue, int process);

/// Books a transmission of the block in the process of `tti`, or a report that goes alone.
void book_pusch(Carrier& carrier, Ue& ue, lte::Tti tti, const lte::Pusch& pusch,
                const std::optional<GrantDci>& dci);

}  // namespace ebb::mac
