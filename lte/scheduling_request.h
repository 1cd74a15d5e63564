#pragma once

#include <array>
#include <optional>

#include "lte/periodicity.h"

namespace ebb::lte {

inline constexpr std::array kSrPeriods = {5, 10, 20, 40, 80, 2, 1};  ///< In the order of their indices.

/// TS 36.213 Table 10.1.5-1; none for an index beyond it.
std::optional<Periodicity> sr_periodicity(int config_index);
/// I_SR; none for a period that the table lacks.
std::optional<int> sr_config_index(Periodicity periodicity);
bool is_sr_occasion(int config_index, Tti tti);

}  // namespace ebb::lte
