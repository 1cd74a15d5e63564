#pragma once

#include <array>

#include "phy/uplink/pucch_block.h"

namespace ebb::phy {

/// What one resource most likely holds, if it holds anything.
struct PucchMatch {
  lte::Uci uci{};
  int free_bits = 0;  ///< It is the best of two to this power.
  /// What matches, over slots and antennas. Noise alone would add its power once for each.
  float energy = 0;
  /// Their covers are the whole signature, with the message's symbols in it wherever there is one to a symbol.
  std::array<PucchSlot, 2> slots{};
};

/// Picks the message that, with its DMRS, adds up to the most energy in each slot on each antenna. That needs
/// no channel estimate. Among many messages, the DMRS alone chooses the one to try.
PucchMatch match_pucch(const lte::Cell& cell, const ReferenceSignals& references, lte::Tti tti,
                       const lte::PucchReception& reception, const PucchBlock& block);

/// A cover with all but its DMRS, or all but its data, set to zero.
SlotCover pilot_part(const PucchSlot& slot);
SlotCover data_part(const PucchSlot& slot);

}  // namespace ebb::phy
