#include "config/sections/ue.h"

#include "config/sections/radio.h"

namespace ebb::config {
namespace {

using lte::AckMode;
using lte::UeProfile;

constexpr int kDayMs = 86'400'000;

void declare_capabilities(Key& key, UeProfile& ue) {
  key.value("release", ue.release, whole_in({8, 12}), "8 is a legacy UE, which keeps to SIB1's pattern.");
  key.automatic("category", ue.category, whole(1, 12),
                "The UE category (TS 36.306 §4.1). auto is 5, 11 with 256QAM, and 8 with several carriers.");
  key.automatic("ack_mode", ue.ack_mode, ack_modes(),
                "How it acknowledges several subframes or carriers at once. auto is multiplexing (format 1b "
                "with channel selection) where that is allowed, else format3, or bundling for release 8.");
  key.automatic("transmission_mode", ue.transmission_mode, whole(1, 4),
                "auto is 2 where its carriers all have two ports, else 1.");
  key.value("dl_qam256", ue.dl_qam256, boolean(), "256QAM in the downlink.");
  key.automatic("ul_qam64", ue.ul_qam64, boolean(), "64QAM in the uplink. auto is true in categories 5 and 8.");
  key.value("p_a_db", ue.p_a_db, pdsch_power_offset(), "P_A, the PDSCH's power over that of CRS.");
  key.value("ack_with_csi", ue.ack_with_csi, boolean(),
            "Sends HARQ-ACK and a periodic report together. Without, the report is dropped.");
  key.value("extensions", ue.extensions, boolean(),
            "A release 12 UE uses the cell's extensions. Without, it is a standard one.");
  key.value("control", ue.epdcch, one_of<bool>({{"pdcch", false}, {"epdcch", true}}),
            "Where it looks for its own DCIs. epdcch applies on each carrier that has one.");
}

void declare_aggregation(Key& key, UeProfile& ue) {
  key.value("carriers", ue.carriers,
            list_of<int, decltype(ue.carriers)>(whole(0, lte::kMaxCarriers - 1), lte::kMaxCarriers),
            "The items of `cells` that it aggregates, starting with 0.");
  key.value("cross_carrier", ue.cross_carrier, boolean(),
            "The primary carries the DCIs and PHICHs of all the others.");
  key.value("ul_aggregation", ue.ul_aggregation, boolean(), "It sends on its secondary carriers too.");
  key.value("half_duplex", ue.half_duplex, boolean(),
            "It cannot send on one carrier while it receives on another.");
}

void declare_drx(Key& parent, std::optional<lte::DrxConfig>& drx) {
  Key* key = parent.optional_section(
      "drx", drx,
      "Discontinuous reception (TS 36.321 §5.7). Its timers count the subframes that have a PDCCH.");
  if (key == nullptr) return;
  key->value("cycle_ms", drx->cycle_ms,
             whole_in({10, 20, 32, 40, 64, 80, 128, 160, 256, 320, 512, 640, 1024, 1280, 2048, 2560}),
             "The long cycle.");
  key->value("on_duration", drx->on_duration,
             whole_in({1, 2, 3, 4, 5, 6, 8, 10, 20, 30, 40, 50, 60, 80, 100, 200}),
             "How long the UE is awake at the start of each.");
  key->value("inactivity", drx->inactivity, whole_in({1,  2,  3,  4,   5,   6,   8,   10,  20,   30,   40,
                                                      50, 60, 80, 100, 200, 300, 500, 750, 1280, 1920, 2560}),
             "How long a new transmission keeps it awake.");
  key->value("retransmission", drx->retransmission, whole_in({1, 2, 4, 6, 8, 16, 24, 33}),
             "How long it waits for a retransmission.");
}

void declare_sps(Key& parent, const char* name, std::optional<lte::SpsConfig>& sps, const char* help) {
  Key* key = parent.optional_section(name, sps, help);
  if (key == nullptr) return;
  key->value("interval_ms", sps->interval_ms, whole_in({10, 20, 32, 40, 64, 80, 128, 160, 320, 640}),
             "TDD rounds it down to whole frames.");
  key->value("bytes", sps->bytes, whole(1, 1500), "The block that each occasion must hold.");
}

void declare_presence(Key& parent, ue::Presence& presence) {
  Key& key = parent.section("presence", presence, "When the UE comes and goes.");
  key.value("start_ms", presence.start_ms, whole(0, kDayMs), "It is switched off until then.");
  key.value("stay_ms", presence.stay_ms, optional(whole(1, kDayMs)),
            "How long a connection lasts; with null, for good.");
  key.value("absence_ms", presence.absence_ms, optional(whole(0, kDayMs)),
            "How long it is then switched off; with null, it does not come back.");
  key.value("random", presence.random, boolean(), "Stay and absence are the means of exponential draws.");
  key.value("goodbye", presence.goodbye, boolean(), "It says that it leaves. Without, it just falls silent.");
  key.value("wait_for_page", presence.wait_for_page, boolean(), "It connects only when it is paged.");
}

void declare_loss(Key& parent, ue::Loss& loss) {
  Key& key = parent.section("loss", loss, "Probabilities of losses on top of the channel's, to test recovery.");
  key.value("dci", loss.dci, real(0, 1), "A DCI, other than eIMTA's, is not seen.");
  key.value("eimta_dci", loss.eimta_dci, real(0, 1), "A DCI that indicates the pattern is not seen.");
  key.value("dl_block", loss.dl_block, real(0, 1), "A transmission of a downlink block is not decoded.");
  key.value("ul_block", loss.ul_block, real(0, 1), "A PUSCH is not radiated.");
}

}  // namespace

Type<AckMode> ack_modes() {
  return one_of<AckMode>({{"bundling", AckMode::bundling},
                          {"multiplexing", AckMode::multiplexing},
                          {"format3", AckMode::format3}});
}

void declare_drx_and_sps(Key& key, UeProfile& ue) {
  declare_drx(key, ue.drx);
  declare_sps(key, "dl_sps", ue.dl_sps, "Semi-persistent scheduling of the downlink (TS 36.321 §5.10).");
  declare_sps(key, "ul_sps", ue.ul_sps, "Semi-persistent scheduling of the uplink.");
}

Type<float> pdsch_power_offset() {
  return one_of<float>({{"-6", -6.F},
                        {"-4.77", -4.77F},
                        {"-3", -3.F},
                        {"-1.77", -1.77F},
                        {"0", 0.F},
                        {"1", 1.F},
                        {"2", 2.F},
                        {"3", 3.F}});
}

void declare_ue(Key& key, UeEntry& entry) {
  ue::Settings& settings = entry.setup.settings;
  key.value("count", entry.count, whole(0, kMaxFileUes), "How many UEs are like this.");
  declare_capabilities(key, settings.profile);
  declare_aggregation(key, settings.profile);
  key.value("rx_antennas", settings.rx_antennas, whole_in({1, 2}), "The UE's receive antennas.");
  key.value("power_headroom_db", settings.power_headroom_db, real(-30, 60),
            "Its greatest total power, over that of a PUSCH on every PRB at its nominal level.");
  declare_channel(key, entry.setup.channel);
  declare_traffic(key, entry.traffic);
  declare_drx_and_sps(key, settings.profile);
  declare_presence(key, settings.presence);
  declare_loss(key, settings.loss);
}

}  // namespace ebb::config
