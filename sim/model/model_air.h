#pragma once

#include <memory>

#include "enb/observer.h"
#include "sim/air.h"
#include "sim/settings.h"

namespace ebb::sim {

/// The air with no samples: messages pass between the MAC and the UEs, and errors are drawn from the curves
/// that were measured on the real PHY. Its processing time is the MAC's time alone.
std::unique_ptr<Air> make_model_air(const Scenario& scenario, mac::Mac& mac, enb::Observer& observer);

}  // namespace ebb::sim
