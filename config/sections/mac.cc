#include "config/sections/mac.h"

namespace ebb::config {

void declare_mac(Key& parent, mac::Settings& settings) {
  using mac::PolicyKind;
  Key& key = parent.section("mac", settings, "The scheduler.");
  key.value("policy", settings.policy,
            one_of<PolicyKind>({{"proportional_fair", PolicyKind::proportional_fair},
                                {"round_robin", PolicyKind::round_robin},
                                {"max_rate", PolicyKind::max_rate}}),
            "Who is served first.");
  key.automatic(
      "max_ues", settings.max_ues, whole(1, mac::kUeLimit),
      "UEs beyond this many are turned away, and the periodic PUCCH is sized for it. auto is the file's "
      "UEs and subscribers, and at least 16.");
  key.value("max_dl_transmissions", settings.max_dl_transmissions, whole(1, 8),
            "HARQ's limit for a downlink block.");
  key.value("max_ul_transmissions", settings.max_ul_transmissions, whole(1, 8),
            "HARQ's limit for an uplink block.");
  key.value("target_bler", settings.target_bler, real(0.001, 0.5),
            "The share of first transmissions that link adaptation lets fail.");
  key.value("dl_mcs", settings.dl_mcs, optional(whole(0, 28), "auto"),
            "A fixed MCS; auto adapts it to the link.");
  key.value("ul_mcs", settings.ul_mcs, optional(whole(0, 28), "auto"), "The same for the uplink.");
  key.value("frequency_selective", settings.frequency_selective, boolean(),
            "Gives each UE the PRBs where its subband CQI or its SRS is best.");
  key.value("pusch_snr_db", settings.pusch_snr_db, optional(real(-20, 60)),
            "The SNR that power control steers the PUSCH to; with null, UEs stay at their own level.");
  key.value("pucch_snr_db", settings.pucch_snr_db, optional(real(-20, 60)), "The same for the PUCCH.");
  key.value("link_timeout_ms", settings.link_timeout_ms, whole(100, 3'600'000),
            "A UE that is not heard this long is released.");
  key.value("time_alignment_ms", settings.time_alignment_ms,
            whole_in({500, 750, 1280, 1920, 2560, 5120, 10240}),
            "How long a timing advance holds. An idle UE then needs random access before it sends again.");
}

}  // namespace ebb::config
