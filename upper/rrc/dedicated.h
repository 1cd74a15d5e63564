#pragma once

// A connected UE's configuration as RRC signals it (TS 36.331 §6.3.2). Subframe sets have a bit for each
// number.

#include <array>
#include <optional>
#include <variant>

#include "lte/ue_config.h"
#include "upper/rlc/config.h"

namespace ebb::rrc {

/// The values of prioritisedBitRate in Release 8. The last stands for infinity.
inline constexpr std::array kPrioritisedKbps = {0, 64, 128, 256, 512, 1024, 2048, 1'000'000};

/// A data bearer, whose PDCP has 12-bit sequence numbers, no header compression and no discard timer.
struct Drb {
  int eps_bearer = 5;
  int identity = 1;
  lte::LogicalChannel channel{};
  std::variant<rlc::AmConfig, rlc::UmConfig> rlc = rlc::kDrbAmConfig;  ///< The UE's end.
};

struct MacConfig {
  int max_ul_transmissions = 4;
  int time_alignment_ms = 10240;
  std::optional<lte::DrxConfig> drx{};
  int drx_offset = 0;
  bool extended_phr = false;
};

struct SpsSetup {
  lte::Rnti rnti = 0;
  std::optional<int> dl_interval_ms{};
  std::array<int, 4> ack{};
  std::optional<int> ul_interval_ms{};
};

/// The reports about one serving cell.
struct CsiConfig {
  bool aperiodic = false;
  bool precoder = false;  ///< Aperiodic reports are mode 3-1, and not 3-0.
  lte::CsiResource periodic{};
  bool ack_with_csi = false;
  std::optional<unsigned> second_set{};
  lte::CsiResource second_periodic{};  ///< On the first's PUCCH resource.
  bool qam256 = false;
};

/// What CSI request fields 10 and 11 ask for: a bit for each serving cell, and for each whose second set is
/// meant.
struct CsiTriggers {
  std::array<unsigned, 2> cells{};
  std::array<unsigned, 2> second_sets{};
};

struct PowerSet {
  unsigned subframes = 0;
  int p0_pusch_dbm = 0;
  int alpha_percent = 100;
};

struct EimtaCell {
  int indicator = 0;  ///< Its place in the DCI.
  int dl_reference = 2;
};

/// What the primary and a secondary cell have alike.
struct ServingConfig {
  /// The carrier's own values, on which the encoding of the EPDCCH's depends. They are not signalled here.
  int prbs = 100;
  lte::Pattern pattern{};

  int transmission_mode = 1;
  float p_a_db = 0;
  CsiConfig csi{};
  std::optional<lte::EpdcchConfig> epdcch{};
  std::optional<EimtaCell> eimta{};
  std::optional<PowerSet> second_power_set{};
};

struct EimtaCommand {
  lte::Rnti rnti = lte::kEimtaRnti;
  int period_ms = 10;
  unsigned subframes = 0;  ///< In a period's last frame.
};

/// PhysicalConfigDedicated.
struct PrimaryConfig {
  ServingConfig serving{};
  lte::SrResource sr{};
  std::optional<lte::SrsResource> srs{};
  lte::BetaOffsets beta{};
  std::optional<bool> ack_multiplexing{};  ///< tdd-AckNackFeedbackMode

  // Release 10 and later.
  std::optional<std::array<int, 4>> format3{};
  bool channel_selection = false;  ///< By the tables of Release 10.
  std::optional<std::array<std::array<int, 2>, 4>> secondary_ack{};
  bool carrier_field = false;
  std::optional<CsiTriggers> triggers{};
  std::optional<EimtaCommand> eimta{};
  std::optional<int> nka_an{};
  std::optional<lte::BetaOffsets> second_beta{};  ///< For the second power-control set of any cell.
};

/// RadioResourceConfigDedicated.
struct RadioConfig {
  std::optional<int> srb{};  ///< One to add, with the defaults of §9.2.1.
  std::optional<Drb> drb{};
  MacConfig mac{};
  std::optional<SpsSetup> sps{};
  PrimaryConfig physical{};
};

/// SCellToAddMod.
struct SecondaryConfig {
  int index = 1;     ///< Its place in the lte::Connection.
  lte::Cell cell{};  ///< Only what a UE needs of a secondary carrier is signalled.
  int reference_signal_dbm = 0;
  ServingConfig serving{};
  std::optional<int> cross_carrier_start{};  ///< The primary schedules it.

  bool has_uplink = false;
  int p0_pusch_dbm = 0;
  int alpha_percent = 100;
  int max_dbm = 23;
  bool ul_qam64 = false;
};

}  // namespace ebb::rrc
