#include "lte/uplink_grant.h"

#include <cmath>

#include "lte/control_region.h"
#include "lte/csi.h"
#include "lte/eimta.h"
#include "lte/harq_timing.h"
#include "lte/power_control.h"

namespace ebb::lte {
namespace {

bool acknowledges(const Connection& connection, Tti tti) {
  return std::any_of(connection.cells.begin(), connection.cells.end(), [&](const ServingCell& serving) {
    return !association_set(serving.dl_reference, tti).empty();
  });
}

/// With ul_dai_in_config0, the subframe that a DCI in `tti` can grant with a DAI.
std::optional<Tti> dai_target(const Connection& connection, int cell, Tti tti) {
  const ServingCell& serving = connection.cells[cell];
  if (!connection.extensions.ul_dai_in_config0 || !serving.adaptive || !has_ul_index(serving.ul_reference))
    return std::nullopt;
  std::optional<Tti> target;
  for (const Tti granted : granted_ttis(serving.ul_reference, tti, kUlIndexBoth)) {
    if (acknowledges(connection, granted)) target = granted;
  }
  return target;
}

IdleUlDai idle_dai_use(const Connection& connection, int cell, Tti pusch_tti) {
  const ServingCell& serving = connection.cells[cell];
  const bool idle =
      serving.adaptive && has_ul_dai(serving.ul_reference) && !acknowledges(connection, pusch_tti);
  return idle ? connection.extensions.idle_ul_dai : IdleUlDai::standard;
}

SecondSetAperiodicCsi aperiodic_use(const Connection& connection, int cell, Tti pusch_tti) {
  const Extensions& extensions = connection.extensions;
  const bool applies = extensions.uci_on_pusch == UciOnPusch::always
                           ? power_set(connection, cell, pusch_tti) == 1
                           : !carries_uci(connection, cell, pusch_tti);
  return applies ? extensions.second_set_aperiodic_csi : SecondSetAperiodicCsi::standard;
}

/// The fields that extensions add to the TPC field. Together they are a step in whole decibels, from -4 with
/// one more bit and from -8 with more.
struct WideTpc {
  bool has_dai = false;
  bool has_request = false;

  WideTpc(const Connection& connection, int cell, Tti pusch_tti)
      : has_dai(idle_dai_use(connection, cell, pusch_tti) == IdleUlDai::tpc),
        has_request(aperiodic_use(connection, cell, pusch_tti) == SecondSetAperiodicCsi::dropped) {}

