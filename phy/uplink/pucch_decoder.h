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
  /// One resource in the PRB pair in hand.
  struct Entry {
    int index = 0;  ///< Of its reception.
    int part = 0;
    lte::PucchFormat format{};
    PucchSlots slots{};
    PucchMatch match{};
  };
  /// What the PRB pairs of a reception say besides its message.
  struct Evidence {
    NoiseFloor noise{};  ///< Summed over the parts, like the others.
    float leakage = 0;
    SlopeEstimate slope{};
    int parts = 0;
  };
  /// A reception of two parts, which is matched once both have been seen.
  struct Wide {
    PucchObservations observations{};
    Evidence evidence{};
  };
  /// One entry's signature against every shift of one slot, scaled so that noise keeps its power.
  struct Spectrum {
    std::array<PaddedRow, lte::kMaxAntennas> rows{};
    std::array<float, kRowStride> energy{};  ///< Over the antennas.
    int shift = 0;                           ///< The entry's own.

    int at(int distance) const { return (shift + kPucchShifts + distance) % kPucchShifts; }
  };

  /// Fills entries_ with all that lies in this pair.
  void gather(lte::Tti tti, std::span<const lte::PucchReception> receptions, int pair);
  void measure_noise();
  void add_evidence(const Entry& entry, Evidence& evidence) const;
  bool stands_out(const Entry& entry, const Evidence& evidence) const;
  void conclude(const Entry& entry, const Evidence& evidence, lte::PucchResult& result) const;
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
  // By reception.
  std::vector<std::array<int, kMaxPucchParts>> pairs_;  ///< Negative where there is no such part.
  std::vector<Wide> wide_;

  // Of the PRB pair in hand.
  std::vector<Entry> entries_;
  std::vector<const Entry*> by_energy_;
  NoiseFloor noise_{};
  std::array<std::array<float, kPucchShifts>, 2> idle_power_{};
  std::array<std::array<float, kRowStride>, 2> shift_energy_{};
  std::array<int, 2> listened_{};  ///< A bit for each shift.
};

}  // namespace ebb::phy
