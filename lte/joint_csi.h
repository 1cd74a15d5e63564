#pragma once

// The extension `joint_csi`: one periodic report for both CSI sets of the primary cell. It has the first set's
// CQI and the second's step from it; with two ports, the rank and whether the second set's is higher; in TM4,
// one PMI.

#include <array>

#include "lte/connection.h"
#include "lte/csi.h"

namespace ebb::lte {

using CsiBySet = std::array<CsiReport, 2>;

int joint_csi_bits(const Connection& connection);
/// The second CQI is rounded down to a step, where there is one that low.
Bits pack_joint_csi(const Connection& connection, const CsiBySet& reports);
/// `bits` must have that size.
CsiBySet unpack_joint_csi(const Connection& connection, const Bits& bits);

}  // namespace ebb::lte