  int read(const Dci& dci) const {
    if (has_dai) return 4 * dci.dai + dci.tpc - 8;
    return has_request ? 4 * (dci.csi_request & 1) + dci.tpc - 4 : tpc_db(dci.tpc);
  }
  void write(float wanted_db, Dci& dci) const {
    dci.tpc = tpc_field(wanted_db);
    if (!has_dai && !has_request) return;
    const int reach = has_dai ? 8 : 4;
    const int value = std::clamp(static_cast<int>(std::trunc(wanted_db)), -reach, reach - 1) + reach;
    dci.tpc = value % 4;
    (has_dai ? dci.dai : dci.csi_request) = value / 4;
  }
};

int first_stream(const Connection& connection, int cell) {
  const auto& streams = connection.streams;
  return static_cast<int>(std::find(streams.begin(), streams.end(), CsiStream{cell, 0}) - streams.begin());
}

/// The value of the request field, or 0 if it has none for this stream.
int request_field(const Connection& connection, int cell, Tti pusch_tti, bool own_space, int stream) {
  if (aperiodic_use(connection, cell, pusch_tti) == SecondSetAperiodicCsi::dropped) return 0;
  if (subband_count(connection.cells[connection.streams[stream].cell].cell->prbs) == 0) return 0;
  if (stream == first_stream(connection, cell)) return 1;
  return own_space && (stream == 1 || stream == 2) ? stream + 1 : 0;
}

}  // namespace

std::optional<GrantMeaning> read_grant(const Connection& connection, int cell, Tti tti, bool own_space,
                                       const Dci& dci) {
  const Pattern timing = connection.cells[cell].ul_reference;
  GrantMeaning meaning;
  const std::optional<Tti> target = dai_target(connection, cell, tti);
  if (target && dci.dmrs_field % 2 == 1) {
    meaning.ttis = {*target};
    meaning.ul_dai = dci.ul_index + 1;
  } else {
    meaning.ttis = granted_ttis(timing, tti, dci.ul_index);
    if (has_ul_index(timing)) meaning.ul_index = dci.ul_index;
  }
  if (meaning.ttis.empty()) return std::nullopt;

  const Tti first = meaning.ttis[0];
  const IdleUlDai idle_dai = idle_dai_use(connection, cell, first);
  if (idle_dai == IdleUlDai::zero && dci.dai != 0) return std::nullopt;
  if (has_ul_dai(timing) && idle_dai == IdleUlDai::standard) meaning.ul_dai = dci.dai + 1;
  meaning.tpc_db = WideTpc(connection, cell, first).read(dci);

  const int stream = dci.csi_request == 1 ? first_stream(connection, cell) : dci.csi_request - 1;
  if (dci.csi_request != 0 && stream < connection.streams.size() &&
      can_request(connection, cell, first, own_space, stream)) {
    meaning.csi_stream = stream;
  }
  return meaning;
}

void write_grant(const Connection& connection, int cell, Tti tti, bool own_space, const GrantWish& wish,
                 Dci& dci) {
  const Pattern timing = connection.cells[cell].ul_reference;
  if (dai_target(connection, cell, tti) == wish.tti && dci.dmrs_field % 2 == 1) {
    dci.ul_index = wish.ul_dai - 1;
  } else if (has_ul_index(timing)) {
    dci.ul_index = granted_ttis(timing, tti, kUlIndexMsb)[0] == wish.tti ? kUlIndexMsb : kUlIndexLsb;
  } else if (has_ul_dai(timing)) {
    dci.dai = idle_dai_use(connection, cell, wish.tti) == IdleUlDai::standard ? wish.ul_dai - 1 : 0;
  }
  dci.csi_request =
      wish.csi_stream ? request_field(connection, cell, wish.tti, own_space, *wish.csi_stream) : 0;
  WideTpc(connection, cell, wish.tti).write(wish.power_step_db, dci);
}

bool allows_dmrs_field(const Connection& connection, int cell, Tti tti, Tti pusch_tti, int dmrs_field) {
  const std::optional<Tti> target = dai_target(connection, cell, tti);
  return !target || (dmrs_field % 2 == 1) == (target == pusch_tti);
}

bool can_request(const Connection& connection, int cell, Tti pusch_tti, bool own_space, int csi_stream) {
  return request_field(connection, cell, pusch_tti, own_space, csi_stream) != 0;
}

bool carries_uci(const Connection& connection, int cell, Tti tti) {
  const ServingCell& serving = connection.cells[cell];
  switch (connection.extensions.uci_on_pusch) {
    case UciOnPusch::first_set:
      return power_set(connection, cell, tti) == 0;
    case UciOnPusch::fixed_subframes:
      return !serving.adaptive || !is_flexible(*serving.cell, tti);
    default:
      return true;
  }
}

BetaOffsets beta_offsets(const Connection& connection, int cell, Tti tti) {
  // About 5 dB more for each (TS 36.213 Tables 8.6.3-2 and -3).
  constexpr int kBoostedRi = 11;
  constexpr int kBoostedCqi = 15;
  BetaOffsets beta = connection.resources.beta;
  if (aperiodic_use(connection, cell, tti) == SecondSetAperiodicCsi::boosted) {
    beta.ri = std::max(beta.ri, kBoostedRi);
    beta.cqi = kBoostedCqi;
  }
  return beta;
}

PhichPlace phich_place(const Connection& connection, int cell, Tti pusch_tti, int first_prb, int dmrs_field) {
  const ServingCell& serving = connection.cells[cell];
  const Cell& control = *connection.cells[serving.scheduled_by].cell;
  PhichPlace place{.tti = phich_tti(serving.ul_reference, pusch_tti),
                   .resource = phich_resource(control, serving.ul_reference, pusch_tti, first_prb, dmrs_field)};
  if (place.resource.group < phich_groups(control, place.tti)) return place;

  const bool overlaid = connection.extensions.phich_overlay && control.pattern().has_downlink(place.tti);
  const int sequences = control.cyclic_prefix == CyclicPrefix::normal ? 6 : 2;
  const bool derived = connection.extensions.overlay_mapping == OverlayMapping::derived;
  place.kind = overlaid ? PhichPlace::Kind::overlay : PhichPlace::Kind::none;
  // One UE can have two indicators in a subframe, and one on each carrier, so a signalled sequence steps on.
  const int step = (pusch_tti.subframe() % 5 == 4 ? 3 : 0) + cell - 1;
  place.resource = {
      0, (derived ? first_prb + dmrs_field : connection.resources.overlay_sequence + step) % sequences};
  return place;
}

}  // namespace ebb::lte
