#pragma once

#include "mac/dl_booking.h"

namespace ebb::mac {

/// Downlink semi-persistent scheduling (TS 36.321 §5.10.1). A grant starts when a UE that is configured for it
/// has data, and ends after some empty occasions.
class DlSps {
 public:
  explicit DlSps(const Context& context) : context_(context), carrier_(context.carrier) {}

  /// Comes first in a subframe: the PRBs of an occasion cannot move.
  void wish();
  void send();
  /// The UE is in an occasion, and so gets nothing else.
  static bool is_occasion(const Ue& ue, lte::Tti now) { return ue.dl_sps.is_on() && ue.dl_sps.next == now; }
  /// After every other part has seen the subframe, whether it was sent or not.
  void end_subframe();

 private:
  static constexpr int kMaxOccasions = 12;

  struct Occasion {
    Ue* ue = nullptr;
    DlOpening opening{};
    ControlAllocator::Ticket ticket = ControlAllocator::kRefused;
  };

  void try_to_activate(Ue& ue);
  void send(const Occasion& occasion);

  Context context_;
  Carrier& carrier_;
  lte::Bounded<Occasion, kMaxOccasions> occasions_;
};

}  // namespace ebb::mac
