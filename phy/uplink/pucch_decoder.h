#pragma once

#include <vector>

#include "phy/uplink/pucch_match.h"

namespace ebb::phy {

/// All the PUCCHs of a subframe: finds each one's likeliest message, then decides whether it was sent at all.
class PucchDecoder {
 public:
  PucchDecoder(const lte::Cell& cell, const ReferenceSignals& references);

  /// The results start out cleared. An entry that is not detected still gets its likeliest bits.
  void decode(std::span<const Grid> grids, lte::Tti tti, std::span<const lte::PucchReception> receptions,
              std::span<lte::PucchResult> results);

 private:
  struct Entry {
    int index = 0;
    lte::PucchFormat format{};
    PucchMatch match{};
  };
  /// One entry's signature against every shift of one slot, scaled so that noise keeps its power.
  struct Spectrum {
    std::array<PaddedRow, lte::kMaxAntennas> rows{};
    std::array<float, kRowStride> energy{};  ///< Over the antennas.
    int shift = 0;                           ///< The entry's own.

    int at(int distance) const { return (shift + kPucchShifts + distance) % kPucchShifts; }
  };

  void measure_noise();
  void judge(const Entry& entry, lte::PucchResult& result) const;
  Spectrum spectrum(const Entry& entry, int slot) const;
  /// How much of the entry's energy in one slot other UEs may have caused by their timing, or their frequency.
  float timing_leakage(const Entry& entry, const Spectrum& spectrum) const;
  float frequency_leakage(int slot, const Spectrum& spectrum) const;
  float foreign_energy(int slot, const Spectrum& spectrum) const;
  /// Whether another UE may sit on the very next shift with the same cover.
  bool is_crowded(lte::PucchFormat format) const;

  PucchBlock block_;
  lte::Cell cell_;
  const ReferenceSignals& references_;
  std::vector<int> pairs_;  ///< By reception; negative once it is done.

  // Of the PRB pair in hand.
  std::vector<Entry> entries_;
  std::vector<const Entry*> by_energy_;
  NoiseFloor noise_{};
  std::array<std::array<float, kPucchShifts>, 2> idle_power_{};
  std::array<std::array<float, kRowStride>, 2> shift_energy_{};
  std::array<int, 2> listened_{};  ///< A bit for each shift.
};

}  // namespace ebb::phy
