// Where ECCEs lie.

#include "lte/epdcch.h"

#include <algorithm>
#include <bit>

#include "lte/control_region.h"
#include "lte/special_subframe.h"

namespace ebb::lte {
namespace {

/// The subcarriers of one symbol that hold DMRS, a bit for each.
unsigned dmrs_subcarriers(const Cell& cell, bool special, int symbol) {
  if (cell.cyclic_prefix == CyclicPrefix::extended) {
    if (symbol == 4 || symbol == 5) return 0b0100'1001'0010;
    return !special && symbol >= 10 ? 0b1001'0010'0100 : 0;
  }
  const int dwpts = dwpts_symbols(cell);
  const unsigned symbols = !special                    ? 0b11'0000'0110'0000
                           : dwpts == 9 || dwpts == 10 ? 0b00'0000'0110'1100
                                                       : 0b00'0110'0000'1100;
  return (symbols >> symbol & 1) != 0 ? 0b1100'0110'0011 : 0;
}

/// The same for the CRS of the cell's ports (TS 36.211 §6.10.1.2).
unsigned crs_subcarriers(const Cell& cell, int symbol) {
  const int in_slot = symbol % cell.symbols_per_slot();
  if (in_slot != 0 && in_slot != cell.symbols_per_slot() - 3) return 0;
  if (cell.ports == 2) return 0b0010'0100'1001U << cell.pci % 3;
  return 0b0000'0100'0001U << (cell.pci + (in_slot == 0 ? 0 : 3)) % 6;
}

/// Numbers every element but the DMRS, and visits those that are left by the control region and the CRS.
template <class Visit>
void for_each_element(const Cell& cell, bool special, int start_symbol, Visit visit) {
  const int symbols = special ? dwpts_symbols(cell) : cell.symbols();
  int number = 0;
  for (int symbol = 0; symbol < symbols; ++symbol) {
    const unsigned dmrs = dmrs_subcarriers(cell, special, symbol);
    const unsigned taken = symbol < start_symbol ? ~0U : crs_subcarriers(cell, symbol);
    for (int subcarrier = 0; subcarrier < kSubcarriersPerPrb; ++subcarrier) {
      if ((dmrs >> subcarrier & 1) != 0) continue;
      if ((taken >> subcarrier & 1) == 0) {
        visit(EpdcchElement{static_cast<uint8_t>(symbol), static_cast<uint8_t>(subcarrier),
                            static_cast<uint8_t>(number % kEregsPerPrb), number / kEregsPerPrb % 2 == 1});
      }
      ++number;
    }
  }
}

}  // namespace

bool overlaps(const Footprint& a, const Footprint& b) {
  return std::any_of(a.begin(), a.end(), [&](const PrbEregs& one) {
    return std::any_of(b.begin(), b.end(), [&](const PrbEregs& other) {
      return one.prb == other.prb && (one.eregs & other.eregs) != 0;
    });
  });
}

PrbSet prbs_of(const Footprint& footprint) {
  PrbSet prbs;
  for (const PrbEregs& part : footprint) prbs.insert(part.prb);
  return prbs;
}

// TS 36.211 Table 6.8A.1-1.
int ecces_per_prb(const Cell& cell, bool special) {
  const bool normal = cell.cyclic_prefix == CyclicPrefix::normal;
  if (!special) return normal ? 4 : 2;
  const int symbols = dwpts_symbols(cell);
  return symbols < 6 ? 0 : normal && symbols >= 11 ? 4 : 2;
}

bool is_epdcch_subframe(const Cell& cell, Tti tti, bool special) {
  return cell.epdcch && (cell.epdcch->subframes >> tti.subframe() & 1) != 0 && ecces_per_prb(cell, special) > 0;
}

Epdcch::Epdcch(const Cell& cell, Tti tti, bool special, int cfi)
    : cell_(&cell),
      tti_(tti),
      special_(special),
      start_symbol_(cell.epdcch->start_symbol.value_or(control_symbols(cell, cfi))),
      per_prb_(ecces_per_prb(cell, special)) {
  for_each_element(cell, special, start_symbol_, [this](const EpdcchElement& element) {
    ++ereg_elements_[element.ereg];
    ++prb_elements_;
  });
}

Bounded<EpdcchElement, 144> Epdcch::prb_elements() const {
  Bounded<EpdcchElement, 144> elements;
  for_each_element(*cell_, special_, start_symbol_,
                   [&](const EpdcchElement& element) { elements.push_back(element); });
  return elements;
}

Footprint Epdcch::footprint(CceRange ecces) const {
  const EpdcchSet& set = cell_->epdcch->sets[ecces.set.value_or(0)];
  const int prbs = set.prbs.size();
  const int per_ecce = kEregsPerPrb / per_prb_;
  const int stride = std::max(1, prbs / per_ecce);
  const bool localized = set.type == EpdcchType::localized;
  // A set has 2, 4 or 8 PRB pairs, and a pair 2 or 4 ECCEs, so masks and shifts do the dividing.
  const int divide = std::countr_zero(static_cast<unsigned>(localized ? per_prb_ : prbs));
  std::array<unsigned, Footprint::capacity()> eregs{};
  for (int ecce = ecces.first; ecce < ecces.first + ecces.level; ++ecce) {
    const int first = localized ? ecce & (per_prb_ - 1) : ecce >> divide;
    for (int j = 0; j < per_ecce; ++j) {
      eregs[(localized ? ecce >> divide : ecce + j * stride) & (prbs - 1)] |= 1U << (first + j * per_prb_);
    }
  }
  Footprint footprint;
  for (int i = 0; i < prbs; ++i) {
    if (eregs[i] != 0) footprint.push_back({set.prbs[i], static_cast<uint16_t>(eregs[i])});
  }
  return footprint;
}

int Epdcch::elements(CceRange ecces) const {
  int count = 0;
  for (const PrbEregs& part : footprint(ecces)) {
    for (unsigned eregs = part.eregs; eregs != 0; eregs &= eregs - 1)
      count += ereg_elements_[std::countr_zero(eregs)];
  }
  return count;
}

// TS 36.211 Table 6.8A.5-1.
int Epdcch::localized_port(CceRange ecces, Rnti c_rnti) const {
  const int place = ecces.first % per_prb_ + c_rnti % std::min(ecces.level, per_prb_);  // n′
  const bool skips_108 = per_prb_ == 2 && cell_->cyclic_prefix == CyclicPrefix::normal;
  return kFirstEpdcchPort + (skips_108 ? 2 * place : place);
}

}  // namespace ebb::lte
