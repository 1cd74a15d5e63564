#include "phy/downlink/control_decoder.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "phy/coding/convolutional.h"
#include "phy/downlink/evidence.h"
#include "phy/dsp/modulation.h"
#include "phy/dsp/scrambler.h"

namespace ebb::phy {
namespace {

/// An eNB may send a PDCCH below the CRS's power. Less than this share of it, -7 dB, is taken for nothing.
constexpr float kLeastPower = 0.2F;
/// Four standard deviations of the noise's power in one CCE.
constexpr float kCceNoiseMargin = 24;

bool overlap(lte::CceRange a, lte::CceRange b) {
  return a.first < b.first + b.level && b.first < a.first + a.level;
}

}  // namespace

ControlDecoder::ControlDecoder(const lte::Cell& cell)
    : cell_(cell), layout_(cell), region_(layout_.max_elements()), llrs_(2 * layout_.max_elements()) {}

void ControlDecoder::begin(lte::Tti tti, Equalizer& equalizer) {
  tti_ = tti;
  read_symbol(0, equalizer);
  cfi_ = likeliest_cfi();
  for (int symbol = 1; symbol < lte::control_symbols(cell_, cfi_); ++symbol) read_symbol(symbol, equalizer);
  gold_sequence(pdcch_seed(cell_, tti), sequence_);
  occupancy_ = {};
  attempts_.clear();
}

void ControlDecoder::read_symbol(int symbol, Equalizer& equalizer) {
  const ElementRun run{symbol, 0, cell_.subcarriers(), control_holes(cell_, symbol)};
  const int first = layout_.first_reg(symbol) * kElementsPerReg;
  const int count = run.elements();
  equalizer.equalize(run, control_precoding(cell_), {region_.from(first)});
  demap(lte::Modulation::qpsk, std::span(region_.symbols).subspan(first, count),
        std::span(region_.snr).subspan(first, count), std::span(llrs_).subspan(2 * first, 2 * count));
}

// From the symbols and not from LLRs, whose clipping would spoil the orthogonality of indicators on the PCFICH.
int ControlDecoder::likeliest_cfi() const {
  const IndicatorCodes codes(cell_, tti_);
  const lte::CfiRange allowed = lte::allowed_cfis(cell_, tti_);
  int best = allowed.min;
  float best_level = -std::numeric_limits<float>::infinity();
  for (int cfi = allowed.min; cfi <= allowed.max; ++cfi) {
    if (const float found = level(codes.pcfich(cfi), layout_.pcfich()); found > best_level) {
      best = cfi;
      best_level = found;
    }
  }
  return best;
}

bool ControlDecoder::phich(lte::PhichResource resource) const {
  const std::span<const Reg> regs = layout_.phich(tti_, resource);
  return !regs.empty() && level(IndicatorCodes(cell_, tti_).phich_nack(resource), regs) < 0;
}

bool ControlDecoder::overlay(int sequence) const {
  const IndicatorCodes codes(cell_, tti_);
  if (sequence < 0 || sequence >= codes.overlay_sequences()) return true;
  // Half way between a NACK and nothing.
  const bool nack =
      level(codes.overlay_nack(codes.pcfich(cfi_), sequence), layout_.pcfich()) > overlay_gain(cell_) / 2;
  return !nack;
}

float ControlDecoder::level(std::span<const Complex> word, std::span<const Reg> regs) const {
  float found = 0;
  float full = 0;
  for (size_t i = 0; i < regs.size(); ++i) {
    // One weight for a whole group keeps the other sequences orthogonal.
    const int first = regs[i] * kElementsPerReg;
    const float weight = *std::min_element(&region_.snr[first], &region_.snr[first] + kElementsPerReg);
    const std::span<const Complex> part = word.subspan(i * kElementsPerReg, kElementsPerReg);
    found += weight * correlate(part, &region_.symbols[first]).real();
    full += weight * energy(part);
  }
  return found / full;
}

FoundDcis ControlDecoder::find_dcis(lte::Rnti rnti, std::span<const lte::CceRange> candidates, int bits) {
  struct Match {
    FoundDci dci{};
    float evidence = 0;
  };
  lte::Bounded<Match, FoundDcis::capacity()> matches;
  for (const lte::CceRange cces : candidates) {
    if (layout_.pdcch(tti_, cfi_, cces).empty() || !is_occupied(cces)) continue;
    const CheckedBits decoded = decode(cces, bits);
    if (decoded.mask != rnti) continue;
    const float weight = evidence(cces, decoded);
    if (weight <= static_cast<float>(bits + crc_bits(Crc::crc16))) continue;

    // A part of a PDCCH often decodes too, and so does more than the whole. Its own CCEs each add evidence, and
    // others take some away, so the true extent has the most.
    const auto is_rival = [cces](const Match& other) { return overlap(other.dci.cces, cces); };
    const auto is_better = [&](const Match& other) { return is_rival(other) && other.evidence >= weight; };
    if (std::any_of(matches.begin(), matches.end(), is_better)) continue;
    matches.erase_if(is_rival);
    if (!matches.full()) matches.push_back({{cces, decoded.payload}, weight});
  }
  FoundDcis found;
  for (const Match& match : matches) found.push_back(match.dci);
  return found;
}

std::span<Llr> ControlDecoder::gather(std::span<const Reg> regs, CandidateLlrs& llrs) const {
  for (size_t i = 0; i < regs.size(); ++i)
    std::memcpy(&llrs[i * kBitsPerReg], &llrs_[regs[i] * kBitsPerReg], kBitsPerReg);
  return std::span(llrs).first(regs.size() * kBitsPerReg);
}

std::span<Llr> ControlDecoder::descrambled(lte::CceRange cces, CandidateLlrs& llrs) const {
  const std::span<Llr> used = gather(layout_.pdcch(tti_, cfi_, cces), llrs);
  descramble(std::span(sequence_).subspan(cces.first * lte::kRegsPerCce), used);
  return used;
}

ControlDecoder::Occupancy ControlDecoder::occupancy(int cce) {
  Occupancy& known = occupancy_[cce];
  if (known.expected > 0) return known;
  Occupancy sum;
  for (const Reg reg : layout_.pdcch(tti_, cfi_, {cce, 1})) {
    for (int i = reg * kElementsPerReg; i < (reg + 1) * kElementsPerReg; ++i) {
      sum.received += region_.snr[i] * power(region_.symbols[i]) - 1;
      sum.expected += region_.snr[i];
    }
  }
  return known = sum;
}

bool ControlDecoder::is_occupied(lte::CceRange cces) {
  float surplus = 0;
  for (int cce = cces.first; cce < cces.first + cces.level; ++cce) {
    const Occupancy one = occupancy(cce);
    const float own_surplus = one.received - kLeastPower * one.expected;
    if (own_surplus < -kCceNoiseMargin) return false;
    surplus += own_surplus;
  }
  return surplus > 0;
}

CheckedBits ControlDecoder::decode(lte::CceRange cces, int bits) {
  for (const Attempt& attempt : attempts_) {
    if (attempt.cces == cces && attempt.bits == bits) return attempt.decoded;
  }
  CandidateLlrs llrs;
  const CheckedBits decoded =
      detach_crc(Crc::crc16, convolutional_decode(descrambled(cces, llrs), bits + crc_bits(Crc::crc16)).block);
  if (!attempts_.full()) attempts_.push_back({cces, bits, decoded});
  return decoded;
}

float ControlDecoder::evidence(lte::CceRange cces, const CheckedBits& decoded) const {
  std::array<uint8_t, kMaxAggregation * lte::kRegsPerCce> coded;
  convolutional_encode(attach_crc(Crc::crc16, decoded.payload, decoded.mask), coded);
  CandidateLlrs llrs;
  return evidence_bits(descrambled(cces, llrs), coded);
}

}  // namespace ebb::phy
