#pragma once

#include <array>
#include <span>
#include <vector>

#include "phy/dsp/aligned.h"
#include "phy/dsp/complex.h"
#include "phy/uplink/receiver.h"
#include "phy/uplink/transmitter.h"
#include "radio/channel.h"

namespace ebb::sim::conformance {

/// The way from UEs' transmitters to the eNB's receiver. Fading a signal costs more than receiving it, so
/// signal and noise are kept apart, and one draw of both can be received at several SNRs.
class Air {
 public:
  /// Each of the `ues` fades on its own. A trial lasts for `subframes`.
  Air(const lte::Cell& cell, const radio::ChannelSettings& channel, int ues, int subframes, int soft_buffers,
      uint64_t seed);

  /// Moves to the trial that starts in `tti`, with new noise and no signal.
  void start(lte::Tti tti);
  void clear_signal();
  /// `delay` is in samples.
  void send(int ue, const lte::UeTransmission& transmission, int delay = 0);
  /// `request` is for the trial's first subframe, and the answer that of its last.
  const lte::UplinkIndication& receive(float snr_db, const lte::UplinkRequest& request);

 private:
  using Antennas = std::array<phy::AlignedVector<phy::Complex>, lte::kMaxAntennas>;

  int64_t time() const { return tti_.count() * subframe_size_; }

  int subframe_size_;
  int subframes_;
  int latency_;
  lte::Tti tti_{};
  phy::UplinkTransmitter transmitter_;
  phy::UplinkReceiver receiver_;
  radio::Noise noise_source_;
  std::vector<radio::Channel> channels_;
  phy::AlignedVector<phy::Complex> sent_;
  Antennas signal_;
  Antennas noise_;
  Antennas mixed_;
  lte::UplinkRequest idle_{};
  lte::UplinkIndication indication_{};
};

}  // namespace ebb::sim::conformance
