// The DAI of a downlink DCI, and the PUCCH resources that it leads to.

#include "lte/epdcch.h"
#include "lte/feedback.h"
#include "lte/feedback/flexible_resources.h"
#include "lte/feedback/virtual_windows.h"

namespace ebb::lte {
namespace {

using Resources = decltype(AckItem::resources);

int last_count(const Lanes& lanes, const AckWindow& window, int lane) {
  int last = 0;
  for (const AckItem& item : window) {
    if (!item.sps && lanes.lane_of(item) == lane) last = std::max(last, item.count);
  }
  return last;
}

/// Whether the subframe's two codewords may each need a channel: on two carriers with M = 1 (§10.1.3.2.1), or
/// in a format 3 UE's first DCI beside an SPS occasion (§10.1.3.2.2).
bool needs_second_channel(const Lanes& lanes, const AckSource& source) {
  const Connection& connection = lanes.connection();
  if (max_codewords(connection, source.cell) == 1) return false;
  // FDD repeats a lone codeword, even an SPS occasion's.
  if (selects_across_carriers(connection))
    return lanes.longest() == 1 && (source.cces || !connection.primary().is_tdd());
  return uses_format3(connection) && source.cces && connection.profile.dl_sps && lanes[0].size() > 1;
}

void add(Resources& resources, int first, bool and_next) {
  resources.push_back(first);
  if (and_next) resources.push_back(first + 1);
}

// Table 10.1.2.2.1-2.
Resources secondary_pair(const Lanes& lanes, const AckSource& source) {
  const bool moved = lanes.lane_of(source.cell, source.tti) != source.cell;
  const std::array<int, 2>& pair =
      lanes.connection().resources.secondary_ack[moved ? moved_pair(source.tpc) : source.tpc];
  if (lanes.longest() == 1 && !needs_second_channel(lanes, source)) return {pair[0]};
  return {pair[0], pair[1]};
}

void add_implicit(const Lanes& lanes, const AckSource& source, const CceRange& cces, AckItem& item) {
  const Connection& connection = lanes.connection();
  const bool second = needs_second_channel(lanes, source);
  if (is_explicit_ack(connection, source.tti)) {
    item.resources = {connection.resources.flexible_ack[source.tpc]};
    if (second) item.resources.push_back(connection.resources.flexible_ack[source.tpc ^ 1]);
  } else if (!cces.set) {
    add(item.resources, resource_of_cce(connection, source.tti, cces.first).value_or(0), second);
  } else {
    const auto resource_of = [&](const CceRange& ecces) {
      return epdcch_resource(connection, {source.tti, source.special, ecces, source.c_rnti, source.aro});
    };
    add(item.resources, resource_of(cces), second);
    item.has_twin = source.twin && connection.extensions.epdcch_tie_break == EpdcchTieBreak::listen_to_both;
    if (item.has_twin) add(item.resources, resource_of(*source.twin), second);
  }
}

}  // namespace

int next_dai_count(const Connection& connection, const AckWindow& sent, int cell, Tti tti) {
  const Lanes lanes = Lanes::around(connection, cell, tti);
  return last_count(lanes, sent, lanes.lane_of(cell, tti)) + 1;
}

int dai_count(const Connection& connection, const AckWindow& received, int cell, Tti tti, int dai_field) {
  const Lanes lanes = Lanes::around(connection, cell, tti);
  const int lane = lanes.lane_of(cell, tti);
  // FDD has no DAI, and configuration 0 does not use it.
  if (lanes[lane].size() <= 1) return 1;
  if (lanes[lane].size() <= 4) return dai_field + 1;
  // A DAI that does not rise has wrapped.
  const int last = last_count(lanes, received, lane);
  return last + modulo(dai_field - last, 4) + 1;
}

bool tpc_picks_resource(const Connection& connection, int cell, Tti tti, int count, bool on_epdcch) {
  if (cell > 0) return true;
  if (uses_format3(connection) && count > 1) return !on_epdcch;
  return is_explicit_ack(connection, tti);
}

bool aro_picks_resource(const Connection& connection, int cell, int count) {
  return uses_format3(connection) && cell == 0 && count > 1;
}

AckItem ack_item(const Connection& connection, const AckSource& source) {
  const Lanes lanes = Lanes::around(connection, source.cell, source.tti);
  AckItem item{.tti = source.tti, .cell = source.cell, .sps = !source.cces, .count = source.count};
  if (!source.cces) {
    add(item.resources, connection.resources.sps_ack[source.tpc], needs_second_channel(lanes, source));
  } else if (uses_format3(connection) && (source.cell > 0 || source.count > 1)) {
    const bool by_aro = source.cces->set && aro_picks_resource(connection, source.cell, source.count);
    item.format3_resource = connection.resources.format3[by_aro ? source.aro : source.tpc];
  } else if (connection.cells[source.cell].scheduled_by > 0) {
    item.resources = secondary_pair(lanes, source);
  } else if (!selects_across_carriers(connection) || source.count <= 2) {
    add_implicit(lanes, source, *source.cces, item);
  }
  return item;
}

std::optional<AckWindow> through_twins(const AckWindow& window) {
  if (std::none_of(window.begin(), window.end(), [](const AckItem& item) { return item.has_twin; }))
    return std::nullopt;
  AckWindow other = window;
  for (AckItem& item : other) {
    Resources& resources = item.resources;
    if (item.has_twin)
      std::rotate(resources.begin(), resources.begin() + resources.size() / 2, resources.end());
  }
  return other;
}

std::optional<int> resource_of_cce(const Connection& connection, Tti tti, int first_cce) {
  if (is_explicit_ack(connection, tti)) return std::nullopt;
  const Cell& cell = connection.primary();
  const Tti ack = ack_tti(connection.cells[0].dl_reference, tti);
  const int resource = implicit_resource(cell, tti, ack, first_cce);
  const bool stacked = connection.extensions.flexible_ack_resources == FlexibleAckResources::stacked;
  if (!stacked || !is_flexible_ack(connection, tti)) return resource;
  return resource - cell.pucch.nka_an + stacked_offset(cell, ack);
}

}  // namespace ebb::lte
