#include "phy/downlink/pdsch_layout.h"

#include <algorithm>
#include <cmath>

#include "lte/control_region.h"
#include "lte/special_subframe.h"
#include "phy/downlink/pbch.h"
#include "phy/downlink/sync_signals.h"

namespace ebb::phy {
namespace {

/// ρ_B/ρ_A (TS 36.213 Table 5.2-1).
float crs_symbol_power(const lte::Cell& cell) {
  return static_cast<float>(5 - cell.pdsch.p_b) / (cell.ports == 1 ? 5.0F : 4.0F);
}

}  // namespace

int pdsch_start_symbol(const lte::Cell& cell, int cfi, const lte::Pdsch& pdsch) {
  return pdsch.start_symbol.value_or(lte::control_symbols(cell, cfi));
}

int pdsch_end_symbol(const lte::Cell& cell, const lte::Pdsch& pdsch) {
  return pdsch.dwpts ? lte::dwpts_symbols(cell) : cell.symbols();
}

PdschLayout::PdschLayout(const lte::Cell& cell, lte::Tti tti, int cfi, const lte::Pdsch& pdsch)
    : cell_(&cell),
      pdsch_(&pdsch),
      tti_(tti),
      first_symbol_(pdsch_start_symbol(cell, cfi, pdsch)),
      end_symbol_(pdsch_end_symbol(cell, pdsch)),
      precoding_(
          pdsch_precoding(cell, pdsch.scheme, pdsch.codewords.size(), pdsch.codebook_index, pdsch.p_a_db)),
      crs_symbol_gain_(std::sqrt(crs_symbol_power(cell))) {
  for (int slot = 0; slot < 2; ++slot) {
    Bands& bands = slot_bands_[slot];
    for (int prb = 0; prb < cell.prbs; ++prb) {
      if (!pdsch.prbs[slot].contains(prb)) continue;
      const int first = prb * lte::kSubcarriersPerPrb;
      if (bands.empty() || bands.back().end != first) bands.push_back({first, first});
      bands.back().end += lte::kSubcarriersPerPrb;
    }
  }
  for_each_run([this](const ElementRun& run, const Precoding&, int) { elements_ += run.elements(); });
}

bool PdschLayout::is_usable() const {
  const auto& blocks = pdsch_->codewords;
  return elements_ > 0 && blocks.size() == codewords() &&
         std::all_of(blocks.begin(), blocks.end(), [](const lte::BlockFormat& block) {
           return block.bytes() > 0 && block.bytes() <= lte::kMaxBlockBytes;
         });
}

CodewordFormat PdschLayout::format(int codeword) const {
  const lte::BlockFormat& block = pdsch_->codewords[codeword];
  return {.block = block,
          .coded_bits = elements_ * lte::bits_per_symbol(block.modulation),
          .layers = precoding_.kind == Precoding::Kind::diversity ? 2 : 1,
          .soft_bits = pdsch_->soft_bits};
}

uint32_t PdschLayout::seed(int codeword) const {
  return pdsch_->rnti << 14 | codeword << 13 | tti_.subframe() << 9 | cell_->pci;
}

PdschLayout::Band PdschLayout::taken_centre(int symbol) const {
  bool taken = is_pbch_symbol(*cell_, tti_, symbol);
  for (const SyncPlace place : {pss_place(*cell_), sss_place(*cell_)})
    taken = taken || (place.is_in(tti_) && place.symbol == symbol);
  return taken ? Band{centre_start(*cell_), centre_start(*cell_) + kCentreSubcarriers} : Band{};
}

}  // namespace ebb::phy
