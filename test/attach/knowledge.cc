#include "attach/knowledge.h"

#include <algorithm>
#include <stdexcept>

namespace ebb::test {

Knowledge::Knowledge(std::span<const lte::Cell> cells, const rrc::Capabilities& capabilities)
    : capabilities_(capabilities), indicators_(cells.size()) {
  for (const lte::Cell& cell : cells) cells_.push_back({.earfcn = cell.earfcn});
  const lte::Cell& primary = cells[0];
  acquired_.cell = {.pci = primary.pci,
                    .earfcn = primary.earfcn,
                    .prbs = primary.prbs,
                    .ports = primary.ports,
                    .phich = primary.phich};
}

bool Knowledge::take_system_information(std::span<const uint8_t> message) {
  return rrc::read_system_information(message, acquired_);
}

void Knowledge::take_setup(const rrc::RadioConfig& radio) {
  cells_[0] = acquired_.cell;
  // TS 36.331 §6.3.2, enable64QAM.
  const bool can_qam64 =
      capabilities_.category == 5 || capabilities_.category == 8 || capabilities_.bands[0].ul_qam64;
  config_ = {{.release = 8,
              .category = capabilities_.category,
              .ul_qam64 = can_qam64 && broadcast().ul_qam64,
              .channels = {},
              .extensions = false}};
  take_radio(radio);
}

void Knowledge::take_reconfiguration(const rrc::Reconfiguration& message) {
  take_radio(message.radio);
  for (const rrc::SecondaryConfig& secondary : message.secondaries) take_secondary(secondary);
}

void Knowledge::take_radio(const rrc::RadioConfig& radio) {
  lte::UeProfile& profile = config_.profile;
  lte::UeResources& resources = config_.resources;
  if (radio.srb == 2) profile.channels.push_back({.lcid = 2, .priority = 3, .group = 0});  // §9.2.1.2
  if (radio.drb) profile.channels.push_back(radio.drb->channel);

  resources.max_ul_transmissions = radio.mac.max_ul_transmissions;
  resources.time_alignment_ms = radio.mac.time_alignment_ms;
  profile.drx = radio.mac.drx;
  resources.drx_offset = radio.mac.drx_offset;
  if (const auto& sps = radio.sps) {
    resources.sps_rnti = sps->rnti;
    resources.sps_ack = sps->ack;
    if (sps->dl_interval_ms) profile.dl_sps = {*sps->dl_interval_ms};
    if (sps->ul_interval_ms) profile.ul_sps = {*sps->ul_interval_ms};
  }

  const rrc::PrimaryConfig& physical = radio.physical;
  resources.sr = physical.sr;
  resources.srs = physical.srs;
  resources.beta = physical.beta;
  resources.format3 = physical.format3.value_or(resources.format3);
  resources.secondary_ack = physical.secondary_ack.value_or(resources.secondary_ack);
  profile.ack_mode = physical.format3 ? lte::AckMode::format3
                     : physical.channel_selection || physical.ack_multiplexing == true
                         ? lte::AckMode::multiplexing
                         : lte::AckMode::bundling;
  profile.release = physical.eimta ? 12 : physical.format3 || physical.channel_selection ? 10 : 8;
  profile.cross_carrier = physical.carrier_field;
  eimta_command_ = physical.eimta;
  cells_[0].pucch.nka_an = physical.nka_an.value_or(0);

  const rrc::ServingConfig& serving = physical.serving;
  profile.transmission_mode = serving.transmission_mode;
  profile.p_a_db = serving.p_a_db;
  profile.ack_with_csi = serving.csi.ack_with_csi;
  profile.dl_qam256 = serving.csi.qam256;
  resources.csi = serving.csi.periodic;
  if (serving.csi.second_set) {
    resources.more_csi.resize(std::max(resources.more_csi.size(), 1));
    resources.more_csi[0] = serving.csi.second_periodic;
  }
  take_serving(0, serving, broadcast().power.p0_pusch_dbm);
}

void Knowledge::take_serving(int carrier, const rrc::ServingConfig& serving, int p0_pusch_dbm) {
  lte::Cell& cell = cells_[carrier];
  cell.epdcch = serving.epdcch;
  config_.profile.epdcch |= serving.epdcch.has_value();
  if (!serving.eimta) return;
  indicators_[carrier] = serving.eimta->indicator;
  cell.eimta = {serving.eimta->dl_reference, eimta_command_.value().period_ms,
                serving.csi.second_set.has_value(), serving.csi.second_set};
  if (const auto& set = serving.second_power_set) {
    cell.eimta->second_power_set = set->subframes;
    cell.eimta->second_set_power_db = static_cast<float>(set->p0_pusch_dbm - p0_pusch_dbm);
  }
}

void Knowledge::take_secondary(const rrc::SecondaryConfig& secondary) {
  lte::UeProfile& profile = config_.profile;
  const auto tuned = std::ranges::find(cells_, secondary.cell.earfcn, &lte::Cell::earfcn);
  const rrc::ServingConfig& serving = secondary.serving;
  // lte::UeProfile has these once, for all carriers.
  const bool is_like_primary = serving.transmission_mode == profile.transmission_mode &&
                               serving.p_a_db == profile.p_a_db && serving.csi.qam256 == profile.dl_qam256 &&
                               secondary.cross_carrier_start.has_value() == profile.cross_carrier;
  if (tuned == cells_.end() || secondary.index != profile.carriers.size() || !is_like_primary)
    throw std::runtime_error("the phone cannot take this secondary cell");
  const int carrier = profile.carriers.push_back(static_cast<int>(tuned - cells_.begin()));
  *tuned = secondary.cell;
  tuned->cross_carrier_start = secondary.cross_carrier_start.value_or(0);
  profile.ul_aggregation = secondary.has_uplink;
  profile.half_duplex = tuned->is_tdd() && !capabilities_.combinations[0].simultaneous_rx_tx;
  config_.resources.more_csi.push_back(serving.csi.periodic);
  if (serving.csi.second_set) config_.resources.more_csi.push_back(serving.csi.second_periodic);
  take_serving(carrier, serving, secondary.p0_pusch_dbm);
}

}  // namespace ebb::test
