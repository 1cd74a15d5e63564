#pragma once

// Operating bands and channel numbers (TS 36.101 §5.5 to §5.7).

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "lte/cell.h"

namespace ebb::lte {

struct Bandwidth {
  double mhz = 0;
  int prbs = 0;
};
/// Table 5.6-1, in the order of the MIB's values.
inline constexpr std::array<Bandwidth, 6> kBandwidths = {
    {{1.4, 6}, {3, 15}, {5, 25}, {10, 50}, {15, 75}, {20, 100}}};

/// A row of Table 5.7.3-1. In TDD the uplink's figures are the downlink's.
struct Band {
  int number = 0;
  Duplex duplex = Duplex::tdd;
  int dl_low_khz = 0;    ///< F_DL_low
  int first_earfcn = 0;  ///< N_Offs-DL
  int last_earfcn = 0;
  int ul_low_khz = 0;
  int ul_channels = 0;  ///< Fewer than the downlink's in a few bands.
};

/// The bands that have an uplink.
std::span<const Band> bands();
/// The band of a downlink EARFCN.
std::optional<Band> band_of(int earfcn);
/// 0 if its EARFCN is in no band.
inline int band_number(const Cell& cell) { return band_of(cell.earfcn).value_or(Band{}).number; }

struct CarrierFrequencies {
  int64_t dl_hz = 0;
  int64_t ul_hz = 0;  ///< At the band's default spacing.
};
/// None for an EARFCN of no band, or with no uplink to pair with.
std::optional<CarrierFrequencies> frequencies_of(int earfcn);
/// Whether a carrier of `prbs` PRBs, centred on this EARFCN, stays inside its band.
bool fits_band(int earfcn, int prbs);

}  // namespace ebb::lte
