#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "lte/uplink.h"
#include "phy/uplink/base_sequence.h"

namespace ebb::phy {

inline constexpr int kMaxSlotSymbols = 7;
inline constexpr int kSrsShifts = 8;

/// A value for each subcarrier of a PRB, or for each of its cyclic shifts.
using PrbRow = std::array<Complex, lte::kSubcarriersPerPrb>;

/// The symbol of the subframe that holds the PUSCH DMRS of slot 0 or 1 (TS 36.211 §5.5.2.1.2).
constexpr int dmrs_symbol(const lte::Cell& cell, int slot) { return (slot + 1) * cell.symbols_per_slot() - 4; }

/// exp(2πj·n/12), for any n ≥ 0.
inline Complex twelfth_turns(int n) {
  constexpr float kRoot = 0.8660254F;
  static constexpr std::array<float, 15> kSine = {0,      0.5F, kRoot,  1,     kRoot, 0.5F, 0,    -0.5F,
                                                  -kRoot, -1,   -kRoot, -0.5F, 0,     0.5F, kRoot};
  return {kSine[n % 12 + 3], kSine[n % 12]};
}

/// A cell's uplink reference signals (TS 36.211 §5.5), with its hopping patterns worked out once. `slot` is 0
/// or 1, and `symbol` counts within the slot.
class ReferenceSignals {
 public:
  explicit ReferenceSignals(const lte::Cell& cell);

  /// Writes 12 values for each PRB.
  void pusch(lte::Tti tti, int slot, const lte::Pusch& pusch, Complex* sequence) const;
  /// Writes 6 values for each PRB.
  void srs(lte::Tti tti, const lte::Srs& srs, Complex* sequence) const;

  /// The base sequence of PUCCH, before any cyclic shift.
  const PrbRow& pucch_base(lte::Tti tti, int slot) const { return at(tti, slot).pucch_base; }
  /// n_cs^cell (§5.4).
  int pucch_shift(lte::Tti tti, int slot, int symbol) const { return at(tti, slot).pucch_shifts[symbol]; }

 private:
  struct Slot {
    int pusch_group = 0;
    int pucch_group = 0;  ///< Also that of SRS.
    int number = 0;       ///< v, for sequences of six PRBs and more.
    int pusch_shift = 0;  ///< n_DMRS^(1) + n_PN
    std::array<uint8_t, kMaxSlotSymbols> pucch_shifts{};
    PrbRow pucch_base{};
  };
  static constexpr int kSlots = 2 * lte::kSubframesPerFrame;

  const Slot& at(lte::Tti tti, int slot) const { return slots_[2 * tti.subframe() + slot]; }
  void write(int group, int number, double shift_turns, std::span<Complex> sequence) const;

  const BaseSequences* bases_ = &BaseSequences::shared();
  int symbols_per_slot_;
  std::array<Slot, kSlots> slots_{};
};

}  // namespace ebb::phy
