#include "phy/uplink/pucch_channel.h"

#include <algorithm>
#include <bit>

#include "lte/pucch_resource.h"

namespace ebb::phy {
namespace {

using lte::PucchFormat;

constexpr int kShifts = lte::kSubcarriersPerPrb;
constexpr int kMaxFormat2Bits = 13;

bool has_normal_prefix(const lte::Cell& cell) { return cell.cyclic_prefix == lte::CyclicPrefix::normal; }

/// Element m of orthogonal sequence `index`: a Fourier basis, but Walsh's for length 4 (Tables 5.4.1-3,
/// 5.4.2A-1 and 5.5.2.2.1-2).
Complex orthogonal(int length, int index, int m) {
  static constexpr std::array<Complex, 5> kFifths = {{{1, 0},
                                                      {0.309017F, 0.9510565F},
                                                      {-0.809017F, 0.5877853F},
                                                      {-0.809017F, -0.5877853F},
                                                      {0.309017F, -0.9510565F}}};
  if (length == 4) return std::popcount(static_cast<unsigned>(index & m)) % 2 == 0 ? 1.0F : -1.0F;
  return length == 5 ? kFifths[index * m % 5] : twelfth_turns(kShifts / length * index * m);
}

// §5.4.1 and §5.5.2.2.1.
void place_format1(const lte::Cell& cell, int resource, int slot, PucchSlot& place) {
  const bool normal = has_normal_prefix(cell);
  const int covers = normal ? 3 : 2;  // c
  const int delta = cell.pucch.delta_shift;
  const int mixed_resources = covers * cell.pucch.n_cs_an / delta;
  const bool mixed = resource < mixed_resources;
  const int shifts = mixed ? cell.pucch.n_cs_an : kShifts;  // N′
  const int per_prb = covers * shifts / delta;

  int index = mixed ? resource : (resource - mixed_resources) % per_prb;  // n′
  if (slot == 1 && mixed) {
    const int h = (index + (normal ? 2 : 0)) % per_prb;
    index = h / covers + h % covers * shifts / delta;
  } else if (slot == 1) {
    index = covers * (index + 1) % (per_prb + 1) - 1;
  }
  const int pilot_cover = index * delta / shifts;
  place.shift = (index * delta + (normal ? pilot_cover % delta : pilot_cover)) % shifts;
  place.pilots = normal ? 0b11100 : 0b1100;

  const int data_symbols = place.symbols - covers;
  const int cover = normal ? pilot_cover : 2 * pilot_cover;  // n_oc
  // Table 5.4.1-2 leaves out Walsh's third sequence.
  const int data_cover = data_symbols == 4 && cover == 2 ? 3 : cover;
  const Complex quarter = index % 2 == 0 ? Complex(1, 0) : Complex(0, 1);  // S
  for (int l = 0, pilot = 0; l < place.symbols; ++l) {
    place.cover[l] = place.is_pilot(l) ? orthogonal(covers, pilot_cover, pilot++)
                                       : quarter * orthogonal(data_symbols, data_cover, l - pilot);
  }
}

// §5.4.2.
int format2_shift(const lte::Cell& cell, int resource, int slot) {
  if (resource < kShifts * cell.pucch.n_rb_cqi) {
    const int first = resource % kShifts;
    return slot == 0 ? first : kShifts * (first + 1) % (kShifts + 1) - 1;
  }
  return lte::modulo(slot == 0 ? resource + cell.pucch.n_cs_an + 1 : kShifts - 2 - resource, kShifts);
}

// §5.4.2A and Table 5.5.2.2.1-4.
void place_format3(const ReferenceSignals& references, lte::Tti tti, const lte::Pucch& pucch, int slot,
                   PucchSlot& place) {
  constexpr std::array kPilotShifts = {0, 3, 6, 8, 10};
  const int first_cover = pucch.resource % (pucch.shortened ? 4 : 5);
  const int cover = slot == 0 || pucch.shortened ? first_cover : 3 * first_cover % 5;
  const int length = slot == 1 && pucch.shortened ? 4 : 5;
  place.shift = pucch.shortened ? 3 * cover : kPilotShifts[cover];
  for (int l = 0, m = 0; l < place.symbols; ++l) {
    if (place.is_pilot(l)) continue;
    place.cover[l] =
        orthogonal(length, cover, m++) * twelfth_turns(3 * (references.pucch_shift(tti, slot, l) / 64));
  }
}

}  // namespace

bool is_valid(const lte::Cell& cell, const lte::Pucch& pucch) {
  const int last = pucch_part(pucch, pucch_parts(pucch) - 1).resource;
  if (pucch.resource < 0 || lte::pucch_index(cell, pucch.format, last) >= cell.prbs) return false;
  if (is_format1(pucch.format)) return true;
  if (is_format3(pucch.format))
    return pucch.ack_bits > 0 && pucch.ack_bits <= pucch_parts(pucch) * kMaxDualCodedBits;
  return pucch.csi_bits > 0 && pucch.ack_bits >= 0 &&
         pucch.csi_bits + coded_ack_bits(cell, pucch) <= kMaxFormat2Bits;
}

PucchSlot pucch_slot(const lte::Cell& cell, const ReferenceSignals& references, lte::Tti tti,
                     const lte::Pucch& pucch, int slot) {
  const bool shortened = slot == 1 && pucch.shortened && !is_format2(pucch.format);
  PucchSlot place{.symbols = cell.symbols_per_slot() - (shortened ? 1 : 0)};
  if (is_format1(pucch.format)) {
    place_format1(cell, pucch.resource, slot, place);
    return place;
  }
  place.pilots = has_normal_prefix(cell) ? 0b100010 : 0b1000;
  std::fill_n(place.cover.begin(), place.symbols, 1.0F);
  if (is_format3(pucch.format)) {
    place_format3(references, tti, pucch, slot, place);
  } else {
    place.shift = format2_shift(cell, pucch.resource, slot);
  }
  return place;
}

int coded_ack_bits(const lte::Cell& cell, const lte::Pucch& pucch) {
  return is_format3(pucch.format) || !has_normal_prefix(cell) ? pucch.ack_bits : 0;
}

int symbol_ack_bits(const lte::Cell& cell, const lte::Pucch& pucch) {
  if (!is_format1(pucch.format) && !has_normal_prefix(cell)) return 0;
  if (pucch.format == PucchFormat::f1a || pucch.format == PucchFormat::f2a) return 1;
  return pucch.format == PucchFormat::f1b || pucch.format == PucchFormat::f2b ? 2 : 0;
}

Complex ack_symbol(const lte::Bits& ack) {
  static constexpr std::array<Complex, 4> kSymbols = {{{1, 0}, {0, -1}, {0, 1}, {-1, 0}}};
  return kSymbols[ack.size() == 1 ? 3 * ack.field(0, 1) : ack.word() & 3];
}

}  // namespace ebb::phy
