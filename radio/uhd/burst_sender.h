#pragma once

#include <cstdint>

#include "radio/uhd/rate_converter.h"
#include "radio/uhd/usrp.h"

namespace ebb::radio {

/// Turns transmissions on the cell's sample counter into a USRP's bursts: at its rate and level, with lead-in,
/// calibration and ends. One thread at a time.
class BurstSender {
 public:
  struct Result {
    Fault fault = Fault::none;
    int clipped = 0;
  };

  BurstSender(Usrp& usrp, const Settings& settings, const Station& station);

  /// `clock_offset` is what the device's clock reads when the sample counter is zero.
  Result send(int64_t time, ConstBuffers channels, Burst burst, int64_t clock_offset);
  /// For continuous transmission: sends zeros up to `time`, which no later transmission can start before.
  Result pad(int64_t time, int64_t clock_offset);
  /// Switches the transmitter off after what it has been given.
  void finish();

 private:
  void reach(int64_t time);
  void feed(ConstBuffers channels, bool ends);

  Usrp& usrp_;
  bool continuous_;
  int subframe_;
  int lead_in_;
  int turnaround_;
  int64_t advance_;  // In the device's samples.
  float gain_;
  RateConverter converter_;
  Storage zeros_;
  Storage scaled_;

  bool open_ = false;        // A burst has begun and not ended,
  bool started_ = false;     // and the device has had samples of it.
  int64_t end_;              // Of all that has been fed,
  int64_t padded_;           // and of the last padding.
  int64_t device_time_ = 0;  // Of the next sample for the device.
  int64_t clock_offset_ = 0;
  Result result_;
};

}  // namespace ebb::radio
