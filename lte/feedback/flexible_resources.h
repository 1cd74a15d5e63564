#pragma once

// The extension `flexible_ack_resources`: where the subframes of K^A, which only adaptive UEs acknowledge in an
// uplink subframe, find their PUCCH resources.

#include "lte/connection.h"
#include "lte/control_region.h"
#include "lte/pucch_resource.h"

namespace ebb::lte {

/// Whether a subframe of the primary cell is in K^A.
inline bool is_flexible_ack(const Connection& connection, Tti tti) {
  const ServingCell& primary = connection.cells[0];
  if (!primary.adaptive) return false;
  const Tti ack = ack_tti(primary.dl_reference, tti);
  const AssociationSet& set = eimta_association_set(*primary.cell, ack);
  return std::find(set.begin(), set.end(), ack - tti) != set.end();
}

/// Whether the TPC field picks its resource.
inline bool is_explicit_ack(const Connection& connection, Tti tti) {
  return connection.extensions.flexible_ack_resources == FlexibleAckResources::explicit_ &&
         is_flexible_ack(connection, tti);
}

/// One past the last resource that the legacy window of `ack_tti` can lead to: what `stacked` has in place of
/// nka_an.
inline int stacked_offset(const Cell& cell, Tti ack_tti) {
  int end = cell.pucch.n1_an;
  for (const int k : association_set(cell.pattern(), ack_tti)) {
    const int cces = cce_count(cell, ack_tti - k, allowed_cfis(cell, ack_tti - k).max);
    end = std::max(end, implicit_resource(cell, ack_tti - k, ack_tti, cces - 1) + 1);
  }
  return end;
}

}  // namespace ebb::lte
