#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "lte/ue_config.h"

namespace ebb::rrc {

/// Bit numbers of featureGroupIndicators (TS 36.331 Table B.1-1).
enum class Feature { ack_with_csi = 2, long_drx = 5, rlc_um = 7, sps = 29 };
constexpr uint32_t feature_bit(Feature feature) { return 1U << (32 - static_cast<int>(feature)); }

/// What a UE may declare anew for FDD and for TDD.
struct ModeCapabilities {
  uint32_t features = ~0U;  ///< A UE that does not say has them all.
  bool cross_carrier = false;
  bool epdcch = false;
  bool eimta = false;
  bool csi_subframe_sets = false;
  bool power_subframe_sets = false;

  bool has(Feature feature) const { return (features & feature_bit(feature)) != 0; }
  bool operator==(const ModeCapabilities&) const = default;
};

struct SupportedBand {
  int band = 1;
  bool dl_qam256 = false;
  bool ul_qam64 = false;

  bool operator==(const SupportedBand&) const = default;
};

/// One run of contiguous carriers. Each direction has a bit for each CA bandwidth class, from A in bit 0.
struct CombinedBand {
  int band = 1;
  uint8_t dl_classes = 0;
  uint8_t ul_classes = 0;

  bool operator==(const CombinedBand&) const = default;
};

struct BandCombination {
  lte::Bounded<CombinedBand, lte::kMaxCarriers> bands{};  ///< The first five, of a longer one.
  bool simultaneous_rx_tx = false;

  bool operator==(const BandCombination&) const = default;
};

/// What ebb needs of UE-EUTRA-Capability. It is some 20 kB, so keep what fit() makes of it.
struct Capabilities {
  int release = 8;
  int category = 4;  ///< The highest of 1 to 12 that it declares.
  ModeCapabilities fdd{};
  ModeCapabilities tdd{};
  lte::Bounded<SupportedBand, 64> bands{};
  lte::Bounded<BandCombination, 128> combinations{};
  lte::Bounded<BandCombination, 256> added_combinations{};  ///< Those of Release 11's second list.
  /// It aggregates TDD configurations where one's downlink subframes hold the other's, and where they do not.
  bool nested_tdd_configs = false;
  bool crossed_tdd_configs = false;

  const ModeCapabilities& in(const lte::Cell& cell) const { return cell.is_tdd() ? tdd : fdd; }
  bool operator==(const Capabilities&) const = default;
};

/// As much of `offer` as this UE can do on these cells, with a HARQ-ACK mode that the standard allows for it.
///
/// The UE decides `category` and `half_duplex`. `offer.ul_qam64` must be Broadcast::ul_qam64, since no UE can
/// be told otherwise. The result's `release` names the rules that the UE is run by: 12 only if it follows eIMTA
/// or no cell has that, and below 10 if it selects channels by the tables of Release 8.
lte::UeProfile fit(const lte::UeProfile& offer, const Capabilities& capabilities,
                   std::span<const lte::Cell> cells);

}  // namespace ebb::rrc
