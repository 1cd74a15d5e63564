#pragma once

// Which channel, format, resource and codebook carry a UE's HARQ-ACK, SR and periodic CSI in an uplink subframe
// (TS 36.213 §7.3, §10.1). The UE asks with the window that it decoded, and the eNB with the one that it sent.

#include <optional>

#include "lte/ack_codebook.h"
#include "lte/connection.h"
#include "lte/uplink.h"

namespace ebb::lte {

/// The count, not taken modulo 4, for the DAI of the next DCI for this serving cell and subframe. Within a
/// subframe the eNB serves the cells in order.
int next_dai_count(const Connection& connection, const AckWindow& sent, int cell, Tti tti);
/// The count that a received DAI field, 0 to 3, stands for, given what came before it.
int dai_count(const Connection& connection, const AckWindow& received, int cell, Tti tti, int dai_field);

/// Whether the TPC field of that DCI picks a PUCCH resource instead of controlling power. For a secondary cell
/// it never controls power. All of a window's DCIs that pick a format 3 resource, or a secondary cell's pair,
/// must pick the same.
bool tpc_picks_resource(const Connection& connection, int cell, Tti tti, int count, bool on_epdcch = false);
/// Whether, on an EPDCCH, its ARO field picks the format 3 resource (TS 36.213 §10.1.3.2.2).
bool aro_picks_resource(const Connection& connection, int cell, int count);

/// What a PDSCH, or an SPS release, came by.
struct AckSource {
  int cell = 0;
  Tti tti{};
  int count = 1;
  /// None for an SPS occasion. On an EPDCCH, the candidate that counts after any tie-break.
  std::optional<CceRange> cces{};
  int tpc = 0;  ///< The field; for an SPS occasion, its activation's.
  // On an EPDCCH.
  int aro = 0;  ///< The field.
  Rnti c_rnti = 0;
  bool special = false;  ///< As the Epdcch has it.
  /// The same candidate in the other set, if the UE cannot tell them apart. Only the eNB needs it.
  std::optional<CceRange> twin{};
};
/// The window's item, with every resource that it can lead to. The caller sets `codewords` and `ack`.
AckItem ack_item(const Connection& connection, const AckSource& source);

/// The window as a UE has it that took each EPDCCH for its twin in the other set; none if no item has a twin.
std::optional<AckWindow> through_twins(const AckWindow& window);

/// The format 1 resource that follows from a PDCCH's first CCE in a subframe of the primary cell, if one does.
/// It is what the eNB keeps room for.
std::optional<int> resource_of_cce(const Connection& connection, Tti tti, int first_cce);

/// The UL DAI, 1 to 4, of a grant sent in `now` for `tti`. `to_come` lists the later subframes of the window
/// that the eNB may yet schedule, as items with only `cell` and `tti` set; the DAI is raised for them where the
/// codebook needs it.
int uplink_dai(const Connection& connection, const AckWindow& sent, const AckWindow& to_come, Tti now, Tti tti);

/// Whether this stream's periodic report tells of both CSI sets, and so goes in format 3.
inline bool is_joint_report(const Connection& connection, int csi_stream) {
  return connection.extensions.joint_csi != JointCsi::off && csi_stream == 0 && connection.streams.size() > 1 &&
         connection.streams[1] == CsiStream{0, 1};
}

/// What else falls due in the subframe.
struct Periodic {
  bool sr_occasion = false;
  bool sr_positive = false;
  int csi_stream = 0;
  int csi_bits = 0;  ///< 0 where no report is due.
  /// The UE lacks the eIMTA DCI of reported_period(). It counts only with Extensions::pattern_ack.
  bool pattern_missed = false;
};

/// The start of the latest period all of whose eIMTA DCIs come in time to be acknowledged in `tti`.
Tti reported_period(const Connection& connection, Tti tti);

struct PucchPlan {
  PucchFormat format = PucchFormat::f1;
  /// By channel; only the first without selection. A channel that no item leads to has none.
  std::array<std::optional<int>, kMaxSelectionChannels> resources{};
  AckCodebook codebook{};  ///< Of no bits where there is no HARQ-ACK.
  WideFormat3 wide = WideFormat3::off;
  bool sr_bit = false;       ///< Format 3 has a bit for the SR.
  bool pattern_bit = false;  ///< There is a bit for the eIMTA DCI.
  bool carries_sr = false;
  bool pattern_missed = false;
  bool pattern_by_resource = false;  ///< Without a bit, the choice of this resource says `pattern_missed`.
  bool pattern_masks_ack = false;    ///< Format 2b: the second bit is the HARQ-ACK plus the first, modulo 2.
  int csi_bits = 0;

  /// The transmission on one of the channels. The caller sets `shortened`.
  Pucch pucch(Rnti rnti, int channel) const;
  /// Whether a receiver would listen for the same signals.
  bool looks_like(const PucchPlan& other) const;
};

/// For a UE with no PUSCH in `tti` that takes its control information. None where it stays silent.
std::optional<PucchPlan> plan_pucch(const Connection& connection, Tti tti, const AckWindow& window,
                                    const Periodic& periodic);

struct PucchSignal {
  int channel = 0;
  Uci uci{};
};
/// `csi` has the plan's `csi_bits`, if those are not 0. None for no transmission.
std::optional<PucchSignal> encode_pucch(const PucchPlan& plan, const AckWindow& window, const Bits& csi);

struct PucchMeaning {
  bool sr = false;
  std::optional<bool> pattern_missed{};  ///< None if the signal does not say.
  Bits csi{};
};
/// Sets each item's `ack` to what the signal proves.
PucchMeaning decode_pucch(const PucchPlan& plan, const PucchSignal& signal, AckWindow& window);
/// For PucchReception::known_nacks.
uint64_t known_zeros(const PucchPlan& plan, const AckWindow& window);

struct PuschAckPlan {
  AckCodebook codebook{};
  int bundled = 0;  ///< For UciFormat::ack_bundled.
  bool pattern_bit = false;

  /// 0 where the PUSCH carries no HARQ-ACK.
  int bits() const { return codebook.bits() + (pattern_bit ? 1 : 0); }
};

/// The DCI that granted the very PUSCH which carries the HARQ-ACK.
struct UplinkDai {
  int value = 4;
  Tti tti{};
};
PuschAckPlan plan_pusch_ack(const Connection& connection, Tti tti, const AckWindow& window,
                            std::optional<UplinkDai> dai);
Bits encode_pusch_ack(const PuschAckPlan& plan, const AckWindow& window, bool pattern_missed);
/// Sets each item's `ack`. Returns whether the UE missed the eIMTA DCI, if the bits say.
std::optional<bool> decode_pusch_ack(const PuschAckPlan& plan, const Bits& bits, AckWindow& window);
uint64_t known_zeros(const PuschAckPlan& plan, const AckWindow& window);

/// Whether one failure would make NACKs of two or more of the window's subframes.
bool shares_outcomes(const AckCodebook& codebook, const AckWindow& window);

}  // namespace ebb::lte
