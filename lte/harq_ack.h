#pragma once

// Which channel, format, resource and codebook carry a UE's HARQ-ACK, SR and periodic CSI in an uplink subframe
// (TS 36.213 §7.3, §10.1). Until its setup, a UE has the default_profile().

#include <optional>

#include "lte/ack_codebook.h"
#include "lte/uplink.h"

namespace ebb::lte {

/// The most transport blocks that a subframe may bring this UE.
constexpr int max_codewords(const UeProfile& ue) { return ue.transmission_mode >= 3 ? 2 : 1; }

/// Whether a downlink DCI with this DAI count picks a format 3 resource with its TPC field, instead of
/// controlling power (TS 36.213 §10.1.3.2.2). `count` is not taken modulo 4.
constexpr bool tpc_picks_format3(const Cell& cell, const UeProfile& ue, int count) {
  return cell.is_tdd() && ue.ack_mode == AckMode::format3 && count > 1;
}

/// What else falls due on the PUCCH in the subframe.
struct PeriodicUci {
  std::optional<int> sr_resource{};  ///< Set in an SR occasion.
  bool sr_positive = false;
  int csi_resource = 0;
  int csi_bits = 0;  ///< 0 where no report is due.
};

struct PucchChoice {
  PucchFormat format = PucchFormat::f1;
  /// By channel; only the first without selection. A channel whose subframe had nothing has none.
  std::array<std::optional<int>, kMaxSelectionChannels> resources{};
  AckCodebook codebook{};  ///< Of no bits where there is no HARQ-ACK.
  bool sr_bit =
      false;  ///< Format 3 in an SR occasion: one more bit, after the HARQ-ACK, says if it is positive.
  bool carries_sr = false;
  /// With the extended cyclic prefix, format 2 has the HARQ-ACK bits after these (TS 36.212 §5.2.3.4).
  int csi_bits = 0;

  /// The transmission on one of the channels. The caller sets `shortened`.
  Pucch pucch(Rnti rnti, int channel) const;
};

/// For a UE with no PUSCH in `tti`. None where it stays silent; so it does, too, where encode_acks() gives
/// none.
std::optional<PucchChoice> choose_pucch(const Cell& cell, const UeProfile& ue, Tti tti, const AckWindow& window,
                                        const PeriodicUci& periodic);

inline uint32_t known_nacks(const AckCodebook& codebook, const AckWindow& window) {
  return static_cast<uint32_t>(unused_bits(codebook, window));
}

struct PuschAck {
  AckCodebook codebook{};  ///< Of no bits where the PUSCH carries no HARQ-ACK.
  int bundled = 0;         ///< For UciFormat::ack_bundled.
};

/// For a UE with a PUSCH in `tti`. `ul_dai`, 1 to 4, is that of the DCI that granted this very PUSCH, if it had
/// one.
PuschAck choose_pusch_ack(const Cell& cell, const UeProfile& ue, Tti tti, const AckWindow& window,
                          std::optional<int> ul_dai);

}  // namespace ebb::lte
