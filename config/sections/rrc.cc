#include "config/sections/rrc.h"

#include <algorithm>

#include "config/sections/ue.h"

namespace ebb::config {
namespace {

/// A switch, kept as the release that a UE is run by.
Type<int> release_with_eimta() {
  const Type<bool> flag = boolean();
  return {.accepted = flag.accepted,
          .read = [flag](const Node& node) { return flag.read(node) ? 12 : 11; },
          .write = [flag](const int& release) { return flag.write(release == 12); },
          .values = flag.values,
          .schema = flag.schema};
}

void declare_offer(Key& key, lte::UeProfile& offer) {
  key.automatic("transmission_mode", offer.transmission_mode, whole(1, 4), "auto is 3 with two ports, else 1.");
  key.value("ack_mode", offer.ack_mode, ack_modes(),
            "Where the standard does not allow it for a UE, it gets multiplexing, or else format3.");
  key.value("eimta", offer.release, release_with_eimta(), "UEs follow an adaptive cell's pattern.");
  key.automatic("control", offer.epdcch, one_of<bool>({{"pdcch", false}, {"epdcch", true}}),
                "Where a UE looks for its own DCIs. auto is epdcch if a cell has one.");
  key.automatic("carriers", offer.carriers,
                list_of<int, decltype(offer.carriers)>(whole(0, lte::kMaxCarriers - 1), lte::kMaxCarriers),
                "The items of `cells` that a UE may aggregate, starting with 0. auto is all.");
  key.value("cross_carrier", offer.cross_carrier, boolean(), "The primary schedules the others.");
  key.value("ul_aggregation", offer.ul_aggregation, boolean(), "A UE sends on its secondary carriers too.");
  key.value("dl_qam256", offer.dl_qam256, boolean(), "256QAM in the downlink.");
  key.value("p_a_db", offer.p_a_db, pdsch_power_offset(), "P_A, the PDSCH's power over that of CRS.");
  key.value("ack_with_csi", offer.ack_with_csi, boolean(), "HARQ-ACK and a periodic report go together.");
  declare_drx_and_sps(key, offer);
}

Type<int> even(int least, int most) {
  std::vector<int> values;
  for (int value = least; value <= most; value += 2) values.push_back(value);
  Type<int> type = whole_in(values);
  type.accepted = fmt::format("an even number from {} to {}", least, most);
  return type;
}

void declare_power(Key& parent, rrc::Power& power) {
  Key& key = parent.section("power", power, "What SIB2 says for a UE's open-loop power control, in dBm.");
  key.value("reference_signal", power.reference_signal_dbm, whole(-60, 50),
            "One CRS element at the antenna. A UE takes its path loss from this.");
  key.value("p0_pusch", power.p0_pusch_dbm, whole(-126, 24), "What one PRB of the PUSCH should arrive at.");
  key.value("alpha_percent", power.alpha_percent, whole_in({0, 40, 50, 60, 70, 80, 90, 100}),
            "The share of the path loss that the PUSCH makes up.");
  key.value("p0_pucch", power.p0_pucch_dbm, whole(-127, -96), "What the PUCCH should arrive at.");
  key.value("preamble", power.preamble_dbm, even(-120, -90), "What a first preamble should arrive at.");
  key.value("max", power.max_dbm, whole(-30, 33), "The most that a UE may send.");
}

}  // namespace

void declare_rrc(Key& parent, upper::Settings& settings) {
  Key& key =
      parent.section("rrc", settings,
                     "UEs that attach by RRC, such as phones. Each gets as much of what is offered here as "
                     "its capabilities allow.");
  declare_offer(key, settings.offer);
  key.value("ul_qam64", settings.broadcast.ul_qam64, boolean(), "64QAM in the uplink.");
  key.value("rlc", settings.acknowledged, one_of<bool>({{"am", true}, {"um", false}}),
            "The RLC mode of the default bearer. A UE that lacks um gets am.");
  key.value("inactivity_ms", settings.inactivity_ms, optional(whole(100, 86'400'000)),
            "A UE with no packet for this long is sent to idle; with null, never.");
  key.value("cell_identity", settings.broadcast.cell_identity, whole(0, (1 << 28) - 1), "As SIB1 has it.");
  key.value("min_rx_level_dbm", settings.broadcast.min_rx_level_dbm, even(-140, -44),
            "A UE does not camp below this level.");
  declare_power(key, settings.broadcast.power);
}

void settle_rrc(Rules& rules, upper::Settings& settings, std::span<const lte::Cell> cells) {
  lte::UeProfile& offer = settings.offer;
  decltype(offer.carriers) all;
  while (all.size() < std::ssize(cells)) all.push_back(all.size());
  rules.fill(offer.carriers, all);
  check_carrier_list(rules, offer, cells);

  check_drx(rules, offer, cells[0]);

  const bool two_ports = cells[0].ports == 2;
  rules.fill(offer.transmission_mode, two_ports ? 3 : 1);
  rules.require(
      offer.transmission_mode, [&] { return (offer.transmission_mode > 1) == two_ports; },
      two_ports ? "is for one port, and the first cell has two" : "needs `ports: 2` in the first cell");

  const bool has_epdcch = std::any_of(offer.carriers.begin(), offer.carriers.end(),
                                      [&](int carrier) { return cells[carrier].epdcch.has_value(); });
  rules.fill(offer.epdcch, has_epdcch);
  rules.require(
      offer.epdcch, [&] { return !offer.epdcch || has_epdcch; }, "needs an `epdcch` section in a cell");
}

std::vector<lte::UeProfile> needs_of(const lte::UeProfile& offer, std::span<const lte::Cell> cells) {
  std::vector<lte::UeProfile> needs;
  for (int carriers = offer.carriers.size(); carriers > 0; --carriers) {
    for (const int release : {offer.release, 11}) {
      lte::UeProfile profile = offer;
      profile.release = release;
      profile.carriers.resize(carriers);
      for (const auto mode : {lte::AckMode::multiplexing, lte::AckMode::format3}) {
        if (!allows_ack_mode(profile, cells)) profile.ack_mode = mode;
      }
      const auto is_alike = [&](const lte::UeProfile& other) { return other.ack_mode == profile.ack_mode; };
      if (!needs.empty()) profile.dl_sps.reset();
      if (std::none_of(needs.begin(), needs.end(), is_alike)) needs.push_back(profile);
    }
  }
  return needs;
}

}  // namespace ebb::config
