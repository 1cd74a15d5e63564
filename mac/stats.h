#pragma once

#include <cstdint>

#include "lte/cell.h"

namespace ebb::mac {

/// One direction's transport blocks, as the eNB sees them. At any time, blocks = confirmed + dropped + in
/// flight.
struct HarqStats {
  int64_t blocks = 0;
  int64_t confirmed = 0;  ///< Acknowledged (downlink) or decoded (uplink).
  int64_t confirmed_bits = 0;
  int64_t dropped = 0;  ///< Given up, for whatever cause.
  /// Of those, downlink blocks that found no room for a retransmission in time, or went with their UE.
  int64_t withdrawn = 0;
  int64_t retransmissions = 0;
  int64_t first_failures = 0;  ///< First transmissions that were not confirmed.
  int in_flight = 0;
  int oldest_ms = 0;  ///< The age of the oldest block in flight.
  int mcs = 0;        ///< The last one chosen.

  /// Adds the running totals, and leaves what describes the present.
  void add_totals(const HarqStats& other) {
    blocks += other.blocks;
    confirmed += other.confirmed;
    confirmed_bits += other.confirmed_bits;
    dropped += other.dropped;
    withdrawn += other.withdrawn;
    retransmissions += other.retransmissions;
    first_failures += other.first_failures;
  }
};

struct UeStats {
  lte::Rnti rnti = 0;
  bool connected = false;
  bool left = false;  ///< Its counts are final, and its RNTI rests.
  int dl_queue_bytes = 0;
  int ul_queue_bytes = 0;  ///< Its last buffer status report, less what has been granted since.
  HarqStats dl{};
  HarqStats ul{};
  int cqi = 0;  ///< This and the rest are the primary carrier's, and its first set's.
  int rank = 1;
  float pusch_snr_db = 0;
  float pucch_snr_db = 0;
  float power_headroom_db = 0;
};

struct CellStats {
  int ues = 0;  ///< Holding an RNTI and resources now.
  int64_t preambles = 0;
  int64_t backoffs = 0;  ///< Random access responses that told UEs to back off.
  int64_t admitted = 0;
  int64_t rejected = 0;
  int64_t released = 0;
  int64_t pdcch_orders = 0;
  int64_t pages = 0;
  int64_t pattern_changes = 0;
  int64_t late_results = 0;      ///< Uplink subframes that the MAC had to go on without.
  int64_t dcis = 0;              ///< To single UEs.
  int64_t blocked_dcis = 0;      ///< Wished for, and left without CCEs or a PUCCH resource.
  int64_t uplink_subframes = 0;  ///< Of the primary carrier.
  int64_t pucch_prbs = 0;        ///< Booked in them, in all.
  HarqStats dl{};                ///< Over every UE, past and present.
  HarqStats ul{};
};

}  // namespace ebb::mac
