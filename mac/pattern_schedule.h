#pragma once

#include <array>
#include <optional>
#include <vector>

#include "lte/bounded.h"
#include "lte/cell.h"
#include "mac/pattern_chooser.h"

namespace ebb::mac {

/// The patterns of one carrier, in force and to come. Each is settled before anything can be booked into one of
/// its flexible subframes, so a grant or a legacy UE's HARQ-ACK never lands in a subframe that then turns
/// downlink.
class PatternSchedule {
 public:
  /// With a `cycle`, the periods go through its configurations and nothing is chosen.
  PatternSchedule(const lte::Cell& cell, std::vector<int> cycle, bool has_prach);

  /// Where none is settled yet this is the reference, whose uplink subframes are safe under any.
  lte::Pattern at(lte::Tti tti) const;
  bool has_uplink(lte::Tti tti) const { return at(tti).has_uplink(tti); }

  /// Whether settle() is due before `tti` is planned.
  bool is_due(lte::Tti tti) const { return cell_.eimta && tti + lead_ >= settled_until_; }
  /// The start of the first period that is not settled.
  lte::Tti next_period(lte::Tti now) const;
  /// Settles it. Returns whether its pattern differs from the last.
  bool settle(lte::Tti now, PatternChooser& chooser, const Demand& demand);
  /// Keeps the PRACH in the uplink for a while, since more preambles may follow.
  void on_preamble(lte::Tti tti) { access_until_ = tti + kAccessHoldMs; }

 private:
  static constexpr int kAccessHoldMs = 100;
  /// The longest that a PRACH in a flexible subframe stays shut. With one open frame it makes an odd number of
  /// frames, so a UE that tries in every other one still meets it.
  static constexpr int kAccessGapMs = 60;
  static constexpr int kPeriodsKept = 4;
  using Offers = lte::Bounded<PatternOffer, lte::Pattern::kTddConfigs>;

  int64_t period_of(lte::Tti tti) const { return tti.count() / cell_.eimta->period_ms; }

  const lte::Cell& cell_;
  std::vector<int> cycle_;
  int lead_ = 0;
  Offers offers_;
  Offers access_offers_;  ///< Those that keep a PRACH opportunity.
  std::array<lte::Pattern, kPeriodsKept> periods_{};
  std::optional<lte::Pattern> last_{};
  lte::Tti settled_until_{};
  lte::Tti access_until_{};
  lte::Tti shut_since_{};
};

}  // namespace ebb::mac
