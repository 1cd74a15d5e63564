#pragma once

// Where PCFICH, PHICH and PDCCH lie, and the sequences that both ends need for them (TS 36.211 §6.7 to §6.9).

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "lte/control_region.h"
#include "phy/downlink/crs.h"

namespace ebb::phy {

/// A resource element group, numbered through the control region symbol by symbol. With the CRS taken out and
/// the symbols laid end to end, group r is elements 4r to 4r + 3.
using Reg = uint16_t;
inline constexpr int kElementsPerReg = 4;
inline constexpr int kMaxCfi = 3;
inline constexpr int kPcfichRegs = 4;
inline constexpr int kRegsPerPhich = 3;
inline constexpr int kMaxCces = 88;
inline constexpr int kMaxAggregation = 8;

/// Control channels avoid the CRS of two ports, even in a cell with one (§6.2.4).
inline CrsHoles control_holes(const lte::Cell& cell, int symbol) { return {cell, lte::kMaxPorts, symbol}; }

/// The maps of every subframe and CFI, worked out once.
class ControlLayout {
 public:
  explicit ControlLayout(const lte::Cell& cell);

  /// The first group of a symbol, which may be one past the widest control region.
  int first_reg(int symbol) const { return first_reg_[symbol]; }
  /// The elements of the widest control region.
  int max_elements() const { return first_reg_.back() * kElementsPerReg; }

  const std::array<Reg, kPcfichRegs>& pcfich() const { return pcfich_; }
  /// Empty for a resource that the subframe lacks.
  std::span<const Reg> phich(lte::Tti tti, lte::PhichResource resource) const;
  /// Empty for CCEs that the subframe lacks.
  std::span<const Reg> pdcch(lte::Tti tti, int cfi, lte::CceRange cces) const;
  int cce_count(lte::Tti tti, int cfi) const;

 private:
  struct Subframe {
    std::vector<Reg> phich;                       ///< Three for each mapping unit.
    std::array<std::vector<Reg>, kMaxCfi> pdcch;  ///< By quadruplet, before interleaving.
  };

  std::vector<Reg> map_phich(const lte::Cell& cell, lte::Tti tti) const;
  std::vector<Reg> map_pdcch(const lte::Cell& cell, int symbols, std::span<const Reg> phich) const;

  int groups_per_unit_;
  std::vector<int> first_reg_;
  std::array<Reg, kPcfichRegs> pcfich_{};
  std::array<Subframe, lte::kSubframesPerFrame> subframes_;
};

using PcfichSymbols = std::array<Complex, kPcfichRegs * kElementsPerReg>;
using PhichSymbols = std::array<Complex, kRegsPerPhich * kElementsPerReg>;

/// The indicator channels of one subframe, which share a scrambling sequence.
class IndicatorCodes {
 public:
  IndicatorCodes(const lte::Cell& cell, lte::Tti tti);

  /// Coded (TS 36.212 §5.3.4), scrambled and modulated.
  PcfichSymbols pcfich(int cfi) const;
  /// What a NACK adds to its mapping unit. An ACK adds the negative.
  PhichSymbols phich_nack(lte::PhichResource resource) const;

  /// How many indicators can ride on the PCFICH.
  int overlay_sequences() const { return 2 * (spreading_ - 1); }
  /// What a NACK adds to the symbols of the PCFICH. An ACK adds the negative.
  PcfichSymbols overlay_nack(const PcfichSymbols& pcfich, int sequence) const;

 private:
  int spreading_;  ///< N_SF^PHICH
  std::array<uint8_t, kPcfichRegs> sequence_{};
};

/// The amplitude of a PCFICH that carries indicators, and of those.
float overlay_gain(const lte::Cell& cell);

constexpr uint32_t pdcch_seed(const lte::Cell& cell, lte::Tti tti) { return tti.subframe() * 512 + cell.pci; }

}  // namespace ebb::phy
