#include "sim/audit/books.h"

namespace ebb::sim::audit {

void audit_grant(Books& books, lte::Tti tti, const Message& grant) {
  const lte::Rnti rnti = grant.rnti;
  const lte::Dci& dci = grant.dci;
  if (grant.is_release()) {
    books.ue(rnti)->ul_sps_start.reset();
    return;
  }
  const int config = books.terms(rnti, grant.carrier).ul_reference;
  auto subframes = granted_subframes(config, tti, dci.ul_index);
  OwedPusch owed{.asked = tti,
                 .prbs = range_of(books.cells[grant.carrier].prbs, static_cast<int>(dci.allocation.value))};
  if (config != 0 && config != kFdd) owed.ul_dai = dci.dai + 1;

  // The extension: an odd cyclic shift makes the field a DAI, for the later subframe that carries HARQ-ACK.
  if (config == 0 && books.extensions(rnti).ul_dai_in_config0 && dci.dmrs_field % 2 == 1) {
    const auto& carriers = books.profile(rnti).carriers;
    for (const lte::Tti candidate : granted_subframes(config, tti, 3)) {
      if (std::all_of(carriers.begin(), carriers.end(),
                      [&](int carrier) { return books.window(rnti, carrier, candidate).empty(); })) {
        continue;
      }
      subframes = {candidate};
      owed.ul_dai = dci.ul_index + 1;
    }
  }

  books.require(!subframes.empty(), Check::grant_timing, tti, rnti, "a grant that names no uplink subframe");
  for (const lte::Tti granted : subframes) {
    books.require(books.sheet(granted, grant.carrier).puschs.try_emplace(rnti, owed).second,
                  Check::grant_timing, tti, rnti, "two grants for one subframe");
    if (grant.is_semi_persistent()) books.ue(rnti)->ul_sps_start = granted;
  }
}

}  // namespace ebb::sim::audit
