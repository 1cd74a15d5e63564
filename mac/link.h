#pragma once

#include <array>

#include "lte/connection.h"
#include "mac/dl_harq.h"
#include "mac/dl_link.h"
#include "mac/ul_harq.h"
#include "mac/ul_link.h"

namespace ebb::mac {

struct Carrier;

/// One UE on one carrier.
struct Link {
  int place = 0;  ///< In the UE's Connection.
  Carrier* carrier = nullptr;
  Carrier* control = nullptr;  ///< The one that has its DCIs and PHICHs.
  std::array<DlLink, 2> dl{};  ///< By CSI set.
  std::array<UlLink, 2> ul{};  ///< By power-control set.
  DlHarq dl_harq{};
  UlHarq ul_harq{};

  /// The set whose estimate serves for `set`: the first, until the second has been measured.
  int measured_set(int set) const { return dl[set].has_report() ? set : 0; }
};

}  // namespace ebb::mac
