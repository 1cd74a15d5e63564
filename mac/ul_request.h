#pragma once

#include <span>

#include "mac/context.h"
#include "mac/mac.h"

namespace ebb::mac {

/// Closes the bookings of the subframe that is being planned, and tells the PHY what to listen for on each
/// carrier: each PUSCH with its control information, every PUCCH resource that a UE may choose, SRS and PRACH.
void write_uplink_requests(const Context& context, std::span<Carrier* const> carriers, std::span<Plan> plans);

}  // namespace ebb::mac
