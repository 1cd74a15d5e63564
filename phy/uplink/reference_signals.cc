#include "phy/uplink/reference_signals.h"

#include "phy/dsp/scrambler.h"
#include "phy/dsp/vector_math.h"

namespace ebb::phy {
namespace {

// n_DMRS^(2) by the field of DCI 0, and n_DMRS^(1) by cyclicShift (Tables 5.5.2.1.1-1 and -2).
constexpr std::array kShiftOfField = {0, 6, 3, 4, 2, 8, 10, 9};
constexpr std::array kShiftOfCell = {0, 2, 3, 4, 6, 8, 9, 10};

/// c(n) for a whole frame, at eight bits a symbol.
class HoppingPattern {
 public:
  explicit HoppingPattern(int seed) { gold_sequence(seed, bits_); }

  int bit(int n) const { return bit_at(bits_, n); }
  /// Σ c(8n + i)·2^i
  uint8_t octet(int n) const {
    int value = 0;
    for (int i = 0; i < 8; ++i) value |= bit(8 * n + i) << i;
    return static_cast<uint8_t>(value);
  }

 private:
  std::array<uint8_t, 2 * lte::kSubframesPerFrame * kMaxSlotSymbols> bits_{};
};

}  // namespace

ReferenceSignals::ReferenceSignals(const lte::Cell& cell) : symbols_per_slot_(cell.symbols_per_slot()) {
  const lte::PuschConfig& config = cell.pusch;
  const int pusch_pattern = (cell.pci + config.group_assignment) % kSequenceGroups;  // f_ss^PUSCH
  const HoppingPattern groups(cell.pci / kSequenceGroups);
  const HoppingPattern pusch(cell.pci / kSequenceGroups * 32 + pusch_pattern);
  const HoppingPattern pucch(cell.pci);

  for (int n = 0; n < kSlots; ++n) {
    Slot& slot = slots_[n];
    const int hop = config.group_hopping ? groups.octet(n) : 0;
    slot.pusch_group = (hop + pusch_pattern) % kSequenceGroups;
    slot.pucch_group = (hop + cell.pci) % kSequenceGroups;
    slot.number = config.sequence_hopping && !config.group_hopping ? pusch.bit(n) : 0;
    slot.pusch_shift = kShiftOfCell[config.cyclic_shift] + pusch.octet(symbols_per_slot_ * n);
    for (int l = 0; l < symbols_per_slot_; ++l) slot.pucch_shifts[l] = pucch.octet(symbols_per_slot_ * n + l);
    bases_->write({.group = slot.pucch_group}, slot.pucch_base);
  }
}

void ReferenceSignals::pusch(lte::Tti tti, int slot, const lte::Pusch& pusch, Complex* sequence) const {
  const Slot& hops = at(tti, slot);
  const int shift = (hops.pusch_shift + kShiftOfField[pusch.dmrs_field & 7]) % 12;
  write(hops.pusch_group, hops.number, shift / 12.0,
        std::span(sequence, pusch.prbs.count * lte::kSubcarriersPerPrb));
}

void ReferenceSignals::srs(lte::Tti tti, const lte::Srs& srs, Complex* sequence) const {
  const Slot& hops = at(tti, srs.symbol / symbols_per_slot_);
  write(hops.pucch_group, hops.number, static_cast<double>(srs.cyclic_shift) / kSrsShifts,
        std::span(sequence, srs.prbs.count * lte::kSubcarriersPerPrb / 2));
}

void ReferenceSignals::write(int group, int number, double shift_turns, std::span<Complex> sequence) const {
  const bool has_two_sequences = sequence.size() >= 6 * lte::kSubcarriersPerPrb;
  bases_->write({group, has_two_sequences ? number : 0}, sequence);
  rotate(sequence, 0, shift_turns, sequence.data());
}

}  // namespace ebb::phy
