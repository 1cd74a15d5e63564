#pragma once

#include "mac/carrier.h"

namespace ebb::mac {

/// What the queues ask of the period that starts in `start`.
Demand survey_demand(const Context& context, lte::Tti start);

}  // namespace ebb::mac
