#pragma once

#include <array>
#include <optional>

#include "lte/bounded.h"
#include "lte/cell.h"

namespace ebb::lte {

/// How a TDD UE acknowledges several subframes at once. `multiplexing` is format 1b with channel selection.
enum class AckMode { bundling, multiplexing, format3 };

/// DRX-Config, in subframes (TS 36.321 §5.7); the timers count PDCCH subframes.
struct DrxConfig {
  int cycle_ms = 40;
  int on_duration = 4;
  int inactivity = 8;
  int retransmission = 4;
};

/// One direction of semi-persistent scheduling.
struct SpsConfig {
  int interval_ms = 20;
  int bytes = 64;  ///< The transport block that each occasion must hold.
};
/// Downlink SPS keeps the first HARQ processes (numberOfConfSPS-Processes).
inline constexpr int kSpsProcesses = 2;
/// Empty uplink SPS blocks in a row that end the grant (implicitReleaseAfter).
inline constexpr int kSpsImplicitRelease = 2;

inline constexpr int kMaxLogicalChannels = 8;
inline constexpr int kLogicalChannelGroups = 4;

struct LogicalChannel {
  int lcid = 3;
  int priority = 9;         ///< 1 is served first.
  int guaranteed_kbps = 0;  ///< In each direction; the uplink's prioritised bit rate.
  int group = 3;            ///< For buffer status reports.
};

/// What a UE can do and is to be set up for. Both ends know it before the UE connects.
struct UeProfile {
  int release = 12;
  int category = 5;
  AckMode ack_mode = AckMode::multiplexing;
  int transmission_mode = 1;
  bool dl_qam256 = false;
  bool ul_qam64 = true;
  float p_a_db = 0;
  /// simultaneousAckNackAndCQI: formats 2a and 2b. Without it, HARQ-ACK displaces a periodic report.
  bool ack_with_csi = true;
  std::optional<DrxConfig> drx{};
  std::optional<SpsConfig> dl_sps{};
  std::optional<SpsConfig> ul_sps{};
  Bounded<LogicalChannel, kMaxLogicalChannels> channels = {LogicalChannel{}};
  bool extensions = true;  ///< A release 12 UE uses those of the cell. Without, it is a standard one.
  bool epdcch = false;     ///< It monitors the EPDCCH of each of its carriers that has one.
  Bounded<int, kMaxCarriers> carriers = {0};  ///< The first is always 0, the primary.
  bool cross_carrier = false;                 ///< The primary schedules all the others.
  bool ul_aggregation = true;
  bool half_duplex = false;  ///< It cannot send on one carrier while it receives on another.
};

inline constexpr int kMaxCsiStreams = 2 * kMaxCarriers;

struct SrResource {
  int config_index = 0;  ///< I_SR
  int resource = 0;      ///< n_PUCCH,SRI^(1)
};

/// Wideband periodic reports: mode 1-1 in TM4, else 1-0. Aperiodic reports are mode 3-1 in TM4, else 3-0.
struct CsiResource {
  int cqi_config_index = 0;              ///< I_CQI/PMI
  std::optional<int> ri_config_index{};  ///< I_RI
  int resource = 0;                      ///< n_PUCCH^(2)
};

/// SoundingRS-UL-ConfigDedicated.
struct SrsResource {
  int config_index = 0;       ///< I_SRS
  int bandwidth = 0;          ///< B_SRS
  int hopping_bandwidth = 0;  ///< b_hop
  int position = 0;           ///< n_RRC
  int comb = 0;
  int cyclic_shift = 0;
};

/// Indices into TS 36.213 Tables 8.6.3-1 to 8.6.3-3.
struct BetaOffsets {
  int ack = 9;
  int ri = 6;
  int cqi = 6;
};

/// What the eNB hands a UE when it admits it.
struct UeResources {
  Rnti sps_rnti = 0;
  SrResource sr{};
  CsiResource csi{};
  std::optional<SrsResource> srs{};
  std::array<int, 4> format3{};  ///< n_PUCCH^(3), picked by the TPC field.
  std::array<int, 4> sps_ack{};  ///< n_PUCCH^(1) of downlink SPS, picked by the activation's TPC field.
  int drx_offset = 0;
  BetaOffsets beta{};
  int max_ul_transmissions = 4;  ///< maxHARQ-Tx
  int time_alignment_ms = 10240;

  /// For each of Connection::streams after the first, which has `csi`.
  Bounded<CsiResource, kMaxCsiStreams - 1> more_csi{};
  /// Channel selection on a secondary cell: four pairs of n_PUCCH^(1), picked by the TPC field.
  std::array<std::array<int, 2>, 4> secondary_ack{};

  // For extensions. A joint CSI report's CsiResource::resource is an n_PUCCH^(3).
  std::array<int, 4> flexible_ack{};  ///< n_PUCCH^(1), picked by the TPC field.
  int pattern_ack = 0;                ///< n_PUCCH^(1), in the UE's SR occasions.
  int overlay_sequence = 0;
};

/// A connected UE's dedicated configuration.
struct UeConfig {
  UeProfile profile{};
  UeResources resources{};
};

/// Whether this UE follows the cell's changing pattern.
constexpr bool is_adaptive(const Cell& cell, const UeProfile& ue) { return cell.eimta && ue.release >= 12; }

}  // namespace ebb::lte
