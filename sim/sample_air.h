#pragma once

#include <memory>
#include <string>

#include "enb/enb.h"
#include "sim/air.h"
#include "sim/settings.h"

namespace ebb::sim {

/// The eNB's flow graph and the UEs' PHYs, on loopback radios. Unless `record` is empty, it names a SigMF
/// recording of each carrier.
std::unique_ptr<Air> make_sample_air(const Scenario& scenario, mac::Mac& mac, enb::Observer& observer,
                                     enb::Workers& workers, const std::string& record);

}  // namespace ebb::sim
