#pragma once

#include <array>

#include "phy/uplink/pucch_block.h"

namespace ebb::phy {

using PucchSlots = std::array<PucchSlot, 2>;

/// One resource in one slot on one antenna. Each value is already a sum over as many resource elements as carry
/// it, so all add up as they are.
struct PucchObservation {
  int stretch = 0;     ///< Of the codeword: the slot, and 2 more in a second part.
  float weight = 0;    ///< On the power of their sum: one over the slot's symbols.
  Complex known{};     ///< The DMRS that is sent as it is.
  Complex with_ack{};  ///< What the HARQ-ACK symbol multiplies.
  PrbRow coded{};      ///< By QPSK symbol.
};
using PucchObservations = lte::Bounded<PucchObservation, kMaxPucchParts * 2 * lte::kMaxAntennas>;

/// Adds those of one part.
void observe_pucch(lte::PucchFormat format, const PucchSlots& slots, const PucchBlock& block, int part,
                   PucchObservations& observations);

/// What one resource most likely holds, if it holds anything.
struct PucchMatch {
  lte::Uci uci{};
  int free_bits = 0;  ///< It is the best of two to this power.
  float energy = 0;   ///< Noise alone would add its power once for each observation.
};

/// Picks the message that, with its DMRS, adds up to the most energy in each observation. That needs no channel
/// estimate. Among many messages, the DMRS alone chooses the one to try.
///
/// In formats 1 and 2 it multiplies the covers of `slots` by the message, which makes them the UE's signature.
PucchMatch match_pucch(const lte::Cell& cell, lte::Tti tti, const lte::PucchReception& reception,
                       const PucchObservations& observations, PucchSlots& slots);

/// A cover with all but its DMRS, or all but its data, set to zero.
SlotCover pilot_part(const PucchSlot& slot);
SlotCover data_part(const PucchSlot& slot);

}  // namespace ebb::phy
