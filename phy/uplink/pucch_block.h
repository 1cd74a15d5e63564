#pragma once

#include <array>

#include "phy/dsp/fft.h"
#include "phy/dsp/grid.h"
#include "phy/uplink/kernels.h"
#include "phy/uplink/pucch_channel.h"
#include "phy/uplink/statistics.h"

namespace ebb::phy {

inline constexpr int kPucchShifts = lte::kSubcarriersPerPrb;

/// A PrbRow with the padding that the vector kernels need.
struct alignas(kAlignment) PaddedRow : std::array<Complex, kRowStride> {};

/// One received PRB pair, taken apart by cyclic shift once for all the UEs in it. The transform is unitary.
class PucchBlock {
 public:
  PucchBlock(const lte::Cell& cell, const ReferenceSignals& references);

  void load(std::span<const Grid> grids, lte::Tti tti, int pair);

  int antennas() const { return cell_.rx_antennas; }
  Complex at(int slot, int antenna, int symbol, int shift) const {
    return shifts_[slot][antenna][symbol][shift];
  }
  /// For every shift, over all antennas and a slot's first `symbols`.
  std::array<float, kRowStride> energy(int slot, int symbols) const;
  /// Σ conj(cover) × symbol, for every shift.
  PaddedRow correlate(int slot, int antenna, std::span<const Complex> cover) const;
  /// The same sum for format 3's data, with the transform precoding undone.
  PaddedRow despread(int slot, int antenna, std::span<const Complex> cover) const;

 private:
  using Rows = std::array<std::array<std::array<PaddedRow, kMaxSlotSymbols>, lte::kMaxAntennas>, 2>;

  Rows tones_{};  ///< By subcarrier, with the cell's cyclic shift taken out.
  Rows shifts_{};
  std::array<PrbRow, kPucchShifts> ramps_{};  ///< Each cyclic shift, over √12.
  lte::Cell cell_;
  const ReferenceSignals& references_;
  Fft forward_{kPucchShifts, Fft::Direction::forward};
  Fft inverse_{kPucchShifts, Fft::Direction::inverse};
};

/// The ways of combining a slot's symbols that cancel every UE in the PRB.
///
/// A UE that is off in time, or has echoes, spills into every cyclic shift, so unused shifts overstate the
/// noise. But it has one signature over the symbols, and what is orthogonal to that holds none of it on any
/// shift.
class IdleSpace {
 public:
  explicit IdleSpace(int symbols = 0);

  /// Takes a signature out of the space, unless that would leave nothing: then its shift goes unused instead.
  /// So the strongest should come first.
  void exclude(const SlotCover& signature, int shift);

  int dimensions() const { return dimensions_; }
  bool is_usable(int shift) const { return (spoilt_ >> shift & 1) == 0; }
  /// For each shift, the mean power in the space.
  std::array<float, kPucchShifts> power(const PucchBlock& block, int slot) const;

 private:
  int symbols_;
  int dimensions_;
  int spoilt_ = 0;
  std::array<ShortRow, kMaxSlotSymbols> basis_{};  ///< Orthonormal.
};

}  // namespace ebb::phy
