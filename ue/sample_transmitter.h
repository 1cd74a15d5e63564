#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "phy/uplink/transmitter.h"
#include "radio/radio.h"

namespace ebb::ue {

/// Puts a UE's uplink on a radio, in bursts, at the time and frequency that its downlink implies.
class SampleTransmitter {
 public:
  SampleTransmitter(const lte::Cell& cell, radio::Radio& radio);

  /// `downlink_time` is where the downlink subframe of the same number is to arrive, and `offset_hz` how high
  /// the downlink is received.
  void send(const lte::UeTransmission& transmission, int64_t downlink_time, int advance_ts, float offset_hz);
  /// Lets the transmitter switch off.
  void end_burst();

 private:
  lte::Cell cell_;
  radio::Radio& radio_;
  phy::UplinkTransmitter modulator_;
  std::vector<radio::Sample> samples_;
  /// One oscillator drives both directions, so its error in hertz grows with the carrier.
  double uplink_per_downlink_hz_ = 1;
  double phase_turns_ = 0;
  std::optional<int64_t> end_{};  ///< Of what has been sent.
  bool in_burst_ = false;
};

}  // namespace ebb::ue
