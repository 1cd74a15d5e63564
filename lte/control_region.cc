#include "lte/control_region.h"

#include <algorithm>
#include <array>
#include <string_view>

namespace ebb::lte {
namespace {

constexpr int kPcfichRegs = 4;
constexpr int kRegsPerPhichUnit = 3;

/// These have the PSS in their third symbol, whether they are special or not.
bool has_short_control(const Cell& cell, Tti tti) { return cell.is_tdd() && tti.subframe() % 5 == 1; }

/// Mapping units: with the extended prefix, two groups share one.
int phich_units(const Cell& cell) { return (static_cast<int>(cell.phich.ng) * cell.prbs + 47) / 48; }

}  // namespace

int phich_symbols(const Cell& cell, Tti tti) {
  if (cell.phich.duration == PhichDuration::normal) return 1;
  return has_short_control(cell, tti) ? 2 : 3;
}

CfiRange allowed_cfis(const Cell& cell, Tti tti) {
  const int extra = control_symbols(cell, 0);
  return {std::max(1, phich_symbols(cell, tti) - extra), has_short_control(cell, tti) ? 2 - extra : 3};
}

int phich_groups_per_unit(const Cell& cell) {
  return phich_units(cell) * (cell.cyclic_prefix == CyclicPrefix::normal ? 1 : 2);
}

int phich_factor(Pattern sib1, Tti tti) {
  static constexpr std::array<std::string_view, Pattern::kTddConfigs + 1> kFactors = {
      "2100021000", "0100101001", "0001000010", "1000000011",
      "0000000011", "0000000010", "1100011001", "1111111111"};
  return kFactors[sib1.index()][tti.subframe()] - '0';
}

int phich_groups(const Cell& cell, Tti tti) {
  return phich_factor(cell.pattern(), tti) * phich_groups_per_unit(cell);
}

int phich_regs(const Cell& cell, Tti tti) {
  return phich_factor(cell.pattern(), tti) * phich_units(cell) * kRegsPerPhichUnit;
}

int pdcch_regs(const Cell& cell, Tti tti, int cfi) {
  // A symbol has three groups a PRB, or two if it holds reference signals (TS 36.211 §6.2.4).
  const int symbols = control_symbols(cell, cfi);
  const int with_crs = symbols == 4 && cell.cyclic_prefix == CyclicPrefix::extended ? 2 : 1;
  return std::max(0, (3 * symbols - with_crs) * cell.prbs - kPcfichRegs - phich_regs(cell, tti));
}

int cce_count(const Cell& cell, Tti tti, int cfi) { return pdcch_regs(cell, tti, cfi) / kRegsPerCce; }

PhichResource phich_resource(const Cell& cell, Pattern timing, Tti pusch_tti, int first_prb, int dmrs_field) {
  const int groups = phich_groups_per_unit(cell);
  const int sequences = cell.cyclic_prefix == CyclicPrefix::normal ? 8 : 4;
  const bool second_set = timing == Pattern(0) && pusch_tti.subframe() % 5 == 4;  // I_PHICH
  return {(first_prb + dmrs_field) % groups + (second_set ? groups : 0),
          (first_prb / groups + dmrs_field) % sequences};
}

}  // namespace ebb::lte
