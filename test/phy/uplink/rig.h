#pragma once

#include <complex>
#include <cstdint>
#include <memory>
#include <vector>

#include "phy/uplink/receiver.h"
#include "phy/uplink/transmitter.h"
#include "radio/settings.h"

namespace ebb::test {

using Samples = std::vector<std::complex<float>>;

/// How one UE's signal arrives.
struct Path {
  float snr_db = 30;
  float delay_ts = 0;  ///< Any fraction of a sample, early or late.
  float offset_hz = 0;
  radio::ChannelModel model = radio::ChannelModel::awgn;
  float doppler_hz = 5;
};

/// UEs, noise and a receiver. The level of all is far from 1, which the receiver must not mind.
class Rig {
 public:
  explicit Rig(const lte::Cell& cell, uint64_t seed = 1);

  /// Moves on to a later subframe with this number, with fresh noise and an empty request.
  void next(int subframe = 2);
  void send(lte::UeTransmission transmission, const Path& path = {});
  /// Runs on through the subframes of a long preamble.
  const lte::UplinkIndication& receive();

  uint64_t random();
  lte::Bits bits(int size);
  std::vector<uint8_t> block(const lte::Pusch& pusch);

  const lte::Cell cell;
  lte::UplinkRequest request{};
  std::vector<Samples> air;  ///< By antenna.

 private:
  uint64_t seed_;
  uint64_t draws_ = 0;
  int subframes_;
  phy::UplinkTransmitter transmitter_;
  phy::UplinkReceiver receiver_;
  std::unique_ptr<lte::UplinkIndication> indication_ = std::make_unique<lte::UplinkIndication>();
};

lte::Pusch make_pusch(lte::PrbRange prbs, int mcs, lte::UciFormat uci = {});
bool delivers(const lte::UplinkIndication& found, int entry, const std::vector<uint8_t>& block);

/// The mean of many link measures.
struct MeanLink {
  void add(const lte::LinkMeasure& link) {
    snr_sum += link.snr_db;
    timing_sum += link.timing_ts;
    ++count;
  }
  double snr_db() const { return snr_sum / count; }
  double timing_ts() const { return timing_sum / count; }

  double snr_sum = 0;
  double timing_sum = 0;
  int count = 0;
};

}  // namespace ebb::test
