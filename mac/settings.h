#pragma once

#include <optional>
#include <vector>

#include "lte/pucch_layout.h"

namespace ebb::mac {

/// The most UEs that one eNB serves.
inline constexpr int kUeLimit = 512;

enum class PolicyKind { proportional_fair, round_robin, max_rate };

struct Settings {
  PolicyKind policy = PolicyKind::proportional_fair;
  /// UEs beyond this many are turned away. The periodic PUCCH resources are sized for it.
  int max_ues = 16;
  /// What else their dedicated resources are sized for; its count of UEs is `max_ues`.
  lte::Population population{};
  int max_dl_transmissions = 4;
  int max_ul_transmissions = 4;
  /// The share of first transmissions that link adaptation lets fail.
  float target_bler = 0.1F;
  /// A fixed MCS in place of link adaptation.
  std::optional<int> dl_mcs{};
  std::optional<int> ul_mcs{};
  /// Gives each UE the PRBs where its subband CQI or its SRS is best.
  bool frequency_selective = true;
  /// Where closed-loop power control steers each channel's SNR. With none, UEs stay at their own level.
  std::optional<float> pusch_snr_db{};
  std::optional<float> pucch_snr_db = 20.F;
  /// A UE that is not heard for this long is released.
  int link_timeout_ms = 1000;
  /// timeAlignmentTimer. Only a UE with traffic is kept in time; when the timer of an idle one runs out, it is
  /// silent until its own data or a PDCCH order starts random access. It keeps its resources meanwhile.
  int time_alignment_ms = 10240;
  /// By carrier: the UL/DL configurations that an adaptive cell cycles through. With none it follows the
  /// queues.
  std::vector<std::vector<int>> patterns{};

  lte::Population sized_population() const {
    lte::Population sized = population;
    sized.ues = max_ues;
    return sized;
  }
};

}  // namespace ebb::mac
