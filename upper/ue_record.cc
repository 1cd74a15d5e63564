#include "upper/ue_record.h"

#include <utility>

namespace ebb::upper {

void UeRecord::add(const mac::UeStats& later) {
  const mac::UeStats earlier = std::exchange(mac, later);
  mac.dl.add_totals(earlier.dl);
  mac.ul.add_totals(earlier.ul);
}

void UeRecord::add_ended(const mac::UeStats& later) {
  add(later);
  for (mac::HarqStats* stats : {&mac.dl, &mac.ul}) {
    stats->dropped += std::exchange(stats->in_flight, 0);
    stats->oldest_ms = 0;
  }
}

}  // namespace ebb::upper
