#include "phy/downlink/air.h"

#include <algorithm>

#include "lte/band.h"
#include "lte/control_region.h"
#include "lte/mcs.h"
#include "lte/resource_elements.h"
#include "lte/search_space.h"
#include "lte/special_subframe.h"
#include "phy/dsp/vector_math.h"

namespace ebb::test {
namespace {

template <class Sample>
lte::Bounded<std::span<Sample>, 2> spans_of(Waveform& waveform) {
  lte::Bounded<std::span<Sample>, 2> spans;
  for (auto& channel : waveform) spans.push_back(channel);
  return spans;
}

lte::Pdsch any_pdsch(const lte::Cell& cell, const lte::DownlinkRequest& request, lte::PrbSet prbs, Dice& dice) {
  lte::Pdsch pdsch{.rnti = static_cast<lte::Rnti>(dice.next()),
                   .prbs = {prbs, prbs},
                   .dwpts = request.pattern.is_special(request.tti),
                   .scheme = static_cast<lte::Scheme>(cell.ports == 1 ? 0 : 1 + dice.below(3)),
                   .p_a_db = static_cast<float>(dice.below(7) - 3)};
  const bool closed_loop = pdsch.scheme == lte::Scheme::closed_loop;
  const int layers = closed_loop ? 1 + dice.below(2) : pdsch.scheme == lte::Scheme::large_delay_cdd ? 2 : 1;
  if (closed_loop) pdsch.codebook_index = layers == 1 ? dice.below(4) : 1 + dice.below(2);
  const int elements = lte::pdsch_elements(cell, request.tti, request.cfi, pdsch);
  while (pdsch.codewords.size() < layers) {
    lte::BlockFormat block = lte::dl_block(cell, dice.below(24), true, prbs.count(), pdsch.dwpts);
    if (elements < 24) return {};
    if (lte::code_rate(block, elements) > 0.75F) block = {16, lte::Modulation::qam16};
    pdsch.codewords.push_back(block);
  }
  return pdsch;
}

}  // namespace

lte::Bits Dice::bits(int count) {
  lte::Bits bits;
  while (bits.size() < count) bits.push_back(below(2) == 1);
  return bits;
}

Air::Air(const lte::Cell& cell, int antennas, const radio::ChannelSettings& settings, uint64_t seed)
    : transmitter_(cell),
      channel_(settings, {cell.sample_rate(), radio::Direction::downlink, cell.ports, antennas}, seed),
      noise_(radio::noise_power(settings.snr_db), seed),
      latency_(settings.model == radio::ChannelModel::awgn ? 0 : radio::Channel::kFadingLatency),
      sent_(cell.ports, Waveform::value_type(cell.samples_per_subframe())),
      clean_(antennas, sent_[0]),
      received_(clean_) {}

phy::AlignedSubframe Air::send(const lte::DownlinkRequest& request) {
  const int64_t time = request.tti.count() * std::ssize(sent_[0]);
  transmitter_.transmit(request, {sent_.front(), sent_.back()});
  for (auto& antenna : clean_) phy::set_zero(antenna);
  channel_.add(time, spans_of<const phy::Complex>(sent_), time + latency_, spans_of<phy::Complex>(clean_));
  noise_.fill(time, spans_of<phy::Complex>(received_));
  for (size_t antenna = 0; antenna < clean_.size(); ++antenna)
    phy::accumulate(clean_[antenna], 1, received_[antenna].data());
  return {request.tti, time, {received_.front(), received_.back()}};
}

std::unique_ptr<lte::DownlinkRequest> request_for(const lte::Cell& cell, int64_t tti) {
  auto request = std::make_unique<lte::DownlinkRequest>();
  request->tti = lte::Tti(tti);
  request->pattern = cell.pattern();
  request->cfi = lte::allowed_cfis(cell, request->tti).max;
  return request;
}

lte::Pdsch full_band_pdsch(const lte::Cell& cell, int mcs, bool qam256) {
  const lte::PrbSet prbs({0, cell.prbs});
  return {.rnti = kRnti,
          .prbs = {prbs, prbs},
          .scheme = cell.ports == 1 ? lte::Scheme::single_port : lte::Scheme::diversity,
          .codewords = {lte::dl_block(cell, mcs, qam256, cell.prbs, false)}};
}

void add_pdsch(lte::DownlinkRequest& request, const lte::Pdsch& pdsch, Dice& dice) {
  lte::PdschTransmission& added = request.pdsch.push_back({.pdsch = pdsch});
  for (int codeword = 0; codeword < pdsch.codewords.size(); ++codeword) {
    added.data[codeword] = request.blocks.allocate(pdsch.codewords[codeword].bytes());
    for (uint8_t& byte : request.blocks[added.data[codeword]]) byte = static_cast<uint8_t>(dice.next());
  }
}

bool receives(phy::DownlinkReceiver& receiver, const lte::DownlinkRequest& request, int entry,
              phy::SoftBuffer* soft) {
  const lte::PdschTransmission& sent = request.pdsch[entry];
  std::array data = {std::vector<uint8_t>(sent.data[0].size), std::vector<uint8_t>(sent.data[1].size)};
  const auto passed = receiver.decode_pdsch(sent.pdsch, {{{data[0], soft}, {data[1]}}});
  for (int codeword = 0; codeword < sent.pdsch.codewords.size(); ++codeword) {
    const auto block = request.blocks[sent.data[codeword]];
    if (!passed[codeword] || !std::equal(block.begin(), block.end(), data[codeword].begin())) return false;
  }
  return true;
}

lte::Cell any_cell(Dice& dice) {
  constexpr std::array kNgs = {lte::PhichNg::sixth, lte::PhichNg::half, lte::PhichNg::one, lte::PhichNg::two};
  lte::Cell cell{.pci = dice.below(504),
                 .prbs = lte::kBandwidths[dice.below(6)].prbs,
                 .duplex = static_cast<lte::Duplex>(dice.below(2)),
                 .cyclic_prefix = static_cast<lte::CyclicPrefix>(dice.below(2)),
                 .ports = 1 + dice.below(2),
                 .phich = {kNgs[dice.below(4)], static_cast<lte::PhichDuration>(dice.below(2))},
                 .pdsch = {dice.below(4)}};
  cell.tdd = {dice.below(7), dice.below(lte::special_subframe_configs(cell.cyclic_prefix))};
  // Twice as many groups as N_g = 2 gives do not fit one symbol.
  if (cell.tdd.config == 0 && cell.phich.ng == lte::PhichNg::two) cell.phich.ng = lte::PhichNg::one;
  return cell;
}

lte::PrbSet any_prbs(const lte::Cell& cell, Dice& dice) {
  lte::PrbSet prbs({dice.below(cell.prbs), 1});
  for (int prb = 0; prb < cell.prbs; ++prb) {
    if (dice.below(2) == 1) prbs.insert(prb);
  }
  return prbs;
}

std::unique_ptr<lte::DownlinkRequest> any_request(const lte::Cell& cell, int64_t tti, Dice& dice) {
  auto request = request_for(cell, tti);
  const lte::CfiRange allowed = lte::allowed_cfis(cell, request->tti);
  request->cfi = allowed.min + dice.below(allowed.max - allowed.min + 1);

  const int sequences = cell.cyclic_prefix == lte::CyclicPrefix::normal ? 8 : 4;
  for (int i = dice.below(3); i < lte::phich_groups(cell, request->tti) * sequences; i += 1 + dice.below(3)) {
    if (!request->phich.full()) request->phich.push_back({{i / sequences, i % sequences}, dice.below(2) == 1});
  }
  int free = 0;
  for (const lte::CceRange cces : candidates_of(cell, kRnti, request->tti, request->cfi)) {
    if (cces.first < free || dice.below(3) > 0 || request->pdcch.size() == phy::FoundDcis::capacity()) continue;
    request->pdcch.push_back({.rnti = kRnti, .cces = cces, .payload = dice.bits(kDciBits)});
    free = cces.first + cces.level;
  }
  if (!lte::carries_pdsch(cell, request->pattern, request->tti)) return request;
  const lte::PrbSet first = any_prbs(cell, dice);
  for (const lte::PrbSet prbs : {first, any_prbs(cell, dice) - first}) {
    if (prbs.empty()) continue;
    const lte::Pdsch pdsch = any_pdsch(cell, *request, prbs, dice);
    if (!pdsch.codewords.empty()) add_pdsch(*request, pdsch, dice);
  }
  return request;
}

std::vector<lte::CceRange> candidates_of(const lte::Cell& cell, lte::Rnti rnti, lte::Tti tti, int cfi) {
  std::vector<lte::CceRange> candidates;
  for (const int level : lte::kAggregationLevels) {
    for (const lte::CceRange cces :
         lte::ue_candidates(lte::search_space_seed(rnti, tti), lte::cce_count(cell, tti, cfi), level)) {
      candidates.push_back(cces);
    }
  }
  return candidates;
}

}  // namespace ebb::test
