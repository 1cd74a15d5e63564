#include "sim/model/model_receiver.h"

#include <array>
#include <cmath>
#include <numeric>

#include "lte/prach.h"
#include "lte/pucch_resource.h"
#include "phy/uplink/pusch_layout.h"
#include "sim/model/curves.h"
#include "sim/model/information.h"

namespace ebb::sim::model {
namespace {

constexpr int kSymbolTs = 2048;
constexpr int kCqiCrcBits = 8;

using PrbValues = std::array<float, lte::kMaxPrbs>;

/// Which kind of resource a format is sent on: 1, 2 or 3.
int family_of(lte::PucchFormat format) {
  return format == lte::PucchFormat::f3 ? 3 : format >= lte::PucchFormat::f2 ? 2 : 1;
}

bool shares_dmrs(const lte::Pusch& a, const lte::Pusch& b) {
  return a.prbs == b.prbs && a.dmrs_field == b.dmrs_field;
}

/// Whether the two ends scramble and interleave alike, up to the CQI.
bool shares_layout(const lte::Pusch& a, const lte::Pusch& b) {
  return a.rnti == b.rnti && a.shortened == b.shortened && a.block.modulation == b.block.modulation;
}

/// Of the four sequences that scramble a bundled HARQ-ACK (TS 36.212 Table 5.2.2.6-A).
int bundling_sequence(const lte::UciFormat& uci) {
  return uci.ack_bundled == 0 ? 0 : (uci.ack_bundled - 1) % 4;
}

/// A UE with both a PUSCH and a PUCCH puts each field where the formats have room for it.
lte::Uci share_of(const lte::Uci& uci, int ack_bits, int ri_bits, int cqi_bits) {
  return {ack_bits > 0 ? uci.ack : lte::Bits(), ri_bits > 0 ? uci.ri : lte::Bits(),
          cqi_bits > 0 ? uci.cqi : lte::Bits()};
}

}  // namespace

ModelReceiver::ModelReceiver(const lte::Cell& cell, int soft_buffers, uint64_t seed)
    : cell_(cell), random_(seed), soft_blocks_(soft_buffers) {}

void ModelReceiver::Contest::enter(const Arrival& arrival, float snr) {
  if (winner == nullptr || snr > signal) {
    winner = &arrival;
    std::swap(signal, snr);
  }
  rivals += snr;
}

void ModelReceiver::receive(const lte::UplinkRequest& request, std::span<const Arrival> arrivals, float rise,
                            lte::UplinkIndication& indication) {
  tti_ = request.tti;
  rise_db_ = to_db(rise);
  arrivals_ = arrivals;
  indication.pusch.clear();
  indication.pucch.clear();
  indication.srs.clear();
  indication.preambles.clear();
  indication.blocks.clear();
  for (const auto& reception : request.pusch)
    indication.pusch.push_back(receive_pusch(reception, indication.blocks));
  for (const auto& reception : request.pucch) indication.pucch.push_back(receive_pucch(reception));
  for (const lte::Srs& srs : request.srs) indication.srs.push_back(receive_srs(srs));
  for (const lte::PrachOccasion& occasion : request.prach) receive_preambles(occasion);

  const lte::Tti start = tti_ - (lte::preamble_format(cell_).subframes - 1);
  for (const lte::PreambleResult& preamble : preambles_) {
    if (preamble.tti == start) indication.preambles.push_back(preamble);
  }
  preambles_.erase_if([&](const lte::PreambleResult& preamble) { return preamble.tti <= start; });
}

void ModelReceiver::write_snrs(const Arrival& arrival, lte::PrbRange prbs, float power_db, float* out) const {
  arrival.link->snrs(tti_, prbs, power_db - rise_db_, out);
}

float ModelReceiver::mean_snr(const Arrival& arrival, lte::PrbRange prbs, float power_db) const {
  PrbValues snrs;
  write_snrs(arrival, prbs, power_db, snrs.data());
  return std::accumulate(snrs.begin(), snrs.begin() + prbs.count, 0.F) / static_cast<float>(prbs.count);
}

// The part of a symbol that falls outside the cyclic prefix is lost, and its neighbour's comes in.
float ModelReceiver::with_mistiming(float sinr, const Arrival& arrival) const {
  const float prefix_ts = cell_.cyclic_prefix == lte::CyclicPrefix::normal ? 144 : 512;
  const float outside = std::clamp((std::abs(arrival.timing_ts) - prefix_ts / 2) / kSymbolTs, 0.F, 1.F);
  const float kept = (1 - outside) * (1 - outside);
  return sinr * kept / (1 + sinr * (1 - kept));
}

lte::Bits ModelReceiver::noise_bits(int size, uint64_t known_zeros) {
  lte::Bits bits;
  for (int i = 0; i < size; ++i)
    bits.push_back(random_.chance(0.5) && (i >= 64 || (known_zeros >> i & 1) == 0));
  return bits;
}

float ModelReceiver::pusch_sinr(const Contest& contest) const {
  const lte::UeTransmission::Data& data = *contest.winner->sent->pusch;
  const lte::PrbRange prbs = data.pusch.prbs;
  PrbValues sinrs;
  write_snrs(*contest.winner, prbs, data.power_db, sinrs.data());

  PrbValues interference{};
  for (const Arrival& arrival : arrivals_) {
    const auto& other = arrival.sent->pusch;
    if (!other || shares_dmrs(other->pusch, data.pusch)) continue;
    const int first = std::max(prbs.start, other->pusch.prbs.start);
    const int count = std::min(prbs.end(), other->pusch.prbs.end()) - first;
    if (count <= 0) continue;
    PrbValues snrs;
    write_snrs(arrival, {first, count}, other->power_db, snrs.data());
    for (int i = 0; i < count; ++i) interference[first - prbs.start + i] += snrs[i];
  }
  for (int i = 0; i < prbs.count; ++i) sinrs[i] *= contest.sinr() / contest.signal / (1 + interference[i]);
  return with_mistiming(despread_sinr(std::span(sinrs).first(prbs.count)), *contest.winner);
}

lte::PuschResult ModelReceiver::receive_pusch(const lte::PuschReception& reception, lte::BlockStore& blocks) {
  const lte::Pusch& expected = reception.pusch;
  if (!phy::is_valid(cell_, expected)) return {};
  SoftBlock& soft = soft_blocks_[reception.soft_buffer];
  if (reception.new_data && expected.block.bits > 0) soft.reset();

  Contest contest;
  for (const Arrival& arrival : arrivals_) {
    const auto& data = arrival.sent->pusch;
    if (data && shares_dmrs(data->pusch, expected))
      contest.enter(arrival, mean_snr(arrival, expected.prbs, data->power_db));
  }
  const Curve detection = detection_curve(static_cast<float>(expected.prbs.count));
  if (contest.winner == nullptr || random_.chance(detection.failures(to_db(contest.signal)))) return {};

  const lte::UeTransmission& sent = *contest.winner->sent;
  const float sinr_db = to_db(pusch_sinr(contest));
  const float useful_db =
      sinr_db - fading_loss_db(radio::Direction::uplink, contest.winner->link->settings().model,
                               expected.block.modulation);
  lte::PuschResult result{.detected = true, .link = {sinr_db, contest.winner->timing_ts}};
  const lte::Pusch& actual = sent.pusch->pusch;
  const lte::Uci uci = share_of(sent.uci, actual.uci.ack_bits, actual.uci.ri_bits, actual.uci.cqi_bits[0]);
  receive_pusch_control(reception, actual, uci, useful_db, result);

  // HARQ-ACK punctures the data, which survives a disagreement about it; RI and CQI move the data.
  if (expected.block.bits == 0 || !shares_layout(actual, expected) || !is_same(actual.block, expected.block) ||
      uci.ri.size() != result.uci.ri.size() || uci.cqi.size() != result.uci.cqi.size()) {
    return result;
  }
  const phy::PuschLayout layout(cell_, expected);
  const int elements =
      layout.codeword(uci.cqi.size()).coded_bits / layout.bits_per_symbol() - layout.ack().symbols;
  result.crc =
      soft.decode(radio::Direction::uplink, {expected.block, sent.pusch->block, elements, useful_db}, random_);
  if (result.crc) {
    result.data = blocks.allocate(expected.block.bytes());
    std::copy(sent.pusch->block.begin(), sent.pusch->block.end(), blocks[result.data].begin());
  }
  return result;
}

void ModelReceiver::receive_pusch_control(const lte::PuschReception& reception, const lte::Pusch& actual,
                                          const lte::Uci& sent, float sinr_db, lte::PuschResult& result) {
  const lte::UciFormat& format = reception.pusch.uci;
  const phy::PuschLayout layout(cell_, reception.pusch);
  const bool aligned = shares_layout(actual, reception.pusch);
  const auto gets_through = [&](const lte::Bits& bits, int size, const phy::ControlRegion& region) {
    if (!aligned || size == 0 || bits.size() != size) return false;
    const float per_bit_db = sinr_db + to_db(static_cast<float>(region.symbols) / static_cast<float>(size));
    return !random_.chance(kMeasured.pusch_ack.failures(per_bit_db));
  };

  result.ack_detected = bundling_sequence(actual.uci) == bundling_sequence(format) &&
                        gets_through(sent.ack, format.ack_bits, layout.ack());
  result.uci.ack = result.ack_detected ? sent.ack : lte::Bits::zeros(format.ack_bits);
  result.uci.ri = gets_through(sent.ri, format.ri_bits, layout.ri()) ? sent.ri : noise_bits(format.ri_bits);

  const int cqi_bits = phy::cqi_bits(format, result.uci.ri);
  if (aligned && cqi_bits > 0 && sent.cqi.size() == cqi_bits) {
    // The curve is QPSK's, so ask it at the SNR where QPSK's bits are as reliable as these.
    const float sinr = from_db(sinr_db);
    const float qpsk_db =
        snr_db_for(lte::Modulation::qpsk, information(reception.pusch.block.modulation, {&sinr, 1}));
    const int coded_bits = layout.cqi_symbols(cqi_bits) * layout.bits_per_symbol();
    result.cqi_valid = !random_.chance(control_curve(cqi_bits + kCqiCrcBits, coded_bits / 2).failures(qpsk_db));
  }
  result.uci.cqi = result.cqi_valid ? sent.cqi : lte::Bits::zeros(cqi_bits);
}

// No bits and 0 and 00 are one point of the constellation, 1 and 11 its opposite, 01 and 10 halfway (TS 36.211
// Table 5.4.1-1).
lte::Bits ModelReceiver::read_symbol(const lte::Bits& sent, int size) {
  if (sent.size() == size) return sent;
  const bool halfway = sent.size() == 2 && sent[0] != sent[1];
  const bool bit = halfway ? random_.chance(0.5) : sent.word() != 0;
  return {bit ? 0b11U : 0U, size};
}

lte::PucchResult ModelReceiver::receive_pucch(const lte::PucchReception& reception) {
  const lte::Pucch& expected = reception.pucch;
  const int family = family_of(expected.format);
  Contest contest;
  for (const Arrival& arrival : arrivals_) {
    const auto& control = arrival.sent->pucch;
    if (!control || control->pucch.resource != expected.resource || family_of(control->pucch.format) != family)
      continue;
    const int index = lte::pucch_index(cell_, expected.format, expected.resource);
    const auto in_slot = [&](int slot) {
      return mean_snr(arrival, {lte::pucch_prb(cell_, index, slot), 1}, control->power_db);
    };
    contest.enter(arrival, (in_slot(0) + in_slot(1)) / 2);
  }
  if (contest.winner == nullptr) return {};
  const float snr_db = to_db(with_mistiming(contest.signal, *contest.winner));
  if (random_.chance(pucch_curve(expected).failures(snr_db))) return {};

  // Spreading gains nothing against a rival on the same code. Formats 2 and 3 are scrambled by the RNTI.
  const lte::UeTransmission& sent = *contest.winner->sent;
  const bool clear =
      contest.signal > 2 * contest.rivals && (family == 1 || sent.pucch->pucch.rnti == expected.rnti);
  const lte::Uci uci = share_of(sent.uci, sent.pucch->pucch.ack_bits, 0, sent.pucch->pucch.csi_bits);
  const bool coded = family == 3 || expected.format == lte::PucchFormat::f2;
  const auto read_code = [&](const lte::Bits& bits, int size, uint64_t known_zeros) {
    return clear && bits.size() == size ? bits : noise_bits(size, known_zeros);
  };
  lte::PucchResult result{.detected = true, .link = {snr_db, contest.winner->timing_ts}};
  result.uci.ack = coded || !clear ? read_code(uci.ack, expected.ack_bits, reception.known_nacks)
                                   : read_symbol(uci.ack, expected.ack_bits);
  result.uci.cqi = read_code(uci.cqi, expected.csi_bits, 0);
  return result;
}

lte::SrsResult ModelReceiver::receive_srs(const lte::Srs& srs) {
  for (const Arrival& arrival : arrivals_) {
    for (const auto& [sent, power_db] : arrival.sent->srs) {
      if (sent.symbol != srs.symbol || sent.prbs != srs.prbs || sent.comb != srs.comb ||
          sent.cyclic_shift != srs.cyclic_shift)
        continue;
      lte::SrsResult result{.detected = true};
      const std::span snrs = std::span(result.prb_snr_db).subspan(srs.prbs.start, srs.prbs.count);
      write_snrs(arrival, srs.prbs, power_db, snrs.data());
      const auto prbs = static_cast<float>(srs.prbs.count);
      result.link = {to_db(std::accumulate(snrs.begin(), snrs.end(), 0.F) / prbs), arrival.timing_ts};
      // Every other subcarrier of one symbol is a quarter of what a DMRS has.
      if (random_.chance(detection_curve(prbs / 4).failures(result.link.snr_db))) return {};
      for (float& snr : snrs) snr = to_db(snr);
      return result;
    }
  }
  return {};
}

void ModelReceiver::receive_preambles(const lte::PrachOccasion& occasion) {
  std::array<Contest, lte::kPreambles> contests{};
  for (const Arrival& arrival : arrivals_) {
    const auto& preamble = arrival.sent->preamble;
    if (!preamble || preamble->occasion.first_prb != occasion.first_prb) continue;
    contests[preamble->index].enter(
        arrival, mean_snr(arrival, {occasion.first_prb, lte::kPrachPrbs}, preamble->power_db));
  }

  // A preamble from beyond the zero correlation zone is not taken for itself.
  const lte::PreambleFormat format = lte::preamble_format(cell_);
  const int step = lte::prach_shift_step(cell_).value_or(0);
  const int period_ts = format.number == 2 || format.number == 3 ? format.sequence_ts / 2 : format.sequence_ts;
  const auto reach_ts = static_cast<float>(step == 0 ? period_ts : step * period_ts / format.length);
  for (int index = 0; index < lte::kPreambles; ++index) {
    const Contest& contest = contests[index];
    if (contest.winner == nullptr || contest.winner->timing_ts >= reach_ts || preambles_.full()) continue;
    const float snr_db = to_db(contest.signal + contest.rivals);
    if (random_.chance(kMeasured.preambles[format.number].failures(snr_db))) continue;
    preambles_.push_back({occasion.frequency_index, index,
                          static_cast<int>(std::lround(contest.winner->timing_ts / 16)), snr_db, tti_});
  }
}

}  // namespace ebb::sim::model
