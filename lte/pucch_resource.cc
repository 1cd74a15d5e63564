#include "lte/pucch_resource.h"

namespace ebb::lte {

int interleaved_cce(int cell_prbs, int size, int index, int first_cce) {
  int c = 0;
  while (first_cce >= cce_block_start(cell_prbs, c + 1)) ++c;
  return (size - index - 1) * cce_block_start(cell_prbs, c) + index * cce_block_start(cell_prbs, c + 1) +
         first_cce;
}

int implicit_resource(const Cell& cell, Tti tti, Tti ack_tti, int first_cce) {
  const auto place_in = [&](const AssociationSet& set) -> std::optional<int> {
    const int* k = std::find(set.begin(), set.end(), ack_tti - tti);
    if (k == set.end()) return std::nullopt;
    return interleaved_cce(cell.prbs, set.size(), static_cast<int>(k - set.begin()), first_cce);
  };
  if (const auto legacy = place_in(association_set(cell.pattern(), ack_tti))) return *legacy + cell.pucch.n1_an;
  return place_in(eimta_association_set(cell, ack_tti)).value_or(0) + cell.pucch.nka_an;
}

int pucch_index(const Cell& cell, PucchFormat format, int resource) {
  switch (format) {
    case PucchFormat::f2:
    case PucchFormat::f2a:
    case PucchFormat::f2b:
      return resource / kSubcarriersPerPrb;
    case PucchFormat::f3:
      return resource / kFormat3ResourcesPerPrb;
    default:
      break;
  }
  const PucchConfig& pucch = cell.pucch;
  const int per_prb = format1_resources_per_prb(cell);
  const int in_mixed_prb = per_prb * pucch.n_cs_an / kSubcarriersPerPrb;
  if (resource < in_mixed_prb) return pucch.n_rb_cqi;
  return (resource - in_mixed_prb) / per_prb + pucch.n_rb_cqi + (pucch.n_cs_an > 0 ? 1 : 0);
}

}  // namespace ebb::lte
