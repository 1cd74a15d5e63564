#include "phy/uplink/pucch_block.h"

#include <cmath>

#include "lte/pucch_resource.h"
#include "phy/dsp/vector_math.h"

namespace ebb::phy {

PucchBlock::PucchBlock(const lte::Cell& cell, const ReferenceSignals& references)
    : cell_(cell), references_(references) {
  for (int shift = 0; shift < kPucchShifts; ++shift) {
    for (int k = 0; k < kPucchShifts; ++k)
      ramps_[shift][k] = twelfth_turns(shift * k) / std::sqrt(float{kPucchShifts});
  }
}

void PucchBlock::load(std::span<const Grid> grids, lte::Tti tti, int pair) {
  for (const int slot : {0, 1}) {
    const int first = lte::pucch_prb(cell_, pair, slot) * lte::kSubcarriersPerPrb;
    const PrbRow& base = references_.pucch_base(tti, slot);
    for (int l = 0; l < cell_.symbols_per_slot(); ++l) {
      const PrbRow& ramp = ramps_[references_.pucch_shift(tti, slot, l) % kPucchShifts];
      for (int antenna = 0; antenna < antennas(); ++antenna) {
        const auto received =
            grids[antenna].row(slot * cell_.symbols_per_slot() + l).subspan(first, kPucchShifts);
        Complex* tones = tones_[slot][antenna][l].data();
        multiply_conjugate(received, ramp.data(), tones);
        PaddedRow response;
        multiply_conjugate(std::span(tones, kPucchShifts), base.data(), response.data());
        forward_(response.data(), shifts_[slot][antenna][l].data());
      }
    }
  }
}

std::array<float, kRowStride> PucchBlock::energy(int slot, int symbols) const {
  std::array<float, kRowStride> sum{};
  for (int antenna = 0; antenna < antennas(); ++antenna) {
    for (int l = 0; l < symbols; ++l) accumulate_power(shifts_[slot][antenna][l], sum.data());
  }
  return sum;
}

PaddedRow PucchBlock::correlate(int slot, int antenna, std::span<const Complex> cover) const {
  PaddedRow sum;
  combine_rows(shifts_[slot][antenna][0].data(), cover, sum.data());
  return sum;
}

PaddedRow PucchBlock::despread(int slot, int antenna, std::span<const Complex> cover) const {
  PaddedRow sum;
  combine_rows(tones_[slot][antenna][0].data(), cover, sum.data());
  PaddedRow symbols;
  inverse_(sum.data(), symbols.data());
  return symbols;
}

IdleSpace::IdleSpace(int symbols) : symbols_(symbols), dimensions_(symbols) {
  for (int l = 0; l < symbols; ++l) basis_[l][l] = 1;
}

void IdleSpace::exclude(const SlotCover& signature, int shift) {
  constexpr float kRounding = 1e-6F;
  const auto basis = std::span(basis_).first(dimensions_);
  ShortRow padded{};
  std::copy(signature.begin(), signature.end(), padded.begin());
  SlotCover parts;
  project(padded, basis, parts.data());
  float inside = 0;
  for (int i = 0; i < dimensions_; ++i) inside += phy::power(parts[i]);
  if (inside < kRounding) return;
  if (dimensions_ == 1) {
    spoilt_ |= 1 << shift;
    return;
  }
  // A reflection turns the last vector of the basis into the signature's direction, and it is dropped.
  Complex& last = parts[--dimensions_];
  const float length = std::sqrt(inside);
  const float last_length = std::sqrt(phy::power(last));
  last += last_length < kRounding ? length : last * (length / last_length);
  reflect(basis, parts.data(), 1 / (inside + length * last_length));
}

std::array<float, kPucchShifts> IdleSpace::power(const PucchBlock& block, int slot) const {
  std::array<float, kRowStride> sum{};
  for (int antenna = 0; antenna < block.antennas(); ++antenna) {
    for (int i = 0; i < dimensions_; ++i) {
      accumulate_power(block.correlate(slot, antenna, std::span(basis_[i]).first(symbols_)), sum.data());
    }
  }
  std::array<float, kPucchShifts> mean{};
  for (int shift = 0; shift < kPucchShifts; ++shift) {
    mean[shift] = sum[shift] / static_cast<float>(dimensions_ * block.antennas());
  }
  return mean;
}

}  // namespace ebb::phy
