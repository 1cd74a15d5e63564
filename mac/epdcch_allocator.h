#pragma once

#include <optional>

#include "lte/epdcch.h"
#include "mac/ack_booking.h"
#include "mac/share.h"

namespace ebb::mac {

/// Places DCIs in one subframe's EPDCCH sets, on as few resource block groups as it can, since the rest go back
/// to the PDSCH.
class EpdcchAllocator {
 public:
  /// `usable` are the groups that no PDSCH has yet.
  EpdcchAllocator(const lte::Cell& cell, lte::Tti tti, bool special, int cfi, Rbgs usable);

  const lte::Epdcch& epdcch() const { return epdcch_; }
  /// A place for a DCI of `bits`. `ack` is where its PUCCH resources must be free, if it has any.
  std::optional<Placement> place(const Ue& ue, const Link& link, const lte::EpdcchSearch& search, int bits,
                                 float caution_db, const UplinkSubframe* ack);
  /// The groups in use. From here on no others are taken.
  Rbgs close() { return usable_ = used_rbgs_; }

 private:
  lte::Epdcch epdcch_;
  Rbgs usable_;
  Rbgs used_rbgs_ = 0;
  std::array<uint16_t, lte::kMaxPrbs> used_eregs_{};
};

/// The groups that hold a set's PRBs.
Rbgs rbgs_of(const lte::Cell& cell, const lte::EpdcchSet& set);

}  // namespace ebb::mac
