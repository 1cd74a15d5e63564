#include "lte/scheduling_request.h"

namespace ebb::lte {

std::optional<Periodicity> sr_periodicity(int config_index) { return periodicity_at(kSrPeriods, config_index); }

std::optional<int> sr_config_index(Periodicity periodicity) { return index_of(kSrPeriods, periodicity); }

bool is_sr_occasion(int config_index, Tti tti) {
  const auto periodicity = sr_periodicity(config_index);
  return periodicity && periodicity->is_due(tti);
}

}  // namespace ebb::lte
