#pragma once

// Methods that 3GPP did not adopt. Each default is the standard's way; docs/extensions.md describes the others.

#include <optional>

#include "lte/block.h"

namespace ebb::lte {

/// The PUCCH resources of subframes that only adaptive UEs acknowledge in an uplink subframe.
enum class FlexibleAckResources {
  offset,     ///< From nka_an.
  stacked,    ///< Right after the last that this subframe's legacy window can lead to.
  explicit_,  ///< The TPC field picks one of UeResources::flexible_ack.
};

/// The UL DAI field of a grant for a subframe that carries no HARQ-ACK.
enum class IdleUlDai {
  standard,
  zero,  ///< Zero, and a DCI with any other value is discarded.
  tpc,   ///< Two more TPC bits.
};

/// Which PUSCHs HARQ-ACK and periodic CSI may ride on. Beside any other they go on the PUCCH, at the same time.
enum class UciOnPusch { always, first_set, fixed_subframes };

/// Aperiodic CSI on those other PUSCHs, or under the second power-control set where there are none.
enum class SecondSetAperiodicCsi {
  standard,
  boosted,  ///< With larger β offsets.
  dropped,  ///< Never sent; the request field adds to the TPC field.
};

/// One format 3 report for both CSI sets, and the steps of the second CQI from the first.
enum class JointCsi {
  off,
  centred,  ///< -2, 0, +2, +4
  upward,   ///< 0, +2, +4, +6
};

/// Format 3 on two adjacent PRBs, for 23 to 44 bits.
enum class WideFormat3 {
  off,
  alternating,  ///< Bits alternate between two ordinary format 3 payloads, one a PRB.
  interleaved,  ///< The same two codewords, with their symbols spread over both PRBs.
  single_code,  ///< One tail-biting convolutional code.
};

/// How a UE says whether it has the eIMTA DCI.
enum class PatternAck {
  off,
  resource,  ///< A UE that missed it answers on UeResources::pattern_ack, as on an SR resource.
  format3,   ///< One more bit in format 3.
  format2,   ///< The bit of format 2a, or the first of format 2b.
  cqi,       ///< CQI 0 for the second set.
};

/// Which of two EPDCCH sets counts, where a candidate of each has the same resource elements and scrambling.
enum class EpdcchTieBreak {
  first_set,
  more_ecces,
  more_candidates,
  higher_levels,
  lower_ecce,
  higher_ecce,
  lower_resource,
  higher_resource,
  lower_offset,
  higher_offset,
  second_set,
  listen_to_both,  ///< The UE takes either, and the eNB listens on both resources.
  avoid,           ///< The eNB does not use such candidates.
};

/// By how much the EPDCCH's PUCCH resources step from one subframe of a window to the next.
enum class EpdcchStacking {
  own_set,
  all_sets,
  own_set_shared_once,  ///< The second set does not count the ECCEs that it shares with the first.
  all_sets_shared_once,
};

enum class PuschCodebook { standard, split };

/// Channel selection for two carriers whose windows differ in size.
enum class AckWindows { padded, remapped, virtual_ };

/// How an indicator on the PCFICH finds its sequence.
enum class OverlayMapping {
  derived,    ///< From the PUSCH's lowest PRB and cyclic shift field.
  signalled,  ///< UeResources::overlay_sequence.
};

struct Extensions {
  FlexibleAckResources flexible_ack_resources = FlexibleAckResources::offset;
  bool ul_dai_in_config0 = false;
  IdleUlDai idle_ul_dai = IdleUlDai::standard;
  /// For the subframes of the second CSI set, in place of the UE's own.
  std::optional<int> second_set_transmission_mode{};
  std::optional<Modulation> second_set_modulation{};
  UciOnPusch uci_on_pusch = UciOnPusch::always;
  SecondSetAperiodicCsi second_set_aperiodic_csi = SecondSetAperiodicCsi::standard;
  JointCsi joint_csi = JointCsi::off;
  WideFormat3 wide_format3 = WideFormat3::off;
  PatternAck pattern_ack = PatternAck::off;

  EpdcchTieBreak epdcch_tie_break = EpdcchTieBreak::first_set;
  EpdcchStacking epdcch_stacking = EpdcchStacking::own_set;

  PuschCodebook pusch_codebook = PuschCodebook::standard;
  AckWindows ack_windows = AckWindows::padded;
  bool phich_overlay = false;
  OverlayMapping overlay_mapping = OverlayMapping::derived;
  float overlay_boost_db = 0;  ///< On the PCFICH and its indicators, in subframes that have any.
};

}  // namespace ebb::lte
