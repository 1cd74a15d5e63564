#pragma once

#include <cstdint>

#include "lte/cell.h"

namespace ebb::ue {

/// What a UE has counted since it was made, over all its connections.
struct Stats {
  lte::Rnti rnti = 0;  ///< Of the latest connection.

  int64_t acquisitions = 0;  ///< Times that the cell was found.
  int64_t si_blocks = 0;     ///< Of system information, decoded and as expected.
  int64_t bad_si_blocks = 0;
  int64_t pages = 0;  ///< That named this UE.

  int64_t preambles = 0;
  int64_t contentions_lost = 0;
  int64_t access_failures = 0;  ///< Random access given up after the last preamble.
  int64_t rejections = 0;
  int64_t connections = 0;
  int64_t departures = 0;
  int64_t link_failures = 0;  ///< Connections that ended with the cell gone or deaf.
  int64_t pdcch_orders = 0;
  int64_t scheduling_requests = 0;

  int64_t dl_blocks = 0;  ///< Delivered, each once.
  int64_t dl_bits = 0;
  int64_t dl_failures = 0;    ///< Transmissions that did not decode.
  int64_t dl_duplicates = 0;  ///< Retransmissions of a block that was already delivered.
  int64_t bad_pdus = 0;       ///< Delivered blocks that are no MAC PDU.
  int64_t ul_blocks = 0;      ///< First transmissions.
  int64_t ul_bits = 0;
  int64_t ul_retransmissions = 0;

  int64_t eimta_fallbacks = 0;   ///< Frames awake without a valid indication of the pattern.
  int64_t asleep_subframes = 0;  ///< Downlink subframes whose PDCCH was not monitored, by DRX.

  /// What Settings::loss took away.
  struct Lost {
    int64_t dcis = 0;
    int64_t eimta_dcis = 0;
    int64_t dl_blocks = 0;
    int64_t ul_blocks = 0;
  } lost{};
};

}  // namespace ebb::ue
