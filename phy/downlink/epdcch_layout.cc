#include "phy/downlink/epdcch_layout.h"

#include <algorithm>
#include <bit>

#include "phy/downlink/control_layout.h"

namespace ebb::phy {

EpdcchLayout::EpdcchLayout(const lte::Cell& cell) : cell_(cell) {
  for (const bool special : {false, true}) {
    if (!cell.epdcch || (special && !cell.is_tdd()) || lte::ecces_per_prb(cell, special) == 0) continue;
    for (int cfi = 1; cfi <= kMaxCfi; ++cfi) {
      // The subframe's number bears on the search spaces, not on the elements.
      Shape shape{lte::Epdcch(cell_, lte::Tti(special ? 1 : 0), special, cfi)};
      const auto pair = shape.epdcch.prb_elements();
      for (int set = 0; set < cell.epdcch->sets.size(); ++set) {
        const int ecces = shape.epdcch.ecces(set);
        for (int level = 1; level <= ecces; level *= 2) {
          std::vector<Candidate>& candidates = shape.sets[set].emplace_back();
          for (int first = 0; first < ecces; first += level)
            candidates.push_back(map_candidate(shape.epdcch, pair, {first, level, static_cast<int8_t>(set)}));
        }
      }
      shapes_[special].push_back(std::move(shape));
    }
  }
}

EpdcchLayout::Candidate EpdcchLayout::map_candidate(const lte::Epdcch& epdcch,
                                                    std::span<const lte::EpdcchElement> pair,
                                                    lte::CceRange ecces) const {
  const auto& prbs = cell_.epdcch.value().sets[ecces.set.value()].prbs;
  Candidate candidate;
  for (const lte::PrbEregs& part : epdcch.footprint(ecces)) {
    const auto index = static_cast<int>(std::find(prbs.begin(), prbs.end(), part.prb) - prbs.begin());
    for (const lte::EpdcchElement& element : pair) {
      if ((part.eregs >> element.ereg & 1) == 0) continue;
      const int branch = 2 * index + (element.second_port ? 1 : 0);
      candidate.branches |= 1U << branch;
      candidate.elements.push_back(
          {static_cast<uint16_t>(element.symbol * cell_.subcarriers() + part.prb * lte::kSubcarriersPerPrb +
                                 element.subcarrier),
           static_cast<uint8_t>(element.symbol * lte::kSubcarriersPerPrb + element.subcarrier),
           static_cast<uint8_t>(branch)});
    }
  }
  std::sort(candidate.elements.begin(), candidate.elements.end(),
            [](MappedElement a, MappedElement b) { return a.in_grid < b.in_grid; });
  return candidate;
}

EpdcchPlace EpdcchLayout::place(const EpdcchSubframe& subframe, lte::CceRange ecces, lte::Rnti c_rnti) const {
  const std::vector<Shape>& shapes = shapes_[subframe.special];
  const size_t set = static_cast<uint8_t>(ecces.set.value_or(-1));
  const auto level = static_cast<unsigned>(ecces.level);
  if (shapes.empty() || set >= lte::kMaxEpdcchSets || !std::has_single_bit(level)) return {};
  const Shape& shape = shapes[subframe.cfi - 1];
  const size_t step = std::countr_zero(level);
  const size_t index = static_cast<unsigned>(ecces.first) >> step;
  if (step >= shape.sets[set].size() || index >= shape.sets[set][step].size() || ecces.first % level != 0)
    return {};

  const Candidate& candidate = shape.sets[set][step][index];
  EpdcchPlace place{&cell_.epdcch->sets[static_cast<int>(set)], candidate.elements, candidate.branches};
  if (place.set->type == lte::EpdcchType::localized) {
    place.ports.fill(shape.epdcch.localized_port(ecces, c_rnti) - lte::kFirstEpdcchPort);
  } else {
    place.ports = {0, cell_.cyclic_prefix == lte::CyclicPrefix::normal ? 2 : 1};
  }
  return place;
}

}  // namespace ebb::phy
