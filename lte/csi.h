#pragma once

// Channel state reports (TS 36.213 §7.2, TS 36.212 §5.2.2.6 and §5.2.3.3), for one or two ports.

#include <array>
#include <optional>

#include "lte/bits.h"
#include "lte/block.h"
#include "lte/periodicity.h"
#include "lte/prb_set.h"
#include "lte/ue_config.h"

namespace ebb::lte {

inline constexpr int kMaxCqi = 15;

struct CqiEntry {
  Modulation modulation = Modulation::qpsk;
  int rate_1024 = 0;  ///< The code rate × 1024; 0 for CQI 0, out of range.

  constexpr float code_rate() const { return static_cast<float>(rate_1024) / 1024; }
  constexpr float efficiency() const { return code_rate() * static_cast<float>(bits_per_symbol(modulation)); }
};
/// Tables 7.2.3-1 and 7.2.3-2.
CqiEntry cqi_entry(int cqi, bool qam256);

/// k (Table 7.2.1-3); the narrowest carrier has no subbands.
constexpr int subband_size(int cell_prbs) { return cell_prbs <= 26 ? 4 : cell_prbs <= 63 ? 6 : 8; }
constexpr int subband_count(int cell_prbs) {
  return cell_prbs <= 7 ? 0 : (cell_prbs + subband_size(cell_prbs) - 1) / subband_size(cell_prbs);
}
inline constexpr int kMaxSubbands = subband_count(kMaxPrbs);
constexpr PrbRange subband_prbs(int cell_prbs, int subband) {
  const int size = subband_size(cell_prbs);
  return {subband * size, std::min(size, cell_prbs - subband * size)};
}

/// Tables 7.2.2-1A and 7.2.2-1C; none for a reserved index.
std::optional<Periodicity> cqi_periodicity(Duplex duplex, int config_index);
/// I_CQI/PMI; none for a period that the table lacks.
std::optional<int> cqi_config_index(Duplex duplex, Periodicity periodicity);

/// The rank is reported every `multiple` CQI periods, `lead` subframes before the CQI: M_RI and -N_OFFSET,RI.
struct RiTiming {
  int multiple = 1;
  int lead = 0;

  constexpr bool operator==(const RiTiming&) const = default;
};
/// Table 7.2.2-1B.
std::optional<RiTiming> ri_timing(int config_index);
std::optional<int> ri_config_index(RiTiming timing);

enum class PeriodicReport { none, cqi, ri };
/// Where both are due, the rank displaces the CQI.
PeriodicReport periodic_report_due(Duplex duplex, const CsiResource& resource, Tti tti);

/// What a UE reports. TM4 has a CQI for each codeword and a PMI; the other modes have the first CQI only.
struct CsiReport {
  int rank = 1;  ///< Not among the packed bits: it is sent apart, and sets their format.
  std::array<int, kMaxCodewords> cqi{};
  int pmi = 0;  ///< 0 to 3 at rank 1; 0 or 1 at rank 2.
  /// Aperiodic reports only. Sent as a difference from the wideband CQI, so it unpacks within -1 to +2 of that.
  std::array<std::array<int, kMaxSubbands>, kMaxCodewords> subband_cqi{};

  constexpr bool operator==(const CsiReport&) const = default;
};

/// The codebook index (TS 36.211 Table 6.3.4.2.3-1) that a PMI stands for (TS 36.213 §7.2.4).
constexpr int codebook_index_of(int rank, int pmi) { return rank == 1 ? pmi : pmi + 1; }

/// The width of a rank indication: 1 in TM3 and TM4, else 0. Its bit is the rank less one.
constexpr int ri_bits(int transmission_mode) {
  return transmission_mode == 3 || transmission_mode == 4 ? 1 : 0;
}

// Modes 1-0 and 1-1. `rank` is the last one reported periodically.
int periodic_cqi_bits(int transmission_mode, int rank);
Bits pack_periodic_cqi(int transmission_mode, const CsiReport& report);
/// `bits` must have the size for this rank.
CsiReport unpack_periodic_cqi(int transmission_mode, int rank, const Bits& bits);

// Modes 3-0 and 3-1, on a carrier with subbands. `rank` is the one sent along.
int aperiodic_cqi_bits(int cell_prbs, int transmission_mode, int rank);
Bits pack_aperiodic_cqi(int cell_prbs, int transmission_mode, const CsiReport& report);
CsiReport unpack_aperiodic_cqi(int cell_prbs, int transmission_mode, int rank, const Bits& bits);

}  // namespace ebb::lte
