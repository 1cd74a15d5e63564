#include "phy/downlink/csi_meter.h"

#include <algorithm>
#include <cmath>

#include "lte/category.h"
#include "lte/link_curve.h"

namespace ebb::phy {
namespace {

/// The pair in the middle of each PRB, since transmit diversity and large-delay CDD work on pairs.
constexpr int kPointsPerPrb = 2;
constexpr int kMeasuredSubcarrier = 5;
/// Inside every DwPTS that has more than one CRS symbol.
constexpr int kMeasuredSymbol = 4;

int index_of(lte::Modulation modulation) { return lte::bits_per_symbol(modulation) / 2 - 1; }

/// The mean over at most a subband of log2(1 + γ) - ½·log2(1 + (γ/M)²): Shannon's capacity, levelling off as
/// that of M-QAM does.
float mean_information(std::span<const float> snrs, int modulation_index) {
  const double order = 4 << 2 * modulation_index;
  double gain = 1;
  double limit = 1;
  for (const float snr : snrs) {
    const double held = std::min(order * order, static_cast<double>(snr));
    gain *= 1 + held;
    limit *= 1 + held * held / (order * order);
  }
  return static_cast<float>(std::log2(gain * gain / limit) / static_cast<double>(2 * snrs.size()));
}

}  // namespace

CsiMeter::CsiMeter(const lte::Cell& cell, int antennas) : cell_(cell), row_(cell.subcarriers()) {
  for (const bool qam256 : {false, true}) {
    for (int cqi = 1; cqi <= lte::kMaxCqi; ++cqi) {
      const float snr = std::pow(10.0F, lte::cqi_snr_db(cqi, qam256) / 10);
      needed_[qam256][cqi] =
          mean_information(std::span(&snr, 1), index_of(lte::cqi_entry(cqi, qam256).modulation));
    }
  }
  for (int port = 0; port < cell.ports; ++port) {
    layers_[port] = SoftSymbols(cell.prbs * kPointsPerPrb);
    for (int antenna = 0; antenna < antennas; ++antenna)
      channel_[antenna][port].resize(cell.prbs * kPointsPerPrb);
  }
}

lte::CsiReport CsiMeter::measure(const ChannelEstimator& channel, const lte::UeProfile& ue, int rank) {
  return measure(observe(channel), ue, rank);
}

lte::CsiReport CsiMeter::measure(const Observation& seen, const lte::UeProfile& ue, int rank) {
  const bool multiplexes = cell_.ports > 1 && lte::ri_bits(ue.transmission_mode) > 0;
  const int ue_layers = std::min(seen.antennas, lte::ue_category(ue.category).value_or(lte::Category{}).layers);
  const int highest = multiplexes ? std::min(rank > 0 ? rank : ue_layers, lte::kMaxCodewords) : 1;

  Rating best;
  for (int layers = rank > 0 ? highest : 1; layers <= highest; ++layers) {
    const int precoders = multiplexes && ue.transmission_mode == 4 ? 4 / layers : 1;
    for (int pmi = 0; pmi < precoders; ++pmi) {
      const Rating rating = rate(seen, ue, layers, pmi);
      if (rating.merit > best.merit) best = rating;
    }
  }
  return best.report;
}

Observation CsiMeter::observe(const ChannelEstimator& channel) {
  Observation seen{
      .count = cell_.prbs * kPointsPerPrb, .antennas = channel.antennas(), .noise = channel.effective_noise()};
  for (int antenna = 0; antenna < seen.antennas; ++antenna) {
    for (int port = 0; port < cell_.ports; ++port) {
      channel.interpolate(antenna, port, kMeasuredSymbol, 0, row_);
      Complex* const points = channel_[antenna][port].data();
      for (int i = 0; i < seen.count; i += 2)
        std::copy_n(&row_[i / 2 * lte::kSubcarriersPerPrb + kMeasuredSubcarrier], 2, points + i);
      seen.channel[antenna][port] = points;
    }
    seen.received[antenna] = seen.channel[antenna][0];  // Any will do: only the SINR is used.
  }
  return seen;
}

CsiMeter::Rating CsiMeter::rate(const Observation& seen, const lte::UeProfile& ue, int rank, int pmi) {
  const bool closed_loop = ue.transmission_mode == 4;
  // With one codeword, open-loop multiplexing is transmit diversity.
  const lte::Scheme scheme = closed_loop ? lte::Scheme::closed_loop : lte::Scheme::large_delay_cdd;
  equalize(pdsch_precoding(cell_, scheme, rank, lte::codebook_index_of(rank, pmi), ue.p_a_db), seen,
           {layers_[0].from(0), layers_[rank - 1].from(0)});

  // The layers of large-delay CDD take turns on the same beams, so the first speaks for both.
  const int cqis = closed_loop ? rank : 1;
  Rating rating{.report = {.rank = rank, .pmi = pmi}, .merit = 0};
  for (int layer = 0; layer < cqis; ++layer) {
    Information wideband{};
    for (int subband = 0; subband * lte::subband_size(cell_.prbs) < cell_.prbs; ++subband) {
      const lte::PrbRange prbs = lte::subband_prbs(cell_.prbs, subband);
      const Information part = information(layer, prbs);
      if (subband < lte::subband_count(cell_.prbs))
        rating.report.subband_cqi[layer][subband] = cqi_of(part, ue.dl_qam256);
      const float share = static_cast<float>(prbs.count) / static_cast<float>(cell_.prbs);
      for (int m = 0; m < kModulations; ++m) wideband[m] += share * part[m];
    }
    const int cqi = rating.report.cqi[layer] = cqi_of(wideband, ue.dl_qam256);
    const float tie_break = wideband.back() / 1000;
    rating.merit += (lte::cqi_entry(cqi, ue.dl_qam256).efficiency() + tie_break) *
                    (closed_loop ? 1 : static_cast<float>(rank));
  }
  return rating;
}

CsiMeter::Information CsiMeter::information(int layer, lte::PrbRange prbs) const {
  const auto snrs =
      std::span(layers_[layer].snr).subspan(prbs.start * kPointsPerPrb, prbs.count * kPointsPerPrb);
  Information information{};
  for (int m = 0; m < kModulations; ++m) information[m] = mean_information(snrs, m);
  return information;
}

int CsiMeter::cqi_of(const Information& information, bool qam256) const {
  int cqi = lte::kMaxCqi;
  while (cqi > 0 && information[index_of(lte::cqi_entry(cqi, qam256).modulation)] < needed_[qam256][cqi]) --cqi;
  return cqi;
}

}  // namespace ebb::phy
