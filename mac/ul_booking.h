#pragma once

// Enters a PUSCH in the ledger and in its HARQ process.

#include <optional>

#include "lte/grant.h"
#include "mac/context.h"

namespace ebb::mac {

/// Whether the UE has an SRS occasion on this carrier in this subframe.
bool sounds(const Ue& ue, const Link& link, lte::Tti tti);

/// Whether a PUSCH could be acknowledged without another's PHICH.
bool is_phich_free(const Ue& ue, const Link& link, lte::Tti tti, int first_prb, int dmrs_field);

/// Starts a new block in the process of `tti`.
UlProcess& load_block(Ue& ue, Link& link, GrantKind kind, lte::Tti tti, int bytes);

/// Gives up on the process's block, and on the UE if that was its Msg3.
void drop_ul_block(Ue& ue, Link& link, int process);

/// Books a transmission of the block in the process of `tti`, or a report that goes alone. `grant` is what its
/// DCI, of the subframe being planned, means; null without one.
void book_pusch(Ue& ue, Link& link, lte::Tti tti, const lte::Pusch& pusch, const lte::GrantMeaning* grant);

}  // namespace ebb::mac
