#pragma once

// The primary and secondary synchronisation signals (TS 36.211 §6.11).

#include <array>
#include <cstdint>

#include "lte/cell.h"
#include "phy/dsp/complex.h"

namespace ebb::phy {

/// PSS, SSS and PBCH have the six PRBs at the centre to themselves.
inline constexpr int kCentrePrbs = 6;
inline constexpr int kCentreSubcarriers = kCentrePrbs * lte::kSubcarriersPerPrb;
constexpr int centre_start(const lte::Cell& cell) { return (cell.subcarriers() - kCentreSubcarriers) / 2; }

inline constexpr int kSyncLength = 62;
/// The empty subcarriers on either side of a synchronisation signal.
inline constexpr int kSyncGuard = (kCentreSubcarriers - kSyncLength) / 2;
inline constexpr int kSubframesPerHalfFrame = lte::kSubframesPerFrame / 2;

/// A PCI is 3·N_ID^(1) + N_ID^(2): a group, which the SSS names, and a sector, which the PSS names.
inline constexpr int kSectors = 3;
inline constexpr int kCellGroups = 168;

/// Where in each half frame a signal is sent.
struct SyncPlace {
  int subframe = 0;
  int symbol = 0;

  constexpr bool is_in(lte::Tti tti) const { return tti.subframe() % kSubframesPerHalfFrame == subframe; }
};

constexpr SyncPlace pss_place(const lte::Cell& cell) {
  return cell.is_tdd() ? SyncPlace{1, 2} : SyncPlace{0, cell.symbols_per_slot() - 1};
}
constexpr SyncPlace sss_place(const lte::Cell& cell) {
  return {0, cell.is_tdd() ? cell.symbols() - 1 : cell.symbols_per_slot() - 2};
}

using SyncSequence = std::array<Complex, kSyncLength>;

SyncSequence pss_sequence(int sector);
/// Bit n is set where d(n) is -1. `half_frame` is 0 or 1.
uint64_t sss_signs(int pci, int half_frame);
SyncSequence sss_sequence(int pci, int half_frame);

}  // namespace ebb::phy
