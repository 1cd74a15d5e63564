#pragma once

#include "ue/carrier.h"
#include "ue/downlink_harq.h"
#include "ue/pattern_tracker.h"
#include "ue/power_control.h"
#include "ue/uplink_harq.h"

namespace ebb::ue {

/// What the MAC entity keeps for each serving cell of a connection.
struct ServingCell {
  ServingCell(const Context& context, const lte::Connection& connection, int place, Carrier& carrier,
              float max_db)
      : receiver(carrier.receiver),
        patterns(context.cells[carrier.index]),
        downlink(context, carrier.receiver),
        uplink(context, connection, place, carrier.uplink_blocks),
        power(context.cells[carrier.index], max_db) {}

  /// "All HARQ buffers" of TS 36.321 §5.2 and §5.13 are the uplink's; only a reset (§5.9) flushes soft buffers.
  /// So a block that was decoded before is not passed up again.
  void flush() {
    uplink.flush();
    grants.clear();
  }

  Receiver& receiver;
  PatternTracker patterns;
  DownlinkHarq downlink;
  UplinkHarq uplink;
  PowerControl power;
  lte::Bounded<UplinkGrant, 10> grants{};  ///< For subframes still to be made.
  bool was_active = false;
};

}  // namespace ebb::ue
