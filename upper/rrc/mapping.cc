#include "upper/rrc/mapping.h"

#include <cmath>

#include "lte/connection.h"
#include "lte/csi.h"
#include "lte/eimta.h"

namespace ebb::rrc {
namespace {

template <class Predicate>
unsigned subframes_where(Predicate holds, int first = 0) {
  unsigned set = 0;
  for (int n = 0; n < lte::kSubframesPerFrame; ++n) set |= holds(lte::Tti(first + n)) ? 1U << n : 0;
  return set;
}

const lte::CsiResource* csi_of(const lte::Connection& connection, lte::CsiStream stream) {
  const auto* found = std::find(connection.streams.begin(), connection.streams.end(), stream);
  if (found == connection.streams.end()) return nullptr;
  return &connection.csi_resource(static_cast<int>(found - connection.streams.begin()));
}

ServingConfig serving_config(std::span<const lte::Cell> cells, const Power& power,
                             const lte::Connection& connection, int place) {
  const lte::ServingCell& serving = connection.cells[place];
  const lte::Cell& cell = *serving.cell;
  const lte::UeProfile profile = lte::profile_in_set(connection, place, 0);
  ServingConfig config{.prbs = cell.prbs,
                       .pattern = cell.pattern(),
                       .transmission_mode = profile.transmission_mode,
                       .p_a_db = profile.p_a_db,
                       .csi = {.aperiodic = lte::subband_count(cell.prbs) > 0,
                               .precoder = profile.transmission_mode == 4,
                               .periodic = *csi_of(connection, {place, 0}),
                               .ack_with_csi = profile.ack_with_csi,
                               .qam256 = profile.dl_qam256}};
  if (profile.epdcch && serving.scheduled_by == place) config.epdcch = cell.epdcch;
  if (serving.adaptive && cell.eimta) {
    const auto earlier = cells.first(serving.carrier);
    const auto is_adaptive = [](const lte::Cell& other) { return other.eimta.has_value(); };
    config.eimta = {static_cast<int>(std::count_if(earlier.begin(), earlier.end(), is_adaptive)),
                    cell.eimta->dl_reference};
  }
  if (const lte::CsiResource* second = csi_of(connection, {place, 1}); second != nullptr && cell.eimta) {
    config.csi.second_set = subframes_where([&](lte::Tti tti) { return lte::csi_set(connection, place, tti); });
    config.csi.second_periodic = *second;
    if (serving.has_uplink) {
      config.second_power_set = {
          subframes_where([&](lte::Tti tti) { return lte::power_set(connection, place, tti); }),
          power.p0_pusch_dbm + static_cast<int>(std::lround(cell.eimta->second_set_power_db)),
          power.alpha_percent};
    }
  }
  return config;
}

void add_ack_mode(const lte::Connection& connection, PrimaryConfig& config) {
  const lte::AckMode mode = connection.profile.ack_mode;
  const bool is_tdd = connection.primary().is_tdd();
  const bool aggregates = connection.cells.size() > 1;
  if (!is_tdd && !aggregates) return;
  if (mode == lte::AckMode::format3) {
    config.format3 = connection.resources.format3;
  } else if (mode == lte::AckMode::multiplexing && connection.profile.release >= 10) {
    config.channel_selection = true;
    if (aggregates) config.secondary_ack = connection.resources.secondary_ack;
  } else {
    config.ack_multiplexing = mode == lte::AckMode::multiplexing;
  }
}

/// Request fields 10 and 11 ask for the second and the third stream.
CsiTriggers triggers_of(const lte::Connection& connection) {
  CsiTriggers triggers;
  for (int i = 0; i < 2; ++i) {
    const lte::CsiStream stream = connection.streams[std::min(i + 1, connection.streams.size() - 1)];
    triggers.cells[i] = 1U << stream.cell;
    triggers.second_sets[i] = static_cast<unsigned>(stream.set) << stream.cell;
  }
  return triggers;
}

void add_eimta(const lte::Connection& connection, PrimaryConfig& config) {
  for (const lte::ServingCell& serving : connection.cells) {
    const lte::Cell& cell = *serving.cell;
    if (!serving.adaptive || !cell.eimta) continue;
    const int period = cell.eimta->period_ms;
    const auto is_occasion = [&](lte::Tti tti) { return lte::is_eimta_occasion(cell, tti); };
    config.eimta = {lte::kEimtaRnti, period, subframes_where(is_occasion, period - lte::kSubframesPerFrame)};
    if (cell.eimta->subframe_sets && serving.has_uplink) config.second_beta = connection.resources.beta;
  }
  if (connection.cells[0].adaptive) config.nka_an = connection.primary().pucch.nka_an;
}

RadioConfig radio_config(std::span<const lte::Cell> cells, const Power& power,
                         const lte::Connection& connection) {
  const lte::UeProfile& profile = connection.profile;
  const lte::UeResources& resources = connection.resources;
  const bool aggregates = connection.cells.size() > 1;
  RadioConfig config{.mac = {.max_ul_transmissions = resources.max_ul_transmissions,
                             .time_alignment_ms = resources.time_alignment_ms,
                             .drx = profile.drx,
                             .drx_offset = resources.drx_offset,
                             .extended_phr = aggregates && profile.ul_aggregation},
                     .physical = {.serving = serving_config(cells, power, connection, 0),
                                  .sr = resources.sr,
                                  .srs = resources.srs,
                                  .beta = resources.beta,
                                  .carrier_field = aggregates && profile.cross_carrier}};
  add_ack_mode(connection, config.physical);
  add_eimta(connection, config.physical);
  if (connection.streams.size() > 1) {
    config.physical.triggers = triggers_of(connection);
    // The triggers are a part of this, even where the primary itself is too narrow for such a report.
    config.physical.serving.csi.aperiodic = true;
  }
  return config;
}

std::optional<SpsSetup> sps_setup(const lte::UeConfig& config) {
  const lte::UeProfile& profile = config.profile;
  if (!profile.dl_sps && !profile.ul_sps) return std::nullopt;
  SpsSetup sps{.rnti = config.resources.sps_rnti, .ack = config.resources.sps_ack};
  if (profile.dl_sps) sps.dl_interval_ms = profile.dl_sps->interval_ms;
  if (profile.ul_sps) sps.ul_interval_ms = profile.ul_sps->interval_ms;
  return sps;
}

SecondaryConfig secondary_config(std::span<const lte::Cell> cells, const Broadcast& broadcast,
                                 const lte::Connection& connection, int place) {
  const lte::ServingCell& serving = connection.cells[place];
  const Power& power = broadcast.power;
  SecondaryConfig config{.index = place,
                         .cell = *serving.cell,
                         .reference_signal_dbm = power.reference_signal_dbm,
                         .serving = serving_config(cells, power, connection, place),
                         .has_uplink = serving.has_uplink,
                         .p0_pusch_dbm = power.p0_pusch_dbm,
                         .alpha_percent = power.alpha_percent,
                         .max_dbm = power.max_dbm,
                         .ul_qam64 = broadcast.ul_qam64};
  if (serving.scheduled_by != place) config.cross_carrier_start = serving.cell->cross_carrier_start;
  return config;
}

/// With the least rate that RRC has of those that are enough.
Drb with_prioritised_rate(Drb drb) {
  int& kbps = drb.channel.guaranteed_kbps;
  kbps = *std::lower_bound(kPrioritisedKbps.begin(), kPrioritisedKbps.end() - 1, kbps);
  return drb;
}

}  // namespace

ConnectionSetup connection_setup(const lte::Cell& primary, const lte::UeConfig& config) {
  const std::span cells(&primary, 1);
  ConnectionSetup setup{.radio = radio_config(cells, {}, lte::connection_of(cells, config))};
  setup.radio.srb = 1;
  return setup;
}

std::optional<Reconfiguration> reconfiguration(std::span<const lte::Cell> cells, const Broadcast& broadcast,
                                               const lte::UeConfig& config, const Drb& drb) {
  const lte::Connection connection = lte::connection_of(cells, config);
  if (config.resources.more_csi.size() < connection.streams.size() - 1) return std::nullopt;
  for (int stream = 1; stream < connection.streams.size(); ++stream) {
    if (connection.streams[stream].set == 1 &&
        connection.csi_resource(stream).resource != connection.csi_resource(stream - 1).resource) {
      return std::nullopt;
    }
  }
  Reconfiguration message{.radio = radio_config(cells, broadcast.power, connection)};
  message.radio.srb = 2;
  message.radio.drb = with_prioritised_rate(drb);
  message.radio.sps = sps_setup(config);
  for (int place = 1; place < connection.cells.size(); ++place)
    message.secondaries.push_back(secondary_config(cells, broadcast, connection, place));
  return message;
}

}  // namespace ebb::rrc
