#pragma once

#include "lte/downlink.h"
#include "phy/coding/transport.h"
#include "phy/downlink/element_mapper.h"

namespace ebb::phy {

/// All that both ends derive from a PDSCH's description: its elements in the order of mapping (TS 36.211
/// §6.3.5), their precoding and power, and the coding and scrambling of its codewords.
class PdschLayout {
 public:
  /// `cell` and `pdsch` must outlive the layout.
  PdschLayout(const lte::Cell& cell, lte::Tti tti, int cfi, const lte::Pdsch& pdsch);

  /// On each layer.
  int elements() const { return elements_; }
  int codewords() const { return precoding_.codewords(); }
  /// False if there are no elements, or a codeword has no block.
  bool is_usable() const;
  CodewordFormat format(int codeword) const;
  /// c_init (§6.3.1).
  uint32_t seed(int codeword) const;

  /// Calls visit(run, precoding, offset), where `offset` counts the elements of the runs before.
  template <class Visitor>
  void for_each_run(Visitor visit) const {
    int offset = 0;
    for (int symbol = first_symbol_; symbol < end_symbol_; ++symbol) {
      const CrsHoles holes(*cell_, cell_->ports, symbol);
      Precoding precoding = precoding_;
      if (!holes.empty()) precoding.gain *= crs_symbol_gain_;
      const auto add = [&](int first, int end) {
        if (first >= end) return;
        const ElementRun run{symbol, first, end - first, holes};
        visit(run, precoding, offset);
        offset += run.elements();
      };
      const Band taken = taken_centre(symbol);
      for (const Band& band : slot_bands_[symbol / cell_->symbols_per_slot()]) {
        add(band.first, std::min(band.end, taken.first));
        add(std::max(band.first, taken.end), band.end);
      }
    }
  }

 private:
  /// Subcarriers.
  struct Band {
    int first = 0;
    int end = 0;
  };
  using Bands = lte::Bounded<Band, lte::kMaxPrbs / 2 + 1>;

  /// What PSS, SSS or PBCH take of a symbol: if nothing, then none at its lower edge.
  Band taken_centre(int symbol) const;

  const lte::Cell* cell_;
  const lte::Pdsch* pdsch_;
  lte::Tti tti_;
  int first_symbol_;
  int end_symbol_;
  Precoding precoding_;
  float crs_symbol_gain_;
  std::array<Bands, 2> slot_bands_{};
  int elements_ = 0;
};

/// No codeword has more.
constexpr int max_coded_bits(const lte::Cell& cell) {
  return cell.symbols() * cell.subcarriers() * lte::bits_per_symbol(lte::Modulation::qam256);
}

int pdsch_start_symbol(const lte::Cell& cell, int cfi, const lte::Pdsch& pdsch);
/// One past the last symbol of a PDSCH.
int pdsch_end_symbol(const lte::Cell& cell, const lte::Pdsch& pdsch);

}  // namespace ebb::phy
