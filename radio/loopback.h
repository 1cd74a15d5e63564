#pragma once

#include <cstdint>
#include <memory>

#include "lte/cell.h"
#include "radio/neighbours.h"
#include "radio/radio.h"
#include "radio/settings.h"

namespace ebb::radio {

enum class Pace {
  /// Nothing waits and nothing is late: the caller sees to it that samples are sent before they are received.
  /// Then one seed gives the same samples on any threads. start() may be left out, and any time asked for.
  lockstep,
  /// The sample counter follows the wall clock as a device's would, from the process's first start().
  wall_clock,
};

/// The air of one carrier: an eNB and its software UEs, each UE behind a channel of its own in each direction.
/// All ends share one sample counter and may be used in parallel. Transmissions are summed where they fall, so
/// timing advance and the TDD offset are for the UE to apply. The air keeps an end's last 16 transmissions of
/// up to a subframe each.
///
/// The downlink arrives at the level it was sent, with noise `snr_db` below 1. The eNB has one noise floor, and
/// an uplink element of power 1 arrives `snr_db` above it. Neighbours raise both noises, subframe by subframe.
///
/// A UE's end does the work of both its channels, so the eNB's end costs little.
class Loopback {
 public:
  static constexpr float kEnbNoisePower = 1e-3F;

  Loopback(const lte::Cell& cell, uint64_t seed, Pace pace = Pace::lockstep, Neighbours neighbours = {});
  ~Loopback();

  /// It sends on the cell's `ports` and receives on its `rx_antennas`.
  Radio& enb();
  /// The end of a new UE, which sends on one antenna and lives as long as the Loopback. No end may be in a call
  /// meanwhile.
  Radio& add_ue(const ChannelSettings& channel, int rx_antennas);

 private:
  struct Air;
  std::unique_ptr<Air> air_;
};

}  // namespace ebb::radio
