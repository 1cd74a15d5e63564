#include "lte/resource_elements.h"

#include <bit>

#include "lte/control_region.h"
#include "lte/special_subframe.h"

namespace ebb::lte {
namespace {

/// Sets of a subframe's symbols are bit masks.
constexpr unsigned symbol_range(int first, int end) { return end > first ? (1U << end) - (1U << first) : 0; }

/// The symbols whose central 72 subcarriers go to PSS, SSS or PBCH.
unsigned central_symbols(const Cell& cell, int subframe) {
  const int slot = cell.symbols_per_slot();
  unsigned symbols = subframe == 0 ? symbol_range(slot, slot + 4) : 0;
  if (subframe % 5 == 0) symbols |= cell.is_tdd() ? 1U << (2 * slot - 1) : symbol_range(slot - 2, slot);
  if (subframe % 5 == 1 && cell.is_tdd()) symbols |= 1U << 2;
  return symbols;
}

/// Counted by half PRBs, since the centre of an odd carrier splits two PRBs.
int elements_in(const Cell& cell, Tti tti, unsigned symbols, PrbSet prbs) {
  const int slot = cell.symbols_per_slot();
  const unsigned crs = (1U | 1U << (slot - 3)) * (1U | 1U << slot);
  const auto per_half = [&](unsigned set) {
    return 6 * std::popcount(set) - cell.ports * std::popcount(set & crs);
  };

  const int elements = 2 * prbs.count() * per_half(symbols);
  const unsigned taken = symbols & central_symbols(cell, tti.subframe());
  if (taken == 0) return elements;
  const PrbSet lower_halves({(cell.prbs - 5) / 2, 6});
  const PrbSet upper_halves({(cell.prbs - 6) / 2, 6});
  return elements - ((prbs & lower_halves).count() + (prbs & upper_halves).count()) * per_half(taken);
}

unsigned data_symbols(const Cell& cell, int first, bool dwpts) {
  return symbol_range(first, dwpts ? dwpts_symbols(cell) : cell.symbols());
}

}  // namespace

int pdsch_elements(const Cell& cell, Tti tti, int cfi, bool dwpts, PrbSet prbs) {
  return elements_in(cell, tti, data_symbols(cell, control_symbols(cell, cfi), dwpts), prbs);
}

int pdsch_elements(const Cell& cell, Tti tti, int cfi, const Pdsch& pdsch) {
  const unsigned symbols =
      data_symbols(cell, pdsch.start_symbol.value_or(control_symbols(cell, cfi)), pdsch.dwpts);
  const unsigned first_slot = symbol_range(0, cell.symbols_per_slot());
  return elements_in(cell, tti, symbols & first_slot, pdsch.prbs[0]) +
         elements_in(cell, tti, symbols & ~first_slot, pdsch.prbs[1]);
}

}  // namespace ebb::lte
