#include "sim/model/link.h"

#include <algorithm>

#include "phy/dsp/vector_math.h"
#include "sim/model/information.h"

namespace ebb::sim::model {

DelayPhasors::DelayPhasors(const lte::Cell& cell) : cell_(cell) {
  // ETU's last path is 5 µs late, and the filter that places it between samples reaches a little further.
  const int lags = cell.sample_rate() / 200'000 + 2 * radio::Channel::kFadingLatency + 4;
  for (int lag = 0; lag < lags; ++lag) {
    for (int prb = 0; prb < cell.prbs; ++prb) {
      const double subcarrier = (prb + 0.5) * lte::kSubcarriersPerPrb - cell.subcarriers() / 2.0;
      phasors_.push_back(phy::phasor(-subcarrier * lag / cell.fft_size()));
    }
  }
}

Response::Response(const DelayPhasors& phasors, const radio::ChannelSettings& settings, const radio::Link& link,
                   uint64_t seed)
    : phasors_(phasors),
      fading_(settings, link, seed),
      is_static_(settings.model == radio::ChannelModel::awgn || settings.doppler_hz == 0) {}

std::span<const phy::Complex> Response::gains(lte::Tti tti, int rx, int tx, lte::PrbRange prbs) {
  if (tti_ != tti && !(tti_ && is_static_)) {
    const int samples = phasors_.cell().samples_per_subframe();
    fading_.seek((tti.count() * samples + samples / 2) / fading_.block_length());
    tti_ = tti;
  }
  const std::span gains = std::span(gains_).first(prbs.count);
  phy::set_zero(gains);
  const phy::Complex* tap = fading_.taps(rx, tx);
  for (const int lag : fading_.lags()) phy::accumulate(phasors_.of(lag, prbs), *tap++, gains.data());
  return gains;
}

Downlink::Downlink(const DelayPhasors& phasors, const radio::ChannelSettings& settings, int antennas,
                   uint64_t seed)
    : cell_(phasors.cell()),
      noise_(radio::noise_power(settings.snr_db)),
      response_(phasors, settings, {cell_.sample_rate(), radio::Direction::downlink, cell_.ports, antennas},
                seed),
      observation_{.count = kPointsPerPrb * cell_.prbs, .antennas = antennas, .noise = noise_} {
  for (int port = 0; port < cell_.ports; ++port) {
    layers_[port] = phy::SoftSymbols(observation_.count);
    for (int antenna = 0; antenna < antennas; ++antenna) points_[antenna][port].resize(observation_.count);
  }
}

const phy::Observation& Downlink::observe(lte::Tti tti) {
  if (tti_ == tti || (tti_ && is_static())) return observation_;
  tti_ = tti;
  for (int antenna = 0; antenna < observation_.antennas; ++antenna) {
    for (int port = 0; port < cell_.ports; ++port) {
      phy::Complex* point = points_[antenna][port].data();
      observation_.channel[antenna][port] = point;
      for (const phy::Complex gain : response_.gains(tti, antenna, port, {0, cell_.prbs})) {
        point = std::fill_n(point, kPointsPerPrb, gain);
      }
    }
    observation_.received[antenna] = observation_.channel[antenna][0];  // Any will do: only the SINR is used.
  }
  return observation_;
}

std::span<const float> Downlink::sinrs(lte::Tti tti, const phy::Precoding& precoding, int codeword,
                                       lte::PrbSet prbs) {
  phy::equalize(precoding, observe(tti), {layers_[0].from(0), layers_[precoding.codewords() - 1].from(0)});
  // Only large-delay CDD makes the two points of a PRB differ.
  const int points = precoding.alternates ? kPointsPerPrb : 1;
  float* const sinrs = layers_[codeword].snr.data();
  size_t count = 0;
  for (int prb = 0; prb < cell_.prbs; ++prb) {
    if (!prbs.contains(prb)) continue;
    for (int point = 0; point < points; ++point) sinrs[count++] = sinrs[kPointsPerPrb * prb + point];
  }
  return {sinrs, count};
}

std::span<const float> Downlink::port_sinrs(lte::Tti tti, int ports, lte::PrbSet prbs) {
  const phy::Observation& seen = observe(tti);
  float* const sinrs = layers_[0].snr.data();
  size_t count = 0;
  for (int prb = 0; prb < cell_.prbs; ++prb) {
    for (int port = 0; port < ports && prbs.contains(prb); ++port) {
      float gain = 0;
      for (int antenna = 0; antenna < seen.antennas; ++antenna)
        gain += phy::power(seen.channel[antenna][port][kPointsPerPrb * prb]);
      sinrs[count++] = gain / seen.noise;
    }
  }
  return {sinrs, count};
}

Uplink::Uplink(const DelayPhasors& phasors, const radio::ChannelSettings& settings, uint64_t seed)
    : settings_(settings),
      antennas_(phasors.cell().rx_antennas),
      response_(phasors, settings, {phasors.cell().sample_rate(), radio::Direction::uplink, 1, antennas_},
                seed) {}

void Uplink::snrs(lte::Tti tti, lte::PrbRange prbs, float power_db, float* out) {
  std::fill_n(out, prbs.count, 0.F);
  for (int antenna = 0; antenna < antennas_; ++antenna) {
    phy::accumulate_power(response_.gains(tti, antenna, 0, prbs), from_db(settings_.snr_db + power_db), out);
  }
}

}  // namespace ebb::sim::model
