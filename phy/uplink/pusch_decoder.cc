#include "phy/uplink/pusch_decoder.h"

#include <cmath>
#include <cstring>

#include "phy/dsp/modulation.h"
#include "phy/dsp/scrambler.h"
#include "phy/dsp/vector_math.h"
#include "phy/uplink/control_field.h"
#include "phy/uplink/kernels.h"

namespace ebb::phy {
namespace {

/// A cell of the interleaver is moved as one word of this size, of which the next cell overwrites the surplus.
constexpr int kCellBytes = 8;

/// Neither a channel of zero nor a perfect one may divide by zero.
float limit_error(float error) { return error < 0.999F ? std::max(error, 1e-6F) : 0.999F; }

}  // namespace

PuschDecoder::PuschDecoder(const lte::Cell& cell, const ReferenceSignals& references)
    : cell_(cell),
      estimator_(cell, references),
      deprecoders_(cell, lte::kSubcarriersPerPrb, Fft::Direction::inverse),
      equalised_(cell.subcarriers()),
      symbols_(cell.subcarriers()),
      scrambling_(kMaxPuschColumns * cell.subcarriers()),
      llrs_(scrambling_.size() * lte::bits_per_symbol(lte::Modulation::qam64) + kCellBytes),
      multiplexed_(llrs_.size()) {}

float PuschDecoder::demodulate(std::span<const Grid> grids, const lte::Pusch& pusch, const PuschLayout& layout,
                               lte::SymbolSample& sample) {
  const PuschChannel& channel = estimator_.channel();
  const auto equalised = std::span(equalised_).first(layout.rows());
  const auto symbols = std::span(symbols_).first(layout.rows());
  const int column_bits = layout.rows() * layout.bits_per_symbol();
  const float unitary = 1 / std::sqrt(static_cast<float>(layout.rows()));

  float total_error = 0;
  sample.clear();
  for (int column = 0; column < layout.columns(); ++column) {
    const int symbol = layout.symbol_of(column);
    lte::Bounded<Branch, lte::kMaxAntennas> branches;
    for (int a = 0; a < cell_.rx_antennas; ++a) {
      const PuschChannel::Antenna& antenna = channel.antennas[a];
      branches.push_back({&grids[a].row(symbol)[pusch.prbs.start * lte::kSubcarriersPerPrb],
                          antenna.mean.data(), antenna.drift.data(), 1 / antenna.noise});
    }
    const float time = static_cast<float>(2 * (symbol - dmrs_symbol(cell_, 0))) /
                           static_cast<float>(cell_.symbols_per_slot()) -
                       1;
    const float error = limit_error(equalise(branches, time, phasor(-time * channel.turn), equalised));
    total_error += error;

    // MMSE shrinks the constellation by its error, which the demapper must not see.
    scale(equalised, unitary / (1 - error), equalised.data());
    deprecoders_[pusch.prbs.count](equalised.data(), symbols.data());
    // From the middle, since control information fills the first rows and the last.
    for (const Complex point : symbols.subspan(symbols.size() / 2, 2))
      sample.push_back({point.real(), point.imag()});
    demap(pusch.block.modulation, symbols, 1 / error - 1,
          std::span(llrs_).subspan(column * column_bits, column_bits));
  }
  return static_cast<float>(layout.columns()) / total_error - 1;
}

void PuschDecoder::deinterleave(const PuschLayout& layout) {
  const int bits = layout.bits_per_symbol();
  for (int i = 0; i < layout.ack().symbols; ++i) std::fill_n(&llrs_[layout.ack().position(i) * bits], bits, 0);
  layout.for_each_multiplexed([bits, cells = llrs_.data(), next = multiplexed_.data()](int position) mutable {
    std::memcpy(next, cells + position * bits, kCellBytes);
    next += bits;
  });
}

void PuschDecoder::decode(std::span<const Grid> grids, lte::Tti tti, const lte::PuschReception& reception,
                          SoftBuffer* soft, std::span<uint8_t> data, lte::PuschResult& result) {
  const lte::Pusch& pusch = reception.pusch;
  if (soft != nullptr && reception.new_data) soft->reset();
  result.detected = estimator_.estimate(grids, tti, pusch);
  if (!result.detected) return;

  const PuschLayout layout(cell_, pusch);
  const int symbol_bits = layout.bits_per_symbol();
  result.link = {snr_db(demodulate(grids, pusch, layout, result.symbols)), estimator_.channel().timing_ts};
  const auto llrs = std::span(llrs_).first(layout.symbols() * symbol_bits);
  const auto scrambling = std::span(scrambling_).first(llrs.size() / 8);
  gold_sequence(pusch_seed(cell_, tti, pusch.rnti), scrambling);
  descramble(scrambling, llrs);

  const auto ack =
      ControlField(layout.ack(), pusch.uci.ack_bits, symbol_bits, scrambling, pusch.uci.ack_bundled)
          .read(llrs, reception.known_nacks);
  result.uci.ack = ack.message;
  result.ack_detected = ack.detected;
  result.uci.ri = ControlField(layout.ri(), pusch.uci.ri_bits, symbol_bits, scrambling).read(llrs).message;

  deinterleave(layout);
  const int report_bits = cqi_bits(pusch.uci, result.uci.ri);
  const auto report_llrs = std::span(multiplexed_).first(layout.cqi_symbols(report_bits) * symbol_bits);
  if (report_bits > 0) {
    const auto cqi = decode_cqi(report_llrs, report_bits);
    result.uci.cqi = cqi.message;
    result.cqi_valid = cqi.detected;
  }
  if (const CodewordFormat codeword = layout.codeword(report_bits); codeword.coded_bits > 0) {
    result.crc = transport_.decode(
        codeword, std::span(multiplexed_).subspan(report_llrs.size(), codeword.coded_bits), soft, data);
  }
}

}  // namespace ebb::phy
