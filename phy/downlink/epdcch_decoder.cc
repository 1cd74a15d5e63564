#include "phy/downlink/epdcch_decoder.h"

#include <cstring>

#include "lte/special_subframe.h"
#include "phy/dsp/modulation.h"
#include "phy/dsp/scrambler.h"

namespace ebb::phy {

EpdcchDecoder::EpdcchDecoder(const lte::Cell& cell, ReceivedGrid& grid, const ChannelEstimator& crs)
    : cell_(cell),
      layout_(cell),
      grid_(&grid),
      crs_(&crs),
      soft_(kPairElements),
      llrs_(2 * kMaxEpdcchElements) {
  received_.fill(AlignedVector<Complex>(kPairElements));
  channel_ = received_;
}

void EpdcchDecoder::begin(const EpdcchSubframe& subframe) {
  subframe_ = subframe;
  symbols_ = subframe.special ? lte::dwpts_symbols(cell_) : cell_.symbols();
  estimator_.reset();
  for (Set& set : sets_) set.pilots.reset();
  cache_.clear();
}

void EpdcchDecoder::search(lte::Rnti rnti, lte::Rnti c_rnti, lte::CceRange ecces, int bits,
                           DciMatches& matches) {
  const EpdcchPlace place = layout_.place(subframe_, ecces, c_rnti);
  if (2 * std::ssize(place.elements) <= bits + crc_bits(Crc::crc16)) return;
  const auto llrs = [&] { return descrambled(place, sets_[ecces.set.value_or(0)]); };
  const CheckedBits decoded = cache_.decode(ecces, place.ports[0], bits, llrs);
  if (decoded.mask == rnti) matches.offer(ecces, decoded, llrs());
}

std::span<const Llr> EpdcchDecoder::descrambled(const EpdcchPlace& place, Set& set) {
  const DmrsPattern pattern(cell_, subframe_.special);
  if (!estimator_) estimator_.emplace(cell_, pattern, symbols_, *crs_);
  if (!set.pilots) {
    set.pilots.emplace(pattern, subframe_.tti, place.set->scrambling_id);
    for (auto& pair : set.readings) {
      for (Reading& reading : pair) reading.done = false;
    }
  }

  std::array<const Llr*, kEpdcchBranches> sources{};
  for (int branch = 0; branch < kEpdcchBranches; ++branch) {
    if (!place.uses(branch)) continue;
    Reading& reading = set.readings[branch / 2][place.port(branch)];
    if (!reading.done) read(*set.pilots, place.prb(branch), place.port(branch), reading);
    sources[branch] = reading.llrs.data();
  }
  Llr* next = llrs_.data();
  for (const MappedElement element : place.elements) {
    std::memcpy(next, sources[element.branch] + 2 * element.in_pair, 2);
    next += 2;
  }
  const std::span llrs(llrs_.data(), next);
  descramble(epdcch_seed(*place.set, subframe_.tti), llrs);
  return llrs;
}

void EpdcchDecoder::read(const DmrsSequence& pilots, int prb, int port, Reading& reading) {
  constexpr int kWidth = lte::kSubcarriersPerPrb;
  const int count = symbols_ * kWidth;
  Observation seen{.count = count, .antennas = crs_->antennas(), .noise = estimator_->effective_noise()};
  for (int antenna = 0; antenna < seen.antennas; ++antenna) {
    for (int symbol = 0; symbol < symbols_; ++symbol) {
      std::memcpy(&received_[antenna][symbol * kWidth],
                  &grid_->row(antenna, symbol, cell_.subcarriers())[prb * kWidth], kWidth * sizeof(Complex));
    }
    estimator_->estimate(pilots, port, prb, received_[antenna].data(), channel_[antenna].data());
    seen.received[antenna] = received_[antenna].data();
    seen.channel[antenna] = {channel_[antenna].data()};
  }
  equalize({}, seen, {soft_.from(0)});
  demap(lte::Modulation::qpsk, std::span(soft_.symbols).first(count), std::span(soft_.snr).first(count),
        std::span(reading.llrs).first(2 * count));
  reading.done = true;
}

}  // namespace ebb::phy
