#pragma once

// Sounding reference signals (TS 36.211 §5.5.3, TS 36.213 §8.2). Their timing follows SIB1's configuration.

#include <optional>

#include "lte/periodicity.h"
#include "lte/uplink.h"

namespace ebb::lte {

/// m_SRS,b: the PRBs that one symbol sounds at B_SRS = `bandwidth` (TS 36.211 Tables 5.5.3.2-1 to -4).
int srs_prbs(int cell_prbs, int bandwidth_config, int bandwidth);
/// Whether the configuration exists and fits the carrier.
bool is_valid(const Cell& cell, const SrsConfig& config);
/// All that the cell's UEs may sound in an uplink subframe. The cell must have SRS.
PrbRange srs_band(const Cell& cell);

/// Whether the cell sets this subframe's last symbol, or its UpPTS, aside for SRS (TS 36.211 §5.5.3.3).
bool is_srs_subframe(const Cell& cell, Tti tti);
/// Formats 1, 1a, 1b and 3 leave the last symbol of every such subframe.
bool is_pucch_shortened(const Cell& cell, Tti tti, PucchFormat format);
/// A PUSCH leaves it where it overlaps the cell's SRS band, or the UE itself `sounds` (TS 36.212 §5.2.2.6).
bool is_pusch_shortened(const Cell& cell, Tti tti, PrbRange prbs, bool sounds);

/// TS 36.213 Tables 8.2-1 and 8.2-2. In TDD, an offset of 1 or 6 (modulo 10) is the last symbol of UpPTS, and 0
/// or 5 the first of two. None for a reserved index, and for TDD's 0 to 9, which sound twice in five subframes.
std::optional<Periodicity> srs_periodicity(Duplex duplex, int config_index);
std::optional<int> srs_config_index(Duplex duplex, Periodicity periodicity);

/// The symbols that a UE is due to send in this subframe, before any clash with its other signals.
Bounded<Srs, 2> srs_symbols(const Cell& cell, Rnti rnti, const SrsResource& resource, Tti tti);

}  // namespace ebb::lte
