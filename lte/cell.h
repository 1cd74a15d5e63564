#pragma once

#include <cstdint>
#include <optional>

#include "lte/bounded.h"
#include "lte/extensions.h"
#include "lte/pattern.h"

namespace ebb::lte {

inline constexpr int kMaxCarriers = 5;
inline constexpr int kMaxPrbs = 100;
inline constexpr int kMaxPorts = 2;
inline constexpr int kMaxAntennas = 2;
inline constexpr int kMaxCodewords = 2;
inline constexpr int kSubcarriersPerPrb = 12;

using Rnti = uint16_t;
inline constexpr Rnti kSiRnti = 0xFFFF;
inline constexpr Rnti kPagingRnti = 0xFFFE;
/// RA-RNTIs run from 1 to this (TS 36.321 Table 7.1-1).
inline constexpr Rnti kLastRaRnti = 60;
inline constexpr Rnti kEimtaRnti = 0xFFF0;

enum class Duplex { tdd, fdd };
enum class CyclicPrefix { normal, extended };

struct TddConfig {
  int config = 1;  ///< As SIB1 broadcasts it.
  int special_subframe = 7;
};

struct EimtaConfig {
  int dl_reference = 2;  ///< 2, 4 or 5: the configuration that times HARQ-ACK.
  int period_ms = 10;
  /// Adaptive UEs get two CSI subframe sets and two uplink power-control sets.
  bool subframe_sets = true;
  /// The subframes of each second set, a bit for each number. Without, those that are uplink under SIB1 and may
  /// turn.
  std::optional<unsigned> second_csi_set{};
  std::optional<unsigned> second_power_set{};
  float second_set_power_db = 0;  ///< Its open-loop level against the first set's.
};

enum class EpdcchType { localized, distributed };
inline constexpr int kMaxEpdcchSets = 2;

struct EpdcchSet {
  Bounded<int, 8> prbs{};  ///< 2, 4 or 8, rising.
  EpdcchType type = EpdcchType::distributed;
  int scrambling_id = 0;
  int pucch_offset = 0;  ///< N_PUCCH,q^(e1)
};

/// EPDCCH-Config, the same for every UE that has it.
struct EpdcchConfig {
  Bounded<EpdcchSet, kMaxEpdcchSets> sets{};
  std::optional<int> start_symbol{};  ///< Without, it follows the CFI.
  unsigned subframes = 0x3FF;         ///< Where UEs monitor it, a bit for each subframe number.
};

/// N_g, valued in sixths.
enum class PhichNg { sixth = 1, half = 3, one = 6, two = 12 };
enum class PhichDuration { normal, extended };

struct PhichConfig {
  PhichNg ng = PhichNg::sixth;
  PhichDuration duration = PhichDuration::normal;
};

struct PdschConfig {
  int p_b = 0;
};

struct PuschConfig {
  bool group_hopping = false;
  int group_assignment = 0;  ///< Δ_ss
  bool sequence_hopping = false;
  int cyclic_shift = 0;
};

struct PucchConfig {
  int delta_shift = 2;
  int n_rb_cqi = 1;  ///< N_RB^(2): the PRBs of formats 2 and 3.
  int n_cs_an = 0;   ///< N_cs^(1)
  int n1_an = 0;     ///< N_PUCCH^(1): where the resources that follow from a CCE start.
  int nka_an = 0;    ///< N_PUCCH^K^A: the same for subframes that only adaptive UEs acknowledge here.
};

struct PrachConfig {
  int config_index = 3;
  int root_sequence = 128;
  int zero_correlation_zone = 5;
  int frequency_offset = 0;
};

/// SoundingRS-UL-ConfigCommon. HARQ-ACK and SRS may always coincide, by the shortened PUCCH formats.
struct SrsConfig {
  int bandwidth_config = 0;  ///< C_SRS
  int subframe_config = 0;
};

/// RACH-ConfigCommon.
struct RachConfig {
  int contention_preambles = 52;  ///< The rest of the 64 are handed out by PDCCH order.
  int response_window_ms = 10;
  int contention_timer_ms = 64;
  int max_preambles = 10;
  int max_msg3_transmissions = 4;
};

/// PCCH-Config, with one paging occasion a frame (nB = T).
struct PagingConfig {
  int cycle_frames = 32;
};

/// When system information goes out (TS 36.331 §5.2). SIB1 has its fixed place.
struct SiConfig {
  int window_ms = 20;
  int period_frames = 16;
  int messages = 1;
};

/// One carrier: what its MIB and system information tell every UE.
struct Cell {
  int pci = 1;
  int earfcn = 38000;
  int prbs = 100;
  Duplex duplex = Duplex::tdd;
  CyclicPrefix cyclic_prefix = CyclicPrefix::normal;
  int ports = 1;
  int rx_antennas = 1;
  TddConfig tdd{};
  std::optional<EimtaConfig> eimta{};
  PhichConfig phich{};
  PdschConfig pdsch{};
  PuschConfig pusch{};
  PucchConfig pucch{};
  PrachConfig prach{};
  std::optional<SrsConfig> srs{};
  RachConfig rach{};
  PagingConfig paging{};
  SiConfig si{};
  std::optional<EpdcchConfig> epdcch{};
  /// pdsch-Start: the first PDSCH symbol for UEs that another carrier schedules. The control region stays
  /// within it.
  int cross_carrier_start = 2;
  Extensions extensions{};  ///< The same in every carrier.

  /// The broadcast pattern. In an adaptive cell the one in force may have more downlink.
  constexpr Pattern pattern() const { return duplex == Duplex::fdd ? Pattern::fdd() : Pattern(tdd.config); }
  constexpr bool is_tdd() const { return duplex == Duplex::tdd; }
  constexpr int symbols_per_slot() const { return cyclic_prefix == CyclicPrefix::normal ? 7 : 6; }
  constexpr int symbols() const { return 2 * symbols_per_slot(); }
  constexpr int subcarriers() const { return prbs * kSubcarriersPerPrb; }
  constexpr int fft_size() const {
    return prbs <= 6 ? 128 : prbs <= 15 ? 256 : prbs <= 25 ? 512 : prbs <= 50 ? 1024 : prbs <= 75 ? 1536 : 2048;
  }
  constexpr int samples_per_subframe() const { return 15 * fft_size(); }
  constexpr int sample_rate() const { return 1000 * samples_per_subframe(); }
};

}  // namespace ebb::lte
