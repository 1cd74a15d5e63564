#include "lte/connection.h"

#include <array>
#include <string_view>

#include "lte/eimta.h"
#include "lte/grant.h"
#include "lte/harq_timing.h"

namespace ebb::lte {
namespace {

using PairTable = std::array<std::string_view, Pattern::kTddConfigs>;

// Both are by the primary's configuration, then the secondary's.
// TS 36.213 Table 10.2-1, sets 1 to 3: a secondary that schedules itself. Sets 4 and 5 keep the primary's.
constexpr PairTable kDlReference = {"0123456", "1124451", "2225552", "3453453",
                                    "4454454", "5555555", "6123456"};
// TS 36.213 Table 8-0A: a secondary that the primary schedules.
constexpr PairTable kUlReference = {"0113116", "0113116", "0123426", "0123336",
                                    "0123446", "0123456", "0113416"};

Pattern look_up(const PairTable& table, Pattern primary, Pattern secondary) {
  return primary.is_fdd() ? primary : Pattern(table[primary.index()][secondary.index()] - '0');
}

bool has_two_sets(const ServingCell& serving) { return serving.adaptive && serving.cell->eimta->subframe_sets; }

int set_of(const ServingCell& serving, std::optional<unsigned> EimtaConfig::*second_set, Tti tti) {
  if (!has_two_sets(serving)) return 0;
  const std::optional<unsigned>& subframes = *serving.cell->eimta.*second_set;
  return (subframes ? (*subframes >> tti.subframe() & 1) != 0 : is_flexible(*serving.cell, tti)) ? 1 : 0;
}

}  // namespace

Connection connection_of(std::span<const Cell> cells, const UeConfig& config) {
  const UeProfile& profile = config.profile;
  const Cell& primary = cells[0];
  Connection connection{profile, config.resources};
  if (profile.release >= 12 && profile.extensions) connection.extensions = primary.extensions;

  for (const int carrier : profile.carriers) {
    const Cell& cell = cells[carrier];
    const int place = connection.cells.size();
    ServingCell& serving = connection.cells.push_back(
        {&cell, carrier, place, dl_reference(cell, profile), cell.pattern(), is_adaptive(cell, profile)});
    if (place > 0) {
      const Pattern primary_reference = connection.cells[0].dl_reference;
      serving.has_uplink = profile.ul_aggregation;
      serving.dl_reference = profile.cross_carrier
                                 ? primary_reference
                                 : look_up(kDlReference, primary_reference, serving.dl_reference);
      if (profile.cross_carrier) {
        serving.scheduled_by = 0;
        serving.ul_reference = look_up(kUlReference, primary.pattern(), cell.pattern());
      }
    }
    for (int set = 0; set < (has_two_sets(serving) ? 2 : 1); ++set) connection.streams.push_back({place, set});
  }
  return connection;
}

Connection initial_connection(const Cell& primary) {
  return connection_of({&primary, 1}, {default_profile(primary)});
}

int csi_set(const Connection& connection, int cell, Tti tti) {
  return set_of(connection.cells[cell], &EimtaConfig::second_csi_set, tti);
}

int power_set(const Connection& connection, int cell, Tti tti) {
  return set_of(connection.cells[cell], &EimtaConfig::second_power_set, tti);
}

UeProfile profile_in_set(const Connection& connection, int cell, int set) {
  UeProfile profile = connection.profile;
  const Extensions& extensions = connection.extensions;
  if (set == 1) {
    profile.transmission_mode = extensions.second_set_transmission_mode.value_or(profile.transmission_mode);
    if (extensions.second_set_modulation)
      profile.dl_qam256 = extensions.second_set_modulation == Modulation::qam256;
  }
  // A carrier with one port has one mode.
  if (connection.cells[cell].cell->ports == 1) profile.transmission_mode = 1;
  return profile;
}

int max_codewords(const Connection& connection, int cell) {
  const ServingCell& serving = connection.cells[cell];
  int mode = connection.profile.transmission_mode;
  if (has_two_sets(serving))
    mode = std::max(mode, connection.extensions.second_set_transmission_mode.value_or(mode));
  return mode >= 3 && serving.cell->ports > 1 ? 2 : 1;
}

bool may_receive(const Connection& connection, SubframeKind primary, SubframeKind secondary) {
  if (!connection.profile.half_duplex || !connection.primary().is_tdd()) return true;
  return primary == SubframeKind::downlink ||
         (primary == SubframeKind::special && secondary == SubframeKind::special);
}

bool may_transmit(const Connection& connection, SubframeKind primary) {
  return !connection.profile.half_duplex || !connection.primary().is_tdd() || primary == SubframeKind::uplink;
}

DciLayout dci_layout(const Connection& connection, int cell, SearchSpace space) {
  if (space == SearchSpace::common) return {};
  return {.carrier_field = connection.profile.cross_carrier && connection.cells.size() > 1,
          .wide_csi_request = connection.streams.size() > 1,
          .aro = space == SearchSpace::epdcch,
          .ul_index = has_ul_index(connection.cells[cell].ul_reference)};
}

}  // namespace ebb::lte
