#include "config/sections/cell.h"

#include "config/sections/epdcch.h"
#include "lte/band.h"

namespace ebb::config {
namespace {

constexpr size_t kLongestPatternCycle = 1024;

Type<int> bandwidth() {
  std::vector<Choice<int>> choices;
  choices.reserve(lte::kBandwidths.size());
  for (const lte::Bandwidth& width : lte::kBandwidths)
    choices.push_back({fmt::format("{}", width.mhz), width.prbs});
  return one_of(choices);
}

void declare_frame(Key& key, CellEntry& entry) {
  lte::Cell& cell = entry.cell;
  Key& tdd = key.section("tdd", cell.tdd, "The TDD frame, as SIB1 broadcasts it (TS 36.211 §4.2).");
  tdd.value("config", cell.tdd.config, whole(0, lte::Pattern::kTddConfigs - 1), "The UL/DL configuration.");
  tdd.automatic("special_subframe", cell.tdd.special_subframe, whole(0, 9),
                "The special subframe configuration. auto is 7, or 6 with the extended cyclic prefix.");

  if (Key* eimta = key.optional_section("eimta", cell.eimta,
                                        "Adaptive TDD: uplink subframes may turn downlink for release 12 UEs "
                                        "(TS 36.213 §13.1).")) {
    eimta->automatic(
        "dl_reference", cell.eimta->dl_reference, whole_in({2, 4, 5}),
        "The configuration that times HARQ-ACK, and has the most downlink that the cell may use. auto "
        "is the first that pairs with `tdd.config`.");
    eimta->value("period_ms", cell.eimta->period_ms, whole_in({10, 20, 40, 80}),
                 "How often the pattern may change. All carriers have that of the first that gives one.");
    eimta->automatic("pattern", entry.patterns, pattern_cycle(),
                     "The UL/DL configuration in force, or a list to cycle through, one a period. auto follows "
                     "the queues.");
    lte::EimtaConfig& config = *cell.eimta;
    eimta->value(
        "subframe_sets", config.subframe_sets, boolean(),
        "Adaptive UEs keep two CSI subframe sets and two uplink power-control sets, since a subframe that "
        "may turn meets other interference than one that does not.");
    eimta->automatic("second_csi_set", config.second_csi_set, present(subframe_set()),
                     "The subframes of the second CSI set. auto is those that may turn downlink.");
    eimta->automatic("second_power_set", config.second_power_set, present(subframe_set()),
                     "The same for the second power-control set.");
    eimta->value("second_set_power_db", config.second_set_power_db, real(-20, 20),
                 "That set's open-loop level, over the first set's.");
  }
}

void declare_downlink(Key& key, lte::Cell& cell) {
  using lte::PhichDuration;
  using lte::PhichNg;
  Key& phich = key.section("phich", cell.phich, "The HARQ indicator channel (TS 36.211 §6.9).");
  phich.value("ng", cell.phich.ng,
              one_of<PhichNg>(
                  {{"1/6", PhichNg::sixth}, {"1/2", PhichNg::half}, {"1", PhichNg::one}, {"2", PhichNg::two}}),
              "N_g, which scales the number of groups.");
  phich.value("duration", cell.phich.duration,
              one_of<PhichDuration>({{"normal", PhichDuration::normal}, {"extended", PhichDuration::extended}}),
              "Extended spreads it over three symbols, and so holds the control region at that size or more.");

  Key& pdsch = key.section("pdsch", cell.pdsch, "The downlink shared channel (TS 36.213 §5.2).");
  pdsch.value("p_b", cell.pdsch.p_b, whole(0, 3), "P_B, which sets its power in the symbols that hold CRS.");

  declare_epdcch(key, cell.epdcch);
  key.automatic(
      "cross_carrier_start", cell.cross_carrier_start, whole(1, 4),
      "The first PDSCH symbol of UEs that the primary schedules here; the control region stays within "
      "it. auto is the least that leaves room for this carrier's own DCIs.");
}

void declare_uplink(Key& key, lte::Cell& cell) {
  Key& pusch = key.section("pusch", cell.pusch, "The uplink's reference signals (TS 36.211 §5.5).");
  pusch.value("group_hopping", cell.pusch.group_hopping, boolean(), "The sequence group changes each slot.");
  pusch.value("group_assignment", cell.pusch.group_assignment, whole(0, 29),
              "Δ_ss, which shifts the PUSCH's sequence group.");
  pusch.value("sequence_hopping", cell.pusch.sequence_hopping, boolean(),
              "The sequence changes within its group. It has no effect with group hopping.");
  pusch.value("cyclic_shift", cell.pusch.cyclic_shift, whole(0, 7),
              "The cell's part of the DMRS cyclic shift.");

  Key& pucch =
      key.section("pucch", cell.pucch, "The uplink control channel (TS 36.211 §5.4, TS 36.213 §10.1).");
  pucch.value("delta_shift", cell.pucch.delta_shift, whole(1, 3),
              "Δ_shift, the cyclic shifts between two format 1 resources.");
  pucch.automatic("n_rb_cqi", cell.pucch.n_rb_cqi, whole(0, 98),
                  "N_RB^(2), the PRBs of formats 2 and 3. auto is what `mac.max_ues` need.");
  pucch.value("n_cs_an", cell.pucch.n_cs_an, whole(0, 7),
              "N_cs^(1), format 1's cyclic shifts in a PRB that it shares with format 2: a multiple of "
              "`delta_shift`.");
  pucch.automatic(
      "n1_an", cell.pucch.n1_an, whole(0, 2047),
      "N_PUCCH^(1), the first HARQ-ACK resource that follows from a CCE. auto is just past those of "
      "scheduling requests and SPS.");
  pucch.automatic("nka_an", cell.pucch.nka_an, whole(0, 2047),
                  "The same for the subframes that only adaptive UEs acknowledge. auto is just past the legacy "
                  "UEs' resources.");

  if (Key* srs = key.optional_section("srs", cell.srs, "Sounding reference signals (TS 36.211 §5.5.3).")) {
    srs->automatic("bandwidth_config", cell.srs->bandwidth_config, whole(0, 7),
                   "C_SRS. auto is the widest that fits.");
    srs->automatic("subframe_config", cell.srs->subframe_config, whole(0, 14),
                   "Which subframes are sounded. auto is 0 in TDD, which is UpPTS, and 3 in FDD, every fifth.");
  }
}

void declare_access(Key& key, lte::Cell& cell) {
  Key& prach = key.section("prach", cell.prach, "The random access channel (TS 36.211 §5.7).");
  prach.automatic("config_index", cell.prach.config_index, whole(0, 63),
                  "The preamble format and its subframes. auto is 3, unless that subframe may turn downlink or "
                  "the preamble would fill it.");
  prach.value("root_sequence", cell.prach.root_sequence, whole(0, 837),
              "The first logical root; at most 137 with format 4.");
  prach.value("zero_correlation_zone", cell.prach.zero_correlation_zone, whole(0, 15),
              "Picks N_CS, and so the cell's greatest radius; at most 6 with format 4.");
  prach.automatic("frequency_offset", cell.prach.frequency_offset, whole(0, 94),
                  "The first PRB. auto is just inside the PUCCH.");

  Key& rach = key.section("rach", cell.rach, "The random access procedure (TS 36.321 §5.1).");
  rach.value("contention_preambles", cell.rach.contention_preambles,
             whole_in({4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 60, 64}),
             "The preambles that UEs pick from. The rest are handed out by PDCCH order.");
  rach.value("response_window_ms", cell.rach.response_window_ms, whole_in({2, 3, 4, 5, 6, 7, 8, 10}),
             "How long a UE waits for the response.");
  rach.value("contention_timer_ms", cell.rach.contention_timer_ms, whole_in({8, 16, 24, 32, 40, 48, 56, 64}),
             "How long it waits for Msg4.");
  rach.value("max_preambles", cell.rach.max_preambles, whole_in({3, 4, 5, 6, 7, 8, 10, 20, 50, 100, 200}),
             "The attempts after which it gives up.");
  rach.value("max_msg3_transmissions", cell.rach.max_msg3_transmissions, whole(1, 8), "HARQ's limit for Msg3.");
}

void declare_broadcast(Key& key, lte::Cell& cell) {
  Key& si = key.section("si", cell.si, "System information other than SIB1 (TS 36.331 §5.2).");
  si.value("window_ms", cell.si.window_ms, whole_in({1, 2, 5, 10, 15, 20, 40}), "Each message's window.");
  si.value("period_frames", cell.si.period_frames, whole_in({8, 16, 32, 64, 128, 256, 512}),
           "How often the messages repeat.");
  si.value("messages", cell.si.messages, whole(1, 32), "How many there are.");

  Key& paging = key.section("paging", cell.paging, "Paging (TS 36.304 §7).");
  paging.value("cycle_frames", cell.paging.cycle_frames, whole_in({32, 64, 128, 256}),
               "How often a UE listens.");
}

}  // namespace

Type<std::vector<int>> pattern_cycle() {
  Type<std::vector<int>> type = list_of(whole(0, lte::Pattern::kTddConfigs - 1), kLongestPatternCycle);
  type.accepted = "0 to 6, alone or in a list";
  type.write = [write_list = type.write](const std::vector<int>& cycle) {
    if (cycle.empty()) return text_node("auto");
    return cycle.size() == 1 ? write_list(cycle).children.front() : write_list(cycle);
  };
  return type;
}

Type<unsigned> subframe_set() {
  const Type<std::vector<int>> list = list_of(whole(0, lte::kSubframesPerFrame - 1), lte::kSubframesPerFrame);
  const auto read = [=](const Node& node) {
    unsigned set = 0;
    for (const int subframe : list.read(node)) set |= 1U << subframe;
    return set;
  };
  const auto write = [=](const unsigned& set) {
    std::vector<int> subframes;
    for (int subframe = 0; subframe < lte::kSubframesPerFrame; ++subframe) {
      if ((set >> subframe & 1) != 0) subframes.push_back(subframe);
    }
    return list.write(subframes);
  };
  return {list.accepted, read, write, {}, list.schema};
}

void declare_cell(Key& key, CellEntry& entry) {
  using lte::CyclicPrefix;
  using lte::Duplex;
  lte::Cell& cell = entry.cell;
  key.value("pci", cell.pci, whole(0, 503), "The physical cell identity.");
  key.automatic("earfcn", cell.earfcn, whole(0, 262143),
                "The downlink's channel number. auto is 38000 (band 38), 36650 (band 35) below 5 MHz, and 1575 "
                "(band 3) in FDD; a secondary gets a channel of its own.");
  key.automatic("duplex", cell.duplex, one_of<Duplex>({{"tdd", Duplex::tdd}, {"fdd", Duplex::fdd}}),
                "auto is that of the EARFCN's band, or else the primary's, or tdd.");
  key.value("bandwidth_mhz", cell.prbs, bandwidth(), "The channel bandwidth.");
  key.value("cyclic_prefix", cell.cyclic_prefix,
            one_of<CyclicPrefix>({{"normal", CyclicPrefix::normal}, {"extended", CyclicPrefix::extended}}),
            "For both directions. A secondary carrier has the primary's.");
  key.value("ports", cell.ports, whole_in({1, 2}), "The eNB's transmit antenna ports.");
  key.value("rx_antennas", cell.rx_antennas, whole_in({1, 2}), "The eNB's receive antennas.");
  declare_frame(key, entry);
  declare_downlink(key, cell);
  declare_uplink(key, cell);
  declare_access(key, cell);
  declare_broadcast(key, cell);
}

}  // namespace ebb::config
