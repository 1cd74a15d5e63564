#include "phy/downlink/control_decoder.h"

#include <algorithm>
#include <limits>

#include "phy/dsp/modulation.h"
#include "phy/dsp/scrambler.h"

namespace ebb::phy {
namespace {

/// An eNB may send a PDCCH below the CRS's power. Less than this share of it, -7 dB, is taken for nothing.
constexpr float kLeastPower = 0.2F;
/// Four standard deviations of the noise's power in one CCE.
constexpr float kCceNoiseMargin = 24;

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
  cache_.clear();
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

void ControlDecoder::search(lte::Rnti rnti, lte::CceRange cces, int bits, DciMatches& matches) {
  if (layout_.pdcch(tti_, cfi_, cces).empty() || !is_occupied(cces)) return;
  const auto llrs = [&] { return descrambled(cces); };
  const CheckedBits decoded = cache_.decode(cces, 0, bits, llrs);
  if (decoded.mask == rnti) matches.offer(cces, decoded, llrs());
}

std::span<const Llr> ControlDecoder::descrambled(lte::CceRange cces) {
  Llr* next = candidate_.data();
  for (const Reg reg : layout_.pdcch(tti_, cfi_, cces))
    next = std::copy_n(&llrs_[reg * kBitsPerReg], kBitsPerReg, next);
  const std::span llrs(candidate_.data(), next);
  descramble(std::span(sequence_).subspan(cces.first * lte::kRegsPerCce), llrs);
  return llrs;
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

}  // namespace ebb::phy
