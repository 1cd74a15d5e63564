// The dedicated configuration of the physical layer, for the primary cell and the secondaries.

#include <cmath>

#include "upper/rrc/elements.h"

namespace ebb::rrc {
namespace {

// -3 dB (TS 36.213 §5.1.3.1): SRS fills every other subcarrier, so each has the level of the PUSCH's.
constexpr int kSrsOffset = 5;
constexpr int kTriggerBits = 8;

// PDSCH-ConfigDedicated
void describe_p_a(Uper& io, float& db) {
  int hundredths = static_cast<int>(std::lround(100 * db));
  io.enumerated(hundredths, {-600, -477, -300, -177, 0, 100, 200, 300});
  db = static_cast<float>(hundredths) / 100;
}

void describe_betas(Uper& io, lte::BetaOffsets& beta) {
  for (int* index : {&beta.ack, &beta.ri, &beta.cqi}) io.integer(*index, 0, 15);
}

// The start of UplinkPowerControlDedicated, and of a secondary's.
void describe_pusch_power(Uper& io) {
  io.number(0, -8, 7);  // p0-UE-PUSCH
  io.expect(0, 2);      // deltaMCS-Enabled: no
  io.expect(1, 2);      // accumulationEnabled
}

// AntennaInfoDedicated. Every precoder of the mode is allowed.
void describe_antennas(Uper& io, int& mode) {
  Sequence info(io, 1);
  io.integer(mode, 1, 8);
  if (info.has(mode >= 3)) {
    io.expect(mode == 3 ? 0 : 2, 8);
    mode == 3 ? io.bits(0b11, 2) : io.bits(0b111111, 6);
  }
  io.require(!io.setup(false));  // ue-TransmitAntennaSelection
}

// AntennaInfoDedicated-r10
void describe_secondary_antennas(Uper& io, int& mode) {
  Sequence info(io, 1);
  io.integer(mode, 1, 16);
  if (info.has(mode >= 3)) {
    const int precoders = mode == 3 ? 2 : 6;
    io.require(io.length(precoders) == precoders);
    io.bits((1U << precoders) - 1, precoders);
  }
  io.require(!io.setup(false));
}

// CQI-ReportModeAperiodic
void describe_aperiodic_mode(Uper& io, CsiConfig& csi) {
  constexpr int kMode30 = 3;
  constexpr int kMode31 = 4;
  csi.precoder = io.index(csi.precoder ? kMode31 : kMode30, 8) == kMode31;
}

void describe_rank(Uper& io, Sequence& sequence, lte::CsiResource& resource) {
  if (sequence.has(resource.ri_config_index)) io.integer(*resource.ri_config_index, 0, 1023);
}

// CQI-ReportConfig
void describe_csi(Uper& io, CsiConfig& csi) {
  Sequence config(io, 2);
  config.flag(csi.aperiodic);
  if (csi.aperiodic) describe_aperiodic_mode(io, csi);
  io.number(0, -1, 6);  // nomPDSCH-RS-EPRE-Offset
  config.needs();
  io.require(io.setup(true));
  Sequence periodic(io, 1);
  io.integer(csi.periodic.resource, 0, 1185);
  io.integer(csi.periodic.cqi_config_index, 0, 1023);
  io.expect(0, 2);  // widebandCQI
  describe_rank(io, periodic, csi.periodic);
  io.boolean(csi.ack_with_csi);
}

// CQI-ReportPeriodic-r10
void describe_periodic_r10(Uper& io, CsiConfig& csi) {
  io.require(io.setup(true));
  Sequence periodic(io, 4);
  io.integer(csi.periodic.resource, 0, 1184);
  periodic.lacks();
  io.integer(csi.periodic.cqi_config_index, 0, 1023);
  io.expect(0, 2);  // widebandCQI
  Sequence(io, 1).lacks();
  describe_rank(io, periodic, csi.periodic);
  io.boolean(csi.ack_with_csi);
  periodic.lacks();
  if (!periodic.has(csi.second_set.has_value()) || !io.setup(true)) return;
  Sequence second(io, 1);
  csi.second_periodic.resource = csi.periodic.resource;
  io.integer(csi.second_periodic.cqi_config_index, 0, 1023);
  describe_rank(io, second, csi.second_periodic);
}

// CQI-ReportConfig-r10
void describe_csi_r10(Uper& io, CsiConfig& csi, std::optional<CsiTriggers>& triggers) {
  Sequence config(io, 4);
  config.flag(csi.aperiodic);
  if (csi.aperiodic) {
    io.require(io.setup(true));
    Sequence aperiodic(io, 1);
    describe_aperiodic_mode(io, csi);
    if (aperiodic.has(triggers)) {
      for (unsigned& cells : triggers->cells) describe_set(io, cells, kTriggerBits);
    }
  }
  io.number(0, -1, 6);
  config.needs();
  describe_periodic_r10(io, csi);
  config.lacks(2);
}

// CQI-ReportConfigSCell-r10
void describe_secondary_csi(Uper& io, CsiConfig& csi) {
  Sequence config(io, 3);
  config.flag(csi.aperiodic);
  if (csi.aperiodic) describe_aperiodic_mode(io, csi);
  io.number(0, -1, 6);
  config.needs();
  describe_periodic_r10(io, csi);
  config.lacks();
}

bool has_csi_v1250(const CsiConfig& csi) { return csi.second_set || csi.qam256; }

// CQI-ReportConfig-v1250
void describe_csi_v1250(Uper& io, CsiConfig& csi, std::optional<CsiTriggers>& triggers) {
  Sequence config(io, 4);
  if (config.has(csi.second_set)) {
    io.require(io.setup(true));
    describe_set(io, *csi.second_set, lte::kSubframesPerFrame);
  }
  config.lacks();
  if (config.has(csi.second_set && csi.aperiodic && triggers)) {
    io.require(io.setup(true) && triggers);
    io.expect(0, 2);  // Request field 01 asks for the first set.
    if (!triggers) return;
    for (unsigned& cells : triggers->second_sets) describe_set(io, cells, kTriggerBits);
  }
  config.flag(csi.qam256);
  if (csi.qam256) io.expect(0, 4);  // altCQI-Table: allSubframes
}

// SoundingRS-UL-ConfigDedicated
void describe_sounding(Uper& io, std::optional<lte::SrsResource>& srs) {
  if (!io.setup(srs)) return;
  io.integer(srs->bandwidth, 0, 3);
  io.integer(srs->hopping_bandwidth, 0, 3);
  io.integer(srs->position, 0, 23);
  io.expect(1, 2);  // duration: until it is released
  io.integer(srs->config_index, 0, 1023);
  io.integer(srs->comb, 0, 1);
  io.integer(srs->cyclic_shift, 0, 7);
}

// SchedulingRequestConfig
void describe_sr(Uper& io, lte::SrResource& sr) {
  io.require(io.setup(true));
  io.integer(sr.resource, 0, 2047);
  io.integer(sr.config_index, 0, 157);
  io.index(4, 8);  // dsr-TransMax: 64
}

// PUCCH-ConfigDedicated
void describe_pucch(Uper& io, std::optional<bool>& multiplexing) {
  Sequence pucch(io, 1);
  io.require(!io.setup(false));  // ackNackRepetition
  if (pucch.has(multiplexing)) io.boolean(*multiplexing);
}

// PUCCH-ConfigDedicated-v1020
void describe_pucch_format(Uper& io, PrimaryConfig& config) {
  Sequence pucch(io, 4);
  pucch.needs();
  pucch.lacks(3);
  config.channel_selection = io.index(config.format3 ? 0 : 1, 2) == 1;
  Sequence format(io, config.channel_selection ? 1 : 2);
  if (!config.channel_selection) {
    if (format.has(config.format3)) {
      io.expect(3, 4);  // Four items.
      for (int& resource : *config.format3) io.integer(resource, 0, 549);
    }
    return format.lacks();
  }
  if (!format.has(config.secondary_ack)) return;
  // A list for each resource of the pair, with an item for each value of the TPC field.
  io.require(io.setup(true));
  io.expect(1, 2);
  for (int member = 0; member < 2; ++member) {
    io.expect(3, 4);
    for (std::array<int, 2>& pair : *config.secondary_ack) io.integer(pair[member], 0, 2047);
  }
}

// EIMTA-MainConfig
void describe_eimta(Uper& io, EimtaCommand& command) {
  io.require(io.setup(true));
  io.bit_string(command.rnti, 16);
  io.enumerated(command.period_ms, {10, 20, 40, 80});
  describe_set(io, command.subframes, lte::kSubframesPerFrame);
}

// EIMTA-MainConfigServCell
void describe_eimta(Uper& io, EimtaCell& cell) {
  io.require(io.setup(true));
  cell.indicator = io.number(cell.indicator + 1, 1, 5) - 1;
  io.enumerated(cell.dl_reference, {2, 4, 5});
  io.require(!io.setup(false));  // mbsfn-SubframeConfigList
}

// UplinkPowerControlDedicated-v1250
void describe_power_set(Uper& io, PowerSet& set) {
  io.require(io.setup(true));
  describe_set(io, set.subframes, lte::kSubframesPerFrame);
  io.integer(set.p0_pusch_dbm, -126, 24);
  describe_alpha(io, set.alpha_percent);
  io.number(0, -8, 7);
}

/// Release 11's group, where only the number of fields differs between the primary and a secondary.
void describe_release11(Uper& io, ServingConfig& serving, int fields) {
  Sequence group(io, fields);
  group.lacks(4);
  if (group.has(serving.epdcch)) describe_epdcch(io, *serving.epdcch, serving.prbs, serving.pattern);
  group.lacks(fields - 5);
}

void describe_release10(Uper& io, PrimaryConfig& config, bool has_late_csi) {
  Sequence group(io, 11);
  group.lacks(2);
  if (group.has(config.carrier_field)) io.boolean(config.carrier_field);
  if (group.has(has_late_csi)) describe_csi_r10(io, config.serving.csi, config.triggers);
  group.lacks();
  if (group.has(config.format3 || config.channel_selection)) describe_pucch_format(io, config);
  group.lacks(5);
}

void describe_release12(Uper& io, PrimaryConfig& config) {
  ServingConfig& serving = config.serving;
  Sequence group(io, 8);
  group.lacks();
  if (group.has(config.eimta)) describe_eimta(io, *config.eimta);
  if (group.has(serving.eimta)) describe_eimta(io, *serving.eimta);
  if (group.has(config.nka_an)) {
    io.require(io.setup(true));
    io.integer(*config.nka_an, 0, 2047);
  }
  if (group.has(has_csi_v1250(serving.csi))) describe_csi_v1250(io, serving.csi, config.triggers);
  if (group.has(serving.second_power_set)) describe_power_set(io, *serving.second_power_set);
  if (group.has(config.second_beta)) {
    io.require(io.setup(true));
    Sequence(io, 1).lacks();
    describe_betas(io, *config.second_beta);
  }
  group.lacks();
}

// The ul-Configuration of a secondary, which has its reports whether or not it has an uplink.
void describe_secondary_uplink(Uper& io, SecondaryConfig& config) {
  Sequence uplink(io, 7);
  uplink.lacks(2);
  if (uplink.has(config.has_uplink)) {
    Sequence(io, 2).lacks(2);
    describe_pusch_power(io);
    io.number(kSrsOffset, 0, 15);
    io.index(1, 2);  // pathlossReferenceLinking: sCell
  }
  uplink.needs();
  describe_secondary_csi(io, config.serving.csi);
  uplink.lacks(3);
}

// CrossCarrierSchedulingConfig
void describe_scheduling(Uper& io, std::optional<int>& start) {
  if (!io.setup(start)) return io.expect(0, 2);  // own, with no carrier field
  io.expect(0, 8);                               // schedulingCellId
  io.integer(*start, 1, 4);
}

}  // namespace

// PhysicalConfigDedicated
void describe(Uper& io, PrimaryConfig& config) {
  ServingConfig& serving = config.serving;
  const bool has_late_csi = config.triggers || has_csi_v1250(serving.csi);
  Sequence physical(io, 10, Extensible{6});
  if (physical.has(true)) describe_p_a(io, serving.p_a_db);
  if (physical.has(true)) describe_pucch(io, config.ack_multiplexing);
  if (physical.has(true)) describe_betas(io, config.beta);
  if (physical.has(true)) {
    Sequence(io, 1).lacks();
    describe_pusch_power(io);
    io.number(0, -8, 7);  // p0-UE-PUCCH
    io.number(kSrsOffset, 0, 15);
  }
  physical.lacks(2);
  if (physical.has(!has_late_csi)) describe_csi(io, serving.csi);
  if (physical.has(true)) describe_sounding(io, config.srs);
  if (physical.has(true)) {
    io.expect(0, 2);  // explicitValue
    describe_antennas(io, serving.transmission_mode);
  }
  if (physical.has(true)) describe_sr(io, config.sr);

  physical.other_additions(1);
  physical.addition(has_late_csi || config.carrier_field || config.format3 || config.channel_selection,
                    [&] { describe_release10(io, config, has_late_csi); });
  physical.other_additions(1);
  physical.addition(serving.epdcch.has_value(), [&] { describe_release11(io, serving, 10); });
  physical.addition(config.eimta || has_csi_v1250(serving.csi), [&] { describe_release12(io, config); });
}

void describe_physical(Uper& io, SecondaryConfig& config, std::optional<CsiTriggers>& triggers) {
  ServingConfig& serving = config.serving;
  Sequence physical(io, 2, Extensible{3});
  physical.needs();
  Sequence downlink(io, 4);
  if (downlink.has(true)) describe_secondary_antennas(io, serving.transmission_mode);
  if (downlink.has(true)) describe_scheduling(io, config.cross_carrier_start);
  downlink.lacks();
  if (downlink.has(true)) describe_p_a(io, serving.p_a_db);
  physical.needs();
  describe_secondary_uplink(io, config);

  physical.addition(serving.epdcch.has_value(), [&] { describe_release11(io, serving, 9); });
  physical.addition(serving.eimta || has_csi_v1250(serving.csi), [&] {
    Sequence group(io, 5);
    group.lacks();
    if (group.has(serving.eimta)) describe_eimta(io, *serving.eimta);
    if (group.has(has_csi_v1250(serving.csi))) describe_csi_v1250(io, serving.csi, triggers);
    if (group.has(serving.second_power_set)) describe_power_set(io, *serving.second_power_set);
    group.lacks();
  });
}

}  // namespace ebb::rrc
