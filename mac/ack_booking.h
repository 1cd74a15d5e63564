#pragma once

// Finds and books the PUCCH resources that an assignment can lead to.

#include <optional>

#include "lte/epdcch.h"
#include "mac/ledger.h"
#include "mac/ue.h"

namespace ebb::mac {

/// Where a DCI goes.
struct Placement {
  lte::CceRange cces{};
  lte::SearchSpace space = lte::SearchSpace::common;
  // On an EPDCCH, what finding its twin takes.
  const lte::Epdcch* epdcch = nullptr;
  lte::EpdcchSearch search{};
};

struct AckFit {
  lte::AckItem item{};
  std::optional<int> tpc{};  ///< The field, where it picks a resource.
  int aro = 0;
  int aro_offset = 0;                 ///< What that field stands for.
  std::optional<int> picked_field{};  ///< Set if the rest of the window has to pick the same.
};

/// The DCI fields with which an assignment of `link` in `now` leads only to free resources of
/// `uplink`.
std::optional<AckFit> fit_ack(const UplinkSubframe& uplink, const Ue& ue, const Link& link, lte::Tti now,
                              const Placement& placement);

/// Whether the UE's window can take one more assignment, as far as that does not depend on the CCEs.
bool can_acknowledge(const UplinkSubframe& uplink, const Ue& ue, const Link& link, lte::Tti now);

/// Adds the item to the UE's window, and returns its index there.
int book_ack(UplinkSubframe& uplink, const Ue& ue, const AckFit& fit);

}  // namespace ebb::mac
