#pragma once

#include "mac/carrier.h"

namespace ebb::mac {

/// Closes an uplink subframe's bookings and tells the PHY what to listen for: each PUSCH with its control
/// information, every PUCCH resource that a UE may choose, SRS and PRACH.
void write_uplink_request(const Context& context, lte::Tti tti, lte::UplinkRequest& request);

}  // namespace ebb::mac
