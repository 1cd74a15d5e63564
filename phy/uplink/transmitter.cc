#include "phy/uplink/transmitter.h"

#include <cmath>

#include "phy/dsp/ofdm.h"
#include "phy/uplink/preamble.h"
#include "phy/uplink/pucch_channel.h"
#include "phy/uplink/pucch_encoder.h"
#include "phy/uplink/pusch_encoder.h"
#include "phy/uplink/srs_detector.h"

namespace ebb::phy {
namespace {

float amplitude(float power_db) { return std::pow(10.0F, power_db / 20); }

/// Whether the bits handed over are those that the PUSCH has room for.
bool fills(const lte::UeTransmission::Data& data, const lte::Uci& uci) {
  const lte::UciFormat& format = data.pusch.uci;
  return std::ssize(data.block) >= data.pusch.block.bytes() && uci.ack.size() == format.ack_bits &&
         uci.ri.size() == format.ri_bits && uci.cqi.size() == cqi_bits(format, uci.ri);
}

}  // namespace

struct UplinkTransmitter::Parts {
  explicit Parts(const lte::Cell& config) : cell(config) {}

  void add_srs(lte::Tti tti, const lte::Srs& srs, float gain) {
    references.srs(tti, srs, sequence.data());
    const int first = srs.prbs.start * lte::kSubcarriersPerPrb + srs.comb;
    for (int k = 0; 2 * k < srs.prbs.count * lte::kSubcarriersPerPrb; ++k) {
      grid.at(srs.symbol, first + 2 * k) = gain * sequence[k];
    }
  }

  /// Returns the first symbol that holds anything.
  int fill_grid(const lte::UeTransmission& sent) {
    int first_symbol = cell.symbols();
    const auto use_from = [&](int symbol) {
      if (first_symbol == cell.symbols()) grid.clear();
      first_symbol = std::min(first_symbol, symbol);
    };
    if (sent.pusch && is_valid(cell, sent.pusch->pusch)) {
      // The control bits may be for a PUCCH beside it.
      const lte::UciFormat& format = sent.pusch->pusch.uci;
      const lte::Uci uci{.ack = format.ack_bits > 0 ? sent.uci.ack : lte::Bits(),
                         .ri = format.ri_bits > 0 ? sent.uci.ri : lte::Bits(),
                         .cqi = format.cqi_bits[0] > 0 ? sent.uci.cqi : lte::Bits()};
      if (fills(*sent.pusch, uci)) {
        use_from(0);
        pusch.encode(sent.tti, sent.pusch->pusch, sent.pusch->block.first(sent.pusch->pusch.block.bytes()), uci,
                     amplitude(sent.pusch->power_db), grid);
      }
    }
    if (sent.pucch && is_valid(cell, sent.pucch->pucch)) {
      use_from(0);
      pucch.encode(sent.tti, sent.pucch->pucch, sent.uci, amplitude(sent.pucch->power_db), grid);
    }
    for (const lte::UeTransmission::Sounding& sounding : sent.srs) {
      if (!is_valid(cell, sounding.srs)) continue;
      use_from(sounding.srs.symbol);
      add_srs(sent.tti, sounding.srs, amplitude(sounding.power_db));
    }
    return first_symbol;
  }

  lte::Cell cell;
  ReferenceSignals references{cell};
  PuschEncoder pusch{cell, references};
  PucchEncoder pucch{cell, references};
  PreambleGenerator preamble{cell};
  OfdmModulator modulator{cell, Link::uplink};
  Grid grid{cell};
  AlignedVector<Complex> sequence = AlignedVector<Complex>(cell.subcarriers());
};

UplinkTransmitter::UplinkTransmitter(const lte::Cell& cell) : parts_(std::make_unique<Parts>(cell)) {}
UplinkTransmitter::UplinkTransmitter(UplinkTransmitter&&) noexcept = default;
UplinkTransmitter& UplinkTransmitter::operator=(UplinkTransmitter&&) noexcept = default;
UplinkTransmitter::~UplinkTransmitter() = default;

bool UplinkTransmitter::transmit(const lte::UeTransmission& transmission, std::span<Complex> samples) {
  Parts& parts = *parts_;
  const int first_symbol = parts.fill_grid(transmission);
  std::fill_n(samples.begin(), symbol_start(parts.cell, first_symbol), Complex{});
  for (int symbol = first_symbol; symbol < parts.cell.symbols(); ++symbol) {
    parts.modulator.modulate_symbol(parts.grid.row(symbol), symbol, samples);
  }
  if (const auto& preamble = transmission.preamble;
      preamble && preamble->index >= 0 && preamble->index < lte::kPreambles) {
    parts.preamble.start(transmission.tti, preamble->occasion, preamble->index, amplitude(preamble->power_db));
  }
  return parts.preamble.add_to(transmission.tti, samples) || first_symbol < parts.cell.symbols();
}

}  // namespace ebb::phy
