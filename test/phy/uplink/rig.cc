#include "phy/uplink/rig.h"

#include <algorithm>
#include <cmath>

#include "lte/mcs.h"
#include "lte/prach.h"
#include "lte/random.h"
#include "phy/dsp/aligned.h"
#include "phy/dsp/fft.h"
#include "phy/dsp/vector_math.h"
#include "radio/channel.h"

namespace ebb::test {
namespace {

using phy::Complex;

constexpr float kLevel = 3e-3F;

/// By a phase ramp over the spectrum, so what leaves at one end comes back at the other.
void delay(phy::AlignedVector<Complex>& samples, double by) {
  const int size = static_cast<int>(samples.size());
  phy::AlignedVector<Complex> bins(size);
  phy::Fft(size, phy::Fft::Direction::forward)(samples.data(), bins.data());
  phy::rotate(std::span(bins).first(size / 2), 0, -by / size, bins.data());
  phy::rotate(std::span(bins).subspan(size / 2), by / 2, -by / size, &bins[size / 2]);
  phy::scale(bins, 1.0F / size, bins.data());
  phy::Fft(size, phy::Fft::Direction::inverse)(bins.data(), samples.data());
}

}  // namespace

Rig::Rig(const lte::Cell& config, uint64_t seed)
    : cell(config),
      seed_(seed),
      subframes_(lte::preamble_format(cell).subframes),
      transmitter_(cell),
      receiver_(cell, {}) {
  air.assign(cell.rx_antennas, Samples(subframes_ * cell.samples_per_subframe()));
}

uint64_t Rig::random() { return lte::mix(seed_, draws_++); }

lte::Bits Rig::bits(int size) {
  lte::Bits bits;
  while (bits.size() < size) bits.push_back(random() & 1);
  return bits;
}

std::vector<uint8_t> Rig::block(const lte::Pusch& pusch) {
  std::vector<uint8_t> bytes(pusch.block.bytes());
  for (uint8_t& byte : bytes) byte = random();
  return bytes;
}

void Rig::next(int subframe) {
  request.tti = request.tti.frame_start() + 20 + subframe;
  request.pusch.clear();
  request.pucch.clear();
  request.srs.clear();
  request.prach.clear();
  const std::vector<std::span<Complex>> out(air.begin(), air.end());
  radio::Noise(kLevel * kLevel, random()).fill(0, out);
}

void Rig::send(lte::UeTransmission transmission, const Path& path) {
  const int size = cell.samples_per_subframe();
  phy::AlignedVector<Complex> sent(subframes_ * size);
  for (int n = 0; n < subframes_; ++n, transmission = {}) {
    transmission.tti = request.tti + n;
    transmitter_.transmit(transmission, std::span(sent).subspan(n * size, size));
  }
  if (path.delay_ts != 0) delay(sent, static_cast<double>(path.delay_ts) * size / lte::kTsPerSubframe);

  const float gain = kLevel * std::pow(10.0F, path.snr_db / 20);
  if (path.offset_hz != 0) phy::rotate(sent, 0, path.offset_hz / cell.sample_rate(), sent.data());
  if (path.model == radio::ChannelModel::awgn) {
    for (Samples& antenna : air)
      phy::accumulate(sent, gain * phy::phasor(random() % 1000 / 1000.0), antenna.data());
    return;
  }
  const std::vector<std::span<Complex>> out(air.begin(), air.end());
  const std::array<std::span<const Complex>, 1> in = {sent};
  radio::Channel({.model = path.model, .doppler_hz = path.doppler_hz},
                 {.sample_rate = cell.sample_rate(), .rx_antennas = cell.rx_antennas, .gain = gain}, random())
      .add(-radio::Channel::kFadingLatency, in, 0, out);
}

const lte::UplinkIndication& Rig::receive() {
  const int size = cell.samples_per_subframe();
  for (int n = 0; n < subframes_; ++n) {
    phy::UplinkSamples samples;
    for (int a = 0; a < cell.rx_antennas; ++a) samples[a] = std::span(air[a]).subspan(n * size, size);
    if (n == 0) {
      receiver_.receive(samples, request, *indication_);
    } else {
      receiver_.receive(samples, {.tti = request.tti + n}, *indication_);
    }
  }
  return *indication_;
}

lte::Pusch make_pusch(lte::PrbRange prbs, int mcs, lte::UciFormat uci) {
  return {.rnti = static_cast<lte::Rnti>(100 + prbs.start),
          .prbs = prbs,
          .block = lte::ul_block(mcs, true, prbs.count),
          .uci = uci,
          .initial_prbs = prbs.count};
}

bool delivers(const lte::UplinkIndication& found, int entry, const std::vector<uint8_t>& block) {
  const auto data = found.blocks[found.pusch[entry].data];
  return found.pusch[entry].crc && std::equal(data.begin(), data.end(), block.begin(), block.end());
}

}  // namespace ebb::test
