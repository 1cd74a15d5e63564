#include "phy/downlink/control_layout.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "phy/dsp/modulation.h"
#include "phy/dsp/scrambler.h"

namespace ebb::phy {
namespace {

/// Which input each output of the sub-block interleaver is (TS 36.212 §5.1.4.2.1).
std::vector<int> interleaved_order(int size) {
  constexpr int kColumns = 32;
  const int rows = (size + kColumns - 1) / kColumns;
  const int padding = rows * kColumns - size;
  std::vector<int> order;
  for (int j = 0; j < kColumns; ++j) {
    // Table 5.1.4-2 is the bit-reversed order, started half way.
    int column = 0;
    for (int bit = 0; bit < 5; ++bit) column |= ((j + kColumns / 2) >> bit & 1) << (4 - bit);
    for (int index = column - padding; index < size; index += kColumns) {
      if (index >= 0) order.push_back(index);
    }
  }
  return order;
}

int spreading_factor(const lte::Cell& cell) { return cell.cyclic_prefix == lte::CyclicPrefix::normal ? 4 : 2; }

}  // namespace

ControlLayout::ControlLayout(const lte::Cell& cell)
    : groups_per_unit_(kElementsPerReg / spreading_factor(cell)), first_reg_{0} {
  for (int symbol = 0; symbol < lte::control_symbols(cell, kMaxCfi); ++symbol) {
    const int elements = control_holes(cell, symbol).data_count(cell.subcarriers());
    first_reg_.push_back(first_reg_.back() + elements / kElementsPerReg);
  }
  for (int i = 0; i < kPcfichRegs; ++i) {
    pcfich_[i] = static_cast<Reg>((cell.pci + i * cell.prbs / 2) % first_reg(1));  // §6.7.4
  }
  for (int n = 0; n < lte::kSubframesPerFrame; ++n) {
    Subframe& subframe = subframes_[n];
    subframe.phich = map_phich(cell, lte::Tti(n));
    for (int cfi = 1; cfi <= kMaxCfi; ++cfi) {
      subframe.pdcch[cfi - 1] = map_pdcch(cell, lte::control_symbols(cell, cfi), subframe.phich);
    }
  }
}

// §6.9.3
std::vector<Reg> ControlLayout::map_phich(const lte::Cell& cell, lte::Tti tti) const {
  const int duration = lte::phich_symbols(cell, tti);
  std::vector<std::vector<Reg>> free(duration);
  for (int symbol = 0; symbol < duration; ++symbol) {
    for (int reg = first_reg(symbol); reg < first_reg(symbol + 1); ++reg) {
      if (std::count(pcfich_.begin(), pcfich_.end(), reg) == 0) free[symbol].push_back(static_cast<Reg>(reg));
    }
  }

  std::vector<Reg> regs;
  const int reference = static_cast<int>(free[duration == 2 ? 1 : 0].size());
  for (int unit = 0; unit < lte::phich_groups(cell, tti) / groups_per_unit_; ++unit) {
    for (int i = 0; i < kRegsPerPhich; ++i) {
      const std::vector<Reg>& row = free[duration == 2 ? (unit / 2 + i + 1) % 2 : i % duration];
      const int size = static_cast<int>(row.size());
      regs.push_back(row[(cell.pci * size / reference + unit + i * size / 3) % size]);
    }
  }
  return regs;
}

// §6.8.5
std::vector<Reg> ControlLayout::map_pdcch(const lte::Cell& cell, int symbols,
                                          std::span<const Reg> phich) const {
  std::vector<bool> taken(first_reg_.back());
  for (const Reg reg : pcfich_) taken[reg] = true;
  for (const Reg reg : phich) taken[reg] = true;

  std::vector<Reg> free;
  for (int k = 0; k < cell.subcarriers(); k += 2) {
    for (int symbol = 0; symbol < symbols; ++symbol) {
      const int width = has_crs(cell, symbol) ? 6 : 4;
      const int reg = first_reg(symbol) + k / width;
      if (k % width == 0 && !taken[reg]) free.push_back(static_cast<Reg>(reg));
    }
  }

  const int size = static_cast<int>(free.size());
  const std::vector<int> order = interleaved_order(size);
  std::vector<Reg> regs(size);
  for (int m = 0; m < size; ++m) regs[order[(m + cell.pci) % size]] = free[m];
  return regs;
}

std::span<const Reg> ControlLayout::phich(lte::Tti tti, lte::PhichResource resource) const {
  const std::span regs(subframes_[tti.subframe()].phich);
  const int unit = resource.group / groups_per_unit_;
  const int sequences = 2 * kElementsPerReg / groups_per_unit_;
  if (resource.group < 0 || unit >= std::ssize(regs) / kRegsPerPhich) return {};
  if (resource.sequence < 0 || resource.sequence >= sequences) return {};
  return regs.subspan(unit * kRegsPerPhich, kRegsPerPhich);
}

std::span<const Reg> ControlLayout::pdcch(lte::Tti tti, int cfi, lte::CceRange cces) const {
  if (cces.level < 1 || cces.level > kMaxAggregation) return {};
  if (cces.first < 0 || cces.first > cce_count(tti, cfi) - cces.level) return {};
  return std::span(subframes_[tti.subframe()].pdcch[cfi - 1])
      .subspan(cces.first * lte::kRegsPerCce, cces.level * lte::kRegsPerCce);
}

int ControlLayout::cce_count(lte::Tti tti, int cfi) const {
  return static_cast<int>(subframes_[tti.subframe()].pdcch[cfi - 1].size()) / lte::kRegsPerCce;
}

IndicatorCodes::IndicatorCodes(const lte::Cell& cell, lte::Tti tti) : spreading_(spreading_factor(cell)) {
  gold_sequence((tti.subframe() + 1) * (2 * cell.pci + 1) * 512 + cell.pci, sequence_);
}

PcfichSymbols IndicatorCodes::pcfich(int cfi) const {
  // Ones, but for every third bit from bit CFI - 1 on.
  constexpr std::array<uint32_t, kMaxCfi> kCodewords = {0x6DB6DB6D, 0xB6DB6DB6, 0xDB6DB6DB};
  auto bits = sequence_;
  for (int i = 0; i < kPcfichRegs; ++i) bits[i] ^= static_cast<uint8_t>(kCodewords[cfi - 1] >> (24 - 8 * i));
  PcfichSymbols symbols;
  modulate(lte::Modulation::qpsk, bits, 1, symbols);
  return symbols;
}

// §6.9.1 and §6.9.2. The sequences of Table 6.9.1-2 are Walsh codes, then the same times j.
PhichSymbols IndicatorCodes::phich_nack(lte::PhichResource resource) const {
  constexpr float kAxis = std::numbers::sqrt2_v<float> / 2;
  const Complex zero_bit(resource.sequence < spreading_ ? kAxis : -kAxis, kAxis);
  const unsigned walsh = resource.sequence % spreading_;
  const int offset = resource.group * spreading_ % kElementsPerReg;

  PhichSymbols symbols{};
  for (int reg = 0; reg < kRegsPerPhich; ++reg) {
    for (int chip = 0; chip < spreading_; ++chip) {
      const int flips = std::popcount(walsh & chip) + (bit_at(sequence_, reg * spreading_ + chip) ? 1 : 0);
      symbols[reg * kElementsPerReg + offset + chip] = static_cast<float>(1 - 2 * (flips & 1)) * zero_bit;
    }
  }
  return symbols;
}

// The PCFICH's real part, or in the second half of the sequences its imaginary part, times a Walsh code other
// than the first. So it is orthogonal to the PCFICH within each group.
PcfichSymbols IndicatorCodes::overlay_nack(const PcfichSymbols& pcfich, int sequence) const {
  const bool is_real = sequence < spreading_ - 1;
  const unsigned walsh = 1 + sequence % (spreading_ - 1);
  PcfichSymbols symbols;
  for (unsigned k = 0; k < symbols.size(); ++k) {
    const auto sign = static_cast<float>(1 - 2 * (std::popcount(walsh & k) & 1));
    symbols[k] = is_real ? Complex(sign * pcfich[k].real(), 0) : Complex(0, sign * pcfich[k].imag());
  }
  return symbols;
}

float overlay_gain(const lte::Cell& cell) { return std::pow(10.0F, cell.extensions.overlay_boost_db / 20); }

}  // namespace ebb::phy
