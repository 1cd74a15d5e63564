#include "config/sections/extensions.h"

namespace ebb::config {
namespace {

using lte::Extensions;

void declare_adaptive(Key& key, Extensions& with) {
  key.value("flexible_ack_resources", with.flexible_ack_resources,
            in_order<lte::FlexibleAckResources>({"offset", "stacked", "explicit"}),
            "The PUCCH resources of subframes that only adaptive UEs acknowledge: from `nka_an`, right after "
            "the legacy ones, or one of four that the TPC field picks.");
  key.value("ul_dai_in_config0", with.ul_dai_in_config0, boolean(),
            "With `tdd.config` 0, the UL index is a DAI for a PUSCH that carries HARQ-ACK, which shrinks its "
            "codebook.");
  key.value("idle_ul_dai", with.idle_ul_dai, in_order<lte::IdleUlDai>({"standard", "zero", "tpc"}),
            "The DAI of a grant for a subframe without HARQ-ACK is zero, and checked by the UE, or two more "
            "TPC bits.");
  key.value("second_set_transmission_mode", with.second_set_transmission_mode, optional(whole(1, 4)),
            "The transmission mode in the subframes of the second CSI set; with null, the UE's own.");
  using lte::Modulation;
  key.value("second_set_modulation", with.second_set_modulation,
            optional(one_of<Modulation>({{"qpsk", Modulation::qpsk},
                                         {"qam16", Modulation::qam16},
                                         {"qam64", Modulation::qam64},
                                         {"qam256", Modulation::qam256}})),
            "The highest modulation there.");
  key.value("uci_on_pusch", with.uci_on_pusch,
            in_order<lte::UciOnPusch>({"always", "first_set", "fixed_subframes"}),
            "Which PUSCHs HARQ-ACK and periodic CSI ride on. Beside any other they go on the PUCCH.");
  key.value("second_set_aperiodic_csi", with.second_set_aperiodic_csi,
            in_order<lte::SecondSetAperiodicCsi>({"standard", "boosted", "dropped"}),
            "On those other PUSCHs, or under the second power-control set, an aperiodic report gets more "
            "resources, or is never sent and lends its request field to TPC.");
  key.value("joint_csi", with.joint_csi, in_order<lte::JointCsi>({"off", "centred", "upward"}),
            "One format 3 report for both CSI sets, whose second CQI is -2 to +4, or 0 to +6, from the first.");
  key.value("wide_format3", with.wide_format3,
            in_order<lte::WideFormat3>({"off", "alternating", "interleaved", "single_code"}),
            "Format 3 takes two PRBs for 23 to 44 bits, instead of bundling codewords: with a code in each, "
            "both codes over both, or one longer code.");
  key.value("pattern_ack", with.pattern_ack,
            in_order<lte::PatternAck>({"off", "resource", "format3", "format2", "cqi"}),
            "How a UE says whether it has the eIMTA DCI: on a resource of its own, by a bit in format 3 or "
            "2a/2b, or by CQI 0 for the second set.");
}

void declare_epdcch(Key& key, Extensions& with) {
  key.value(
      "epdcch_tie_break", with.epdcch_tie_break,
      in_order<lte::EpdcchTieBreak>({"first_set", "more_ecces", "more_candidates", "higher_levels",
                                     "lower_ecce", "higher_ecce", "lower_resource", "higher_resource",
                                     "lower_offset", "higher_offset", "second_set", "listen_to_both", "avoid"}),
      "Which set gives the PUCCH resource where a candidate of each has the same elements and scrambling.");
  key.value(
      "epdcch_stacking", with.epdcch_stacking,
      in_order<lte::EpdcchStacking>({"own_set", "all_sets", "own_set_shared_once", "all_sets_shared_once"}),
      "Whose ECCEs the PUCCH resources step by, from one subframe of a window to the next.");
}

void declare_aggregation(Key& key, Extensions& with) {
  key.value("pusch_codebook", with.pusch_codebook, in_order<lte::PuschCodebook>({"standard", "split"}),
            "With split, the UL DAI counts only the part of each window that ends with the grant.");
  key.value("ack_windows", with.ack_windows, in_order<lte::AckWindows>({"padded", "remapped", "virtual"}),
            "Channel selection over two windows of unequal size pads the shorter, remaps its states, or moves "
            "subframes into it.");
  key.value("phich_overlay", with.phich_overlay, boolean(),
            "A cross-carrier PUSCH whose acknowledgement is due where there is no PHICH gets it on top of the "
            "PCFICH.");
  key.value("overlay_mapping", with.overlay_mapping, in_order<lte::OverlayMapping>({"derived", "signalled"}),
            "Its sequence follows from the PUSCH's first PRB and cyclic shift, or is the UE's own.");
  key.value("overlay_boost_db", with.overlay_boost_db, real(0, 12),
            "More power for a PCFICH that has such indicators.");
}

}  // namespace

void declare_extensions(Key& parent, Extensions& extensions) {
  Key& key = parent.section("extensions", extensions,
                            "Methods that the standard did not adopt, for software UEs of release 12. Each "
                            "default is the standard's way; "
                            "[extensions.md](extensions.md) says what the others gain and cost.");
  declare_adaptive(key, extensions);
  declare_epdcch(key, extensions);
  declare_aggregation(key, extensions);
}

}  // namespace ebb::config
