#pragma once

// Semi-persistent scheduling (TS 36.213 §9.2, TS 36.321 §5.10).

#include "lte/dci.h"

namespace ebb::lte {

/// An activation's MCS has its top bit clear.
inline constexpr int kMaxSpsMcs = 15;

/// In the downlink, `ack_resource` (0 to 3) picks one of UeResources::sps_ack; format 0 ignores it. The caller
/// adds the DAI or UL index.
Dci sps_activation(DciFormat format, const Allocation& allocation, int mcs, int ack_resource = 0);
/// Format 0 for the uplink, 1A for the downlink.
Dci sps_release(const Cell& cell, DciFormat format);

/// What a DCI to the SPS C-RNTI is. An `invalid` one counts as a failed CRC.
enum class SpsCommand { activation, release, retransmission, invalid };
SpsCommand sps_command(const Cell& cell, const Dci& dci);

/// TDD rounds an interval down to whole frames (TS 36.331, SPS-Config).
constexpr int sps_interval(const Cell& cell, int interval_ms) {
  return cell.is_tdd() ? interval_ms / kSubframesPerFrame * kSubframesPerFrame : interval_ms;
}
/// `start` is the subframe of the first PDSCH or PUSCH, which is an occasion too.
constexpr bool is_sps_occasion(const Cell& cell, int interval_ms, Tti start, Tti tti) {
  return tti >= start && (tti - start) % sps_interval(cell, interval_ms) == 0;
}
/// The HARQ process of a downlink occasion (TS 36.321 §5.3.1).
int sps_process(const Cell& cell, int interval_ms, Tti tti);

}  // namespace ebb::lte
