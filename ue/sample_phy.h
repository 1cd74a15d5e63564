#pragma once

#include <cstdint>
#include <memory>

#include "lte/cell.h"
#include "radio/radio.h"
#include "ue/phy.h"

namespace ebb::ue {

/// The UE's PHY on a radio, whose counter and oscillator may be anywhere against the cell's. It finds the cell,
/// follows its timing and frequency, and sends its uplink by them.
///
/// The first receive() or sleep() takes the subframe's worth of samples from `start_time` on, and each later
/// one the next. So in lockstep, step n must come after the eNB has sent its subframe n, and before it receives
/// subframe n + 2.
std::unique_ptr<Phy> make_sample_phy(const lte::Cell& cell, int rx_antennas, radio::Radio& radio,
                                     int64_t start_time = 0);

}  // namespace ebb::ue
