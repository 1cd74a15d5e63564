#include "phy/uplink/pucch_encoder.h"

#include <cmath>

#include "lte/pucch_resource.h"
#include "phy/dsp/vector_math.h"
#include "phy/uplink/pucch_code.h"

namespace ebb::phy {

PrbRow PucchEncoder::precode(const Complex* symbols) const {
  alignas(kAlignment) PrbRow scaled{};
  alignas(kAlignment) PrbRow precoded{};
  scale(std::span(symbols, scaled.size()), 1 / std::sqrt(float{lte::kSubcarriersPerPrb}), scaled.data());
  precoder_(scaled.data(), precoded.data());
  return precoded;
}

void PucchEncoder::encode(lte::Tti tti, const lte::Pucch& pucch, const lte::Uci& uci, float gain,
                          Grid& grid) const {
  const Complex ack = ack_symbol({static_cast<uint64_t>(uci.ack.word()), symbol_ack_bits(cell_, pucch)});
  PucchCode::Symbols coded{};
  if (!is_format1(pucch.format)) {
    const PucchCode code(cell_, tti, pucch);
    coded = code.encode(code.message(uci));
  }
  for (int part = 0; part < pucch_parts(pucch); ++part) {
    encode_part(tti, pucch_part(pucch, part), &coded[part * PucchCode::kPartSymbols], ack, gain, grid);
  }
}

void PucchEncoder::encode_part(lte::Tti tti, const lte::Pucch& pucch, const Complex* coded, Complex ack,
                               float gain, Grid& grid) const {
  const int pair = lte::pucch_index(cell_, pucch.format, pucch.resource);
  const Complex* next_coded = coded;
  for (const int slot : {0, 1}) {
    const PucchSlot place = pucch_slot(cell_, references_, tti, pucch, slot);
    const PrbRow& base = references_.pucch_base(tti, slot);
    const PrbRow precoded = is_format3(pucch.format) ? precode(&coded[slot * base.size()]) : PrbRow{};
    const int first = lte::pucch_prb(cell_, pair, slot) * lte::kSubcarriersPerPrb;

    for (int l = 0, pilots = 0; l < place.symbols; ++l) {
      // Format 3 shifts its symbols before the transform, which is the same phase ramp as a cyclic shift.
      const bool spread = is_format3(pucch.format) && !place.is_pilot(l);
      const int shift = references_.pucch_shift(tti, slot, l) + (spread ? 0 : place.shift);
      Complex factor = gain * place.cover[l];
      if (place.is_pilot(l)) {
        if (++pilots == 2 && !is_format1(pucch.format)) factor *= ack;
      } else if (!spread) {
        factor *= is_format1(pucch.format) ? ack : *next_coded++;
      }
      for (int k = 0; k < lte::kSubcarriersPerPrb; ++k) {
        grid.at(slot * cell_.symbols_per_slot() + l, first + k) =
            factor * (spread ? precoded[k] : base[k]) * twelfth_turns(shift * k);
      }
    }
  }
}

}  // namespace ebb::phy
