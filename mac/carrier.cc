#include "mac/carrier.h"

#include "mac/mac.h"

namespace ebb::mac {

Carrier::Carrier(const lte::Cell& cell, const Settings& settings, std::vector<int> cycle)
    : cell(cell),
      seating(this->cell, settings),
      patterns(this->cell, std::move(cycle)),
      ledger(this->cell, seating, ue_slots(settings)),
      control(this->cell, ledger) {
  for (size_t format = 0; format < dci_sizes.size(); ++format) {
    dci_sizes[format] = lte::dci_size(cell, static_cast<lte::DciFormat>(format));
  }
}

lte::PrbSet Carrier::pusch_prbs(lte::Tti tti, lte::Tti first_unplanned) {
  lte::PrbSet prbs = ledger[tti].free_prbs();
  int cfi = 3;
  while (cfi > 0 && cfi_in_use_until[cfi - 1] <= first_unplanned) --cfi;
  if (cfi == 0) return prbs;

  for (const auto* set : {&lte::association_set(cell.pattern(), tti), &lte::eimta_association_set(cell, tti)}) {
    for (const int k : *set) {
      const lte::Tti dl_tti = tti - k;
      if (dl_tti < first_unplanned || !patterns.at(dl_tti).has_downlink(dl_tti)) continue;
      const lte::CfiRange range = lte::allowed_cfis(cell, dl_tti);
      prbs -=
          ledger.implicit_prbs(dl_tti, tti, control.cce_count(dl_tti, std::clamp(cfi, range.min, range.max)));
    }
  }
  return prbs;
}

void Carrier::on_assignments(lte::Tti tti, int cfi) {
  // A larger region is forgotten soon, as it costs the PUSCH more, and any is reached again by being needed.
  constexpr int kQuietMs = 100;
  cfi_in_use_until[0] = tti + kQuietMs;
  if (cfi > 1) cfi_in_use_until[cfi - 1] = tti + lte::kSubframesPerFrame;
}

}  // namespace ebb::mac
