#include "phy/downlink/pdsch_encoder.h"

#include "phy/dsp/modulation.h"
#include "phy/dsp/scrambler.h"

namespace ebb::phy {
namespace {

/// So many symbols of any modulation fill whole bytes.
constexpr int kSymbolGroup = 4;

}  // namespace

PdschEncoder::PdschEncoder(const lte::Cell& cell) : mapper_(cell) {
  for (int codeword = 0; codeword < cell.ports; ++codeword) {
    bits_[codeword].resize(packed_bytes(max_coded_bits(cell)));
    symbols_[codeword].resize(cell.subcarriers() + kSymbolGroup);
  }
}

void PdschEncoder::encode(const PdschLayout& layout, const PerCodeword<std::span<const uint8_t>>& blocks,
                          PerPort<Grid>& grids) {
  for (int codeword = 0; codeword < layout.codewords(); ++codeword) {
    const CodewordFormat format = layout.format(codeword);
    const std::span bits = std::span(bits_[codeword]).first(packed_bytes(format.coded_bits));
    coder_.encode(format, blocks[codeword], bits);
    scramble(layout.seed(codeword), bits);
  }

  layout.for_each_run([&](const ElementRun& run, const Precoding& precoding, int offset) {
    const int lead = offset % kSymbolGroup;  // A run may start inside a byte.
    PerCodeword<const Complex*> symbols{};
    for (int codeword = 0; codeword < layout.codewords(); ++codeword) {
      const lte::Modulation modulation = layout.format(codeword).block.modulation;
      modulate(modulation,
               std::span(bits_[codeword]).subspan((offset - lead) * lte::bits_per_symbol(modulation) / 8), 1,
               std::span(symbols_[codeword]).first(lead + run.elements()));
      symbols[codeword] = &symbols_[codeword][lead];
    }
    mapper_.map(run, precoding, symbols, grids);
  });
}

}  // namespace ebb::phy
