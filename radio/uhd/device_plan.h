#pragma once

// What is decided about a USRP before UHD is asked anything.

#include <cstdint>
#include <string>

#include "radio/drivers.h"

namespace ebb::radio {

/// Throws std::invalid_argument unless the settings may go on the air.
void check_permission(const Settings& settings);

/// `radio.args` with a master clock that suits the device's family and the cell. It has to be among the
/// arguments, as an X3xx or N3xx cannot change it once open. Throws std::invalid_argument without a `type=`,
/// with which UHD would search every bus and network and take the first device that it finds,
/// and for several carriers on a B2xx.
std::string device_arguments(const Settings& settings, const Stations& stations);

/// What to divide the master clock by: to the cell's rate if that can be, else to the nearest rate above it
/// that a half-band filter serves.
int choose_decimation(int64_t master_clock_hz, int sample_rate);

}  // namespace ebb::radio
