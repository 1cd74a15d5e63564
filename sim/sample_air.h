#pragma once

#include <functional>
#include <memory>
#include <string>

#include "enb/enb.h"
#include "sim/air.h"
#include "sim/settings.h"

namespace ebb::sim {

/// Is given each carrier's radio, and returns the one that the eNB is to use in its place.
using RadioTap = std::function<radio::Radio&(radio::Radio&)>;

/// Throws std::invalid_argument if the PHYs of the scenario's UEs cannot fit the machine's memory.
void check_memory_for_ues(const Scenario& scenario);

/// The eNB's flow graph and the UEs' PHYs, on loopback radios. Unless `record` is empty, it names a SigMF
/// recording of each carrier.
std::unique_ptr<Air> make_sample_air(const Scenario& scenario, mac::Mac& mac, enb::Observer& observer,
                                     enb::Workers& workers, const std::string& record, const RadioTap& tap);

}  // namespace ebb::sim
