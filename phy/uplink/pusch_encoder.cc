#include "phy/uplink/pusch_encoder.h"

#include <cmath>

#include "phy/dsp/modulation.h"
#include "phy/dsp/scrambler.h"
#include "phy/dsp/vector_math.h"
#include "phy/uplink/control_field.h"

namespace ebb::phy {
namespace {

// Four symbols of any modulation are a whole number of bytes. These two work in such groups, and may run up to
// three symbols past the end.
constexpr int kGroup = 4;

template <int kBits>
void unpack(const uint8_t* packed, std::span<uint8_t> symbols) {
  for (uint8_t* out = symbols.data(); out < symbols.data() + symbols.size(); out += kGroup) {
    uint32_t group = 0;
#pragma GCC unroll 3
    for (int i = 0; i < kBits / 2; ++i) group = group << 8 | *packed++;
#pragma GCC unroll 4
    for (int i = 0; i < kGroup; ++i) out[i] = group >> kBits * (kGroup - 1 - i) & ((1 << kBits) - 1);
  }
}

template <int kBits>
void pack(std::span<const uint8_t> symbols, uint8_t* packed) {
  for (const uint8_t* in = symbols.data(); in < symbols.data() + symbols.size(); in += kGroup) {
    uint32_t group = 0;
#pragma GCC unroll 4
    for (int i = 0; i < kGroup; ++i) group = group << kBits | in[i];
#pragma GCC unroll 3
    for (int i = kBits / 2 - 1; i >= 0; --i) *packed++ = static_cast<uint8_t>(group >> 8 * i);
  }
}

// By Q_m / 2 - 1.
constexpr std::array kUnpack = {unpack<2>, unpack<4>, unpack<6>};
constexpr std::array kPack = {pack<2>, pack<4>, pack<6>};

}  // namespace

PuschEncoder::PuschEncoder(const lte::Cell& cell, const ReferenceSignals& references)
    : cell_(cell),
      references_(references),
      precoders_(cell, lte::kSubcarriersPerPrb, Fft::Direction::forward),
      packed_(kMaxPuschColumns * cell.subcarriers()),
      scrambling_(packed_.size()),
      stream_(packed_.size() + kGroup),
      cells_(packed_.size()),
      symbols_(cell.subcarriers()) {}

void PuschEncoder::multiplex(const PuschLayout& layout, std::span<const uint8_t> block, const lte::Bits& cqi) {
  const int symbol_bits = layout.bits_per_symbol();
  const auto unpack_symbols = kUnpack[symbol_bits / 2 - 1];
  const int cqi_symbols = layout.cqi_symbols(cqi.size());
  if (cqi_symbols > 0) {
    encode_cqi(cqi, std::span(packed_).first(packed_bytes(cqi_symbols * symbol_bits)));
    unpack_symbols(packed_.data(), std::span(stream_).first(cqi_symbols));
  }
  if (const CodewordFormat codeword = layout.codeword(cqi.size()); codeword.coded_bits > 0) {
    transport_.encode(codeword, block, std::span(packed_).first(packed_bytes(codeword.coded_bits)));
    unpack_symbols(packed_.data(), std::span(stream_).subspan(cqi_symbols, codeword.coded_bits / symbol_bits));
  }
  layout.for_each_multiplexed(
      [next = stream_.data(), cells = cells_.data()](int position) mutable { cells[position] = *next++; });
}

void PuschEncoder::encode(lte::Tti tti, const lte::Pusch& pusch, std::span<const uint8_t> block,
                          const lte::Uci& uci, float gain, Grid& grid) {
  const PuschLayout layout(cell_, pusch);
  const int symbol_bits = layout.bits_per_symbol();
  const int column_bytes = layout.rows() * symbol_bits / 8;
  const auto bits = std::span(packed_).first(layout.columns() * column_bytes);
  const uint32_t seed = pusch_seed(cell_, tti, pusch.rnti);

  multiplex(layout, block, uci.cqi);
  gold_sequence(seed, std::span(scrambling_).first(bits.size()));
  ControlField(layout.ri(), pusch.uci.ri_bits, symbol_bits, scrambling_).write(uci.ri, cells_);
  ControlField(layout.ack(), pusch.uci.ack_bits, symbol_bits, scrambling_, pusch.uci.ack_bundled)
      .write(uci.ack, cells_);
  kPack[symbol_bits / 2 - 1](std::span(cells_).first(layout.symbols()), bits.data());
  scramble(seed, bits);

  const int first = pusch.prbs.start * lte::kSubcarriersPerPrb;
  const auto symbols = std::span(symbols_).first(layout.rows());
  const float precoded_gain = gain / std::sqrt(static_cast<float>(layout.rows()));
  for (int column = 0; column < layout.columns(); ++column) {
    modulate(pusch.block.modulation, bits.subspan(column * column_bytes, column_bytes), precoded_gain, symbols);
    precoders_[pusch.prbs.count](symbols.data(), &grid.at(layout.symbol_of(column), first));
  }
  for (const int slot : {0, 1}) {
    references_.pusch(tti, slot, pusch, symbols.data());
    scale(symbols, gain, &grid.at(dmrs_symbol(cell_, slot), first));
  }
}

}  // namespace ebb::phy
