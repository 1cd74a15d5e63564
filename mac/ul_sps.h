#pragma once

#include "mac/ul_grants.h"

namespace ebb::mac {

/// Uplink semi-persistent scheduling (TS 36.321 §5.10.2). A grant starts when a UE that is configured for it
/// reports data, and ends by the implicit release.
class UlSps {
 public:
  explicit UlSps(const Context& context) : context_(context), carrier_(context.carrier) {}

  /// First of all: keeps the occasions in the subframe that has just come within the ledger's reach.
  void reserve_ahead();
  /// Before the dynamic grants, so that the PRBs of a new grant are kept from them.
  void wish(const UlTargets& targets, bool may_activate);
  /// After them, since a dynamic grant takes the place of an occasion.
  void send(UlGrants& grants);

  static bool is_occasion(const Ue& ue, lte::Tti tti) { return ue.ul_sps.is_on() && ue.ul_sps.next == tti; }
  /// What came of a block's first transmission in an occasion.
  static void on_occasion(Ue& ue, bool detected);
  /// What a decoded block of an occasion held.
  static void on_block(Ue& ue, bool has_data);

 private:
  static constexpr int kMaxOccasions = lte::kMaxPuschs / 2;

  struct Occasion {
    Ue* ue = nullptr;
    UlTarget target{};
    bool is_first = false;  ///< No DCI has told the UE of the grant yet.
    ControlAllocator::Ticket ticket = ControlAllocator::kRefused;
  };

  void try_to_activate(Ue& ue, lte::Tti now, const UlTarget& target);
  void reserve(const Ue& ue, lte::Tti tti) const;
  void send(const Occasion& occasion, UlGrants& grants) const;

  Context context_;
  Carrier& carrier_;
  lte::Bounded<Occasion, 2 * kMaxOccasions> occasions_;
};

}  // namespace ebb::mac
