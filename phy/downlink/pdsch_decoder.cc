#include "phy/downlink/pdsch_decoder.h"

#include "phy/dsp/modulation.h"
#include "phy/dsp/scrambler.h"

namespace ebb::phy {

PdschDecoder::PdschDecoder(const lte::Cell& cell) {
  for (int codeword = 0; codeword < cell.ports; ++codeword) {
    run_[codeword] = SoftSymbols(cell.subcarriers());
    llrs_[codeword].resize(max_coded_bits(cell));
  }
}

PerCodeword<bool> PdschDecoder::decode(const PdschLayout& layout, Equalizer& equalizer,
                                       const PerCodeword<CodewordSink>& sinks) {
  if (!layout.is_usable()) return {};
  PerCodeword<Equalized> equalized{};
  lte::Bounded<int, lte::kMaxCodewords> wanted;
  for (int codeword = 0; codeword < layout.codewords(); ++codeword) {
    equalized[codeword] = run_[codeword].from(0);
    if (std::ssize(sinks[codeword].data) >= layout.format(codeword).block.bytes()) wanted.push_back(codeword);
  }
  if (wanted.empty()) return {};

  layout.for_each_run([&](const ElementRun& run, const Precoding& precoding, int offset) {
    equalizer.equalize(run, precoding, equalized);
    const int count = run.elements();
    for (const int codeword : wanted) {
      const lte::Modulation modulation = layout.format(codeword).block.modulation;
      const int bits = lte::bits_per_symbol(modulation);
      demap(modulation, std::span(run_[codeword].symbols).first(count),
            std::span(run_[codeword].snr).first(count),
            std::span(llrs_[codeword]).subspan(offset * bits, count * bits));
    }
  });

  PerCodeword<bool> passed{};
  for (const int codeword : wanted) {
    const CodewordFormat format = layout.format(codeword);
    const std::span llrs = std::span(llrs_[codeword]).first(format.coded_bits);
    descramble(layout.seed(codeword), llrs);
    passed[codeword] =
        decoder_.decode(format, llrs, sinks[codeword].soft, sinks[codeword].data.first(format.block.bytes()));
  }
  return passed;
}

}  // namespace ebb::phy
