#pragma once

#include "mac/carrier.h"
#include "mac/ue_table.h"

namespace ebb::mac {

/// What the queues ask, as of `now`, of the carrier's period that starts in `start`.
Demand survey_demand(const UeTable& ues, const Carrier& carrier, lte::Tti now, lte::Tti start);

}  // namespace ebb::mac
