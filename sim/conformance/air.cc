#include "sim/conformance/air.h"

#include <algorithm>
#include <cmath>

#include "phy/dsp/vector_math.h"

namespace ebb::sim::conformance {
namespace {

using phy::Complex;

template <class Antennas>
std::array<std::span<Complex>, lte::kMaxAntennas> spans(Antennas& antennas) {
  return {antennas[0], antennas[1]};
}

}  // namespace

Air::Air(const lte::Cell& cell, const radio::ChannelSettings& channel, int ues, int subframes, int soft_buffers,
         uint64_t seed)
    : subframe_size_(cell.samples_per_subframe()),
      subframes_(subframes),
      latency_(channel.model == radio::ChannelModel::awgn ? 0 : radio::Channel::kFadingLatency),
      transmitter_(cell),
      receiver_(cell, {.soft_buffers = soft_buffers}),
      noise_source_(1, seed),
      sent_(subframes * subframe_size_) {
  const radio::Link link{.sample_rate = cell.sample_rate(), .rx_antennas = lte::kMaxAntennas};
  for (int ue = 0; ue < ues; ++ue) channels_.emplace_back(channel, link, seed + 1 + ue);
  for (int antenna = 0; antenna < lte::kMaxAntennas; ++antenna) {
    signal_[antenna].resize(sent_.size());
    noise_[antenna].resize(sent_.size());
    mixed_[antenna].resize(subframe_size_);
  }
}

void Air::start(lte::Tti tti) {
  tti_ = tti;
  noise_source_.fill(time(), spans(noise_));
  clear_signal();
}

void Air::clear_signal() {
  for (auto& antenna : signal_) std::fill(antenna.begin(), antenna.end(), Complex{});
}

void Air::send(int ue, const lte::UeTransmission& transmission, int delay) {
  for (int n = 0; n < subframes_; ++n) {
    transmitter_.transmit(n == 0 ? transmission : lte::UeTransmission{.tti = tti_ + n},
                          std::span(sent_).subspan(n * subframe_size_, subframe_size_));
  }
  // The first path arrives on time.
  const std::array<std::span<const Complex>, 1> sent = {sent_};
  channels_[ue].add(time() + delay - latency_, sent, time(), spans(signal_));
}

const lte::UplinkIndication& Air::receive(float snr_db, const lte::UplinkRequest& request) {
  const float gain = std::pow(10.0F, snr_db / 20);
  for (int n = 0; n < subframes_; ++n) {
    for (int antenna = 0; antenna < lte::kMaxAntennas; ++antenna) {
      std::copy_n(&noise_[antenna][n * subframe_size_], subframe_size_, mixed_[antenna].begin());
      phy::accumulate(std::span(signal_[antenna]).subspan(n * subframe_size_, subframe_size_), gain,
                      mixed_[antenna].data());
    }
    idle_.tti = tti_ + n;
    receiver_.receive({mixed_[0], mixed_[1]}, n == 0 ? request : idle_, indication_);
  }
  return indication_;
}

}  // namespace ebb::sim::conformance
