#pragma once

// The descriptions that more than one of this folder's files use. Comments give TS 36.331's names.

#include "upper/rrc/messages.h"
#include "upper/rrc/uper.h"

namespace ebb::rrc {

/// The greatest band and EARFCN of Release 8, which also say that the true one follows in an extension.
inline constexpr int kLastEarlyBand = 64;
inline constexpr int kLastBand = 256;
inline constexpr int kLastEarlyEarfcn = 65535;

// cell_elements.cc
void describe(Uper& io, upper::Plmn& plmn);
void describe_bandwidth(Uper& io, int& prbs);
void describe_alpha(Uper& io, int& percent);
void describe_time_alignment(Uper& io, int& ms);
void describe_tdd(Uper& io, lte::Cell& cell);
/// Whether the cell's special subframe came with Release 11, and so needs TDD-Config-v1130.
bool has_late_special_subframe(const lte::Cell& cell);
void describe_late_special_subframe(Uper& io, int& special_subframe);
void describe_pdsch(Uper& io, lte::PdschConfig& pdsch, int& reference_signal_dbm);
void describe_pusch(Uper& io, lte::PuschConfig& pusch, bool& qam64);
void describe_srs(Uper& io, std::optional<lte::SrsConfig>& srs);

// physical.cc
void describe(Uper& io, PrimaryConfig& config);
/// PhysicalConfigDedicatedSCell. The triggers are the primary's.
void describe_physical(Uper& io, SecondaryConfig& config, std::optional<CsiTriggers>& triggers);

// epdcch_config.cc
void describe_epdcch(Uper& io, lte::EpdcchConfig& epdcch, int prbs, lte::Pattern pattern);

// radio_config.cc
void describe(Uper& io, RadioConfig& config);
void describe(Uper& io, SecondaryConfig& config, std::optional<CsiTriggers>& triggers);

// eutra_capability.cc
void describe(Uper& io, Capabilities& capabilities);

/// A BIT STRING whose leftmost bit is the set's bit 0.
inline void describe_set(Uper& io, unsigned& set, int width) {
  unsigned coded = 0;
  for (int i = 0; i < width; ++i) coded |= static_cast<unsigned>(io.bits(set >> i & 1, 1)) << i;
  set = coded;
}

}  // namespace ebb::rrc
