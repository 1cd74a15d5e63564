#pragma once

// Finds the PRBs and the MCS of a PUSCH.

#include <optional>

#include "mac/context.h"

namespace ebb::mac {

/// Up to `width` consecutive PRBs of `free`, of a size that a PUSCH can have; of no PRBs if there are none. It
/// lies at the end of a run, which keeps the rest whole, unless it may `roam` to where the UE's SRS was best.
lte::PrbRange place_pusch(const UlLink& link, lte::Tti now, lte::PrbSet free, int width, bool roam = false);

/// What the control information of a PUSCH may weigh, in bits of its block.
int control_bits(const Ue& ue, lte::Tti tti, std::optional<int> csi_stream);

/// The MCS of a new block that is to hold `bytes`, with room for the control information that may join it.
McsChoice choose_ul_mcs(const Settings& settings, const Ue& ue, const Link& link, lte::Tti tti,
                        lte::PrbRange prbs, int bytes, std::optional<int> csi_stream);

struct Repeat {
  lte::PrbRange prbs{};
  int mcs = 0;
};
/// An adaptive retransmission of the process's block, if `free` has room for one.
std::optional<Repeat> place_repeat(const UlLink& link, const UlProcess& process, lte::Tti now,
                                   lte::PrbSet free);

}  // namespace ebb::mac
