#include "phy/uplink/pucch_match.h"

#include <bit>
#include <cmath>

#include "phy/uplink/pucch_code.h"

namespace ebb::phy {
namespace {

/// Up to this many unknown bits, every message is tried.
constexpr int kExhaustiveBits = 4;

enum class Role { known, with_ack, coded };

Role role_of(lte::PucchFormat format, const PucchSlot& slot, int symbol) {
  if (is_format1(format)) return slot.is_pilot(symbol) ? Role::known : Role::with_ack;
  if (!slot.is_pilot(symbol)) return Role::coded;
  return symbol == std::countr_zero(static_cast<unsigned>(slot.pilots)) ? Role::known : Role::with_ack;
}

void observe(lte::PucchFormat format, const PucchSlot& place, const PucchBlock& block, int slot, int antenna,
             PucchObservation& seen) {
  seen.weight = 1 / static_cast<float>(place.symbols);
  for (int l = 0, next = 0; l < place.symbols; ++l) {
    const Complex value = std::conj(place.cover[l]) * block.at(slot, antenna, l, place.shift);
    const Role role = role_of(format, place, l);
    (role == Role::known ? seen.known : role == Role::with_ack ? seen.with_ack : seen.coded[next++]) += value;
  }
  if (is_format3(format)) {
    const PaddedRow symbols = block.despread(slot, antenna, std::span<const Complex>(data_part(place)));
    for (int i = 0; i < kPucchShifts; ++i) seen.coded[i] = symbols[i] / std::sqrt(float{kPucchShifts});
  }
}

/// For each observation, what a message adds up to but for the HARQ-ACK symbol.
using Sums = std::array<Complex, PucchObservations::capacity()>;

Sums known_sums(const PucchObservations& observations) {
  Sums sums{};
  for (int b = 0; b < observations.size(); ++b) sums[b] = observations[b].known;
  return sums;
}

/// The best message so far.
class Search {
 public:
  Search(const PucchObservations& observations, int ack_bits)
      : observations_(observations), ack_bits_(ack_bits) {
    for (int value = 0; value < 1 << ack_bits; ++value) {
      const Complex undo = std::conj(ack_symbol(lte::Bits(value, ack_bits)));
      for (int b = 0; b < observations.size(); ++b) ack_terms_[value][b] = undo * observations[b].with_ack;
    }
  }

  /// Tries a message with each HARQ-ACK symbol, and says whether it is now the best.
  bool consider(const Sums& sums) {
    bool best = false;
    for (int value = 0; value < 1 << ack_bits_; ++value) {
      float found = 0;
      for (int b = 0; b < observations_.size(); ++b)
        found += power(sums[b] + ack_terms_[value][b]) * observations_[b].weight;
      if (found > energy_ || ack_ < 0) {
        energy_ = found;
        ack_ = value;
        best = true;
      }
    }
    return best;
  }

  float energy() const { return energy_; }
  lte::Bits ack() const { return {static_cast<uint64_t>(ack_), ack_bits_}; }

 private:
  const PucchObservations& observations_;
  int ack_bits_;
  std::array<Sums, 4> ack_terms_;
  float energy_ = 0;
  int ack_ = -1;
};

// The codes are linear. So with the terms of the message of zeros gathered by the bits that flip them, a
// Hadamard transform gives the sums of every message.
lte::Bits try_every_message(const PucchCode& code, uint64_t free, const PucchObservations& observations,
                            Search& search) {
  lte::Bits message = lte::Bits::zeros(code.message_bits());
  const PucchCode::Symbols symbols = code.encode(message);
  const PucchCode::Flips flips = code.flips(free);
  std::array<Sums, 1 << kExhaustiveBits> sums{known_sums(observations)};
  for (int b = 0; b < observations.size(); ++b) {
    const PucchObservation& seen = observations[b];
    for (int i = 0, n = seen.stretch * code.slot_symbols(); i < code.slot_symbols(); ++i, ++n) {
      sums[flips[2 * n]][b] += symbols[n].real() * seen.coded[i];
      sums[flips[2 * n + 1]][b] += symbols[n].imag() * Complex(seen.coded[i].imag(), -seen.coded[i].real());
    }
  }
  const int count = 1 << std::popcount(free);
  for (int gap = 1; gap < count; gap *= 2) {
    for (int i = 0; i < count; i = (i + gap + 1) & ~gap) {
      for (int b = 0; b < observations.size(); ++b) {
        const Complex other = sums[i + gap][b];
        sums[i + gap][b] = sums[i][b] - other;
        sums[i][b] += other;
      }
    }
  }

  int best = 0;
  for (int ones = count - 1; ones >= 0; --ones) best = search.consider(sums[ones]) ? ones : best;
  for (; free != 0; free &= free - 1, best >>= 1) message.set(std::countr_zero(free), (best & 1) != 0);
  return message;
}

lte::Bits try_by_pilots(const PucchCode& code, uint64_t known_zeros, int ack_bits,
                        const PucchObservations& observations, Search& search) {
  lte::Bits best;
  for (int value = 0; value < 1 << ack_bits; ++value) {
    PucchCode::Symbols weighted{};
    for (const PucchObservation& seen : observations) {
      const Complex channel = seen.known + std::conj(ack_symbol(lte::Bits(value, ack_bits))) * seen.with_ack;
      for (int i = 0; i < code.slot_symbols(); ++i) {
        weighted[seen.stretch * code.slot_symbols() + i] += seen.weight * std::conj(channel) * seen.coded[i];
      }
    }
    const lte::Bits message = code.decode(weighted, known_zeros);
    const PucchCode::Symbols symbols = code.encode(message);
    Sums sums = known_sums(observations);
    for (int b = 0; b < observations.size(); ++b) {
      const PucchObservation& seen = observations[b];
      for (int i = 0; i < code.slot_symbols(); ++i)
        sums[b] += std::conj(symbols[seen.stretch * code.slot_symbols() + i]) * seen.coded[i];
    }
    if (search.consider(sums)) best = message;
  }
  return best;
}

/// Multiplies the covers by what was sent on them.
void complete_signature(lte::PucchFormat format, Complex ack, const PucchCode::Symbols& coded,
                        PucchSlots& slots) {
  const Complex* next = coded.data();
  for (PucchSlot& slot : slots) {
    for (int l = 0; l < slot.symbols; ++l) {
      const Role role = role_of(format, slot, l);
      if (role != Role::known) slot.cover[l] *= role == Role::with_ack ? ack : *next++;
    }
  }
}

SlotCover part(const PucchSlot& slot, bool pilots) {
  SlotCover cover{};
  for (int l = 0; l < slot.symbols; ++l) cover[l] = slot.is_pilot(l) == pilots ? slot.cover[l] : Complex{};
  return cover;
}

}  // namespace

SlotCover pilot_part(const PucchSlot& slot) { return part(slot, true); }
SlotCover data_part(const PucchSlot& slot) { return part(slot, false); }

void observe_pucch(lte::PucchFormat format, const PucchSlots& slots, const PucchBlock& block, int part,
                   PucchObservations& observations) {
  for (const int slot : {0, 1}) {
    for (int antenna = 0; antenna < block.antennas(); ++antenna) {
      observe(format, slots[slot], block, slot, antenna, observations.push_back({.stretch = 2 * part + slot}));
    }
  }
}

PucchMatch match_pucch(const lte::Cell& cell, lte::Tti tti, const lte::PucchReception& reception,
                       const PucchObservations& observations, PucchSlots& slots) {
  const lte::Pucch& pucch = reception.pucch;
  const int ack_bits = symbol_ack_bits(cell, pucch);
  Search search(observations, ack_bits);
  if (is_format1(pucch.format)) {
    static constexpr PucchCode::Symbols kNone{};
    search.consider(known_sums(observations));
    complete_signature(pucch.format, ack_symbol(search.ack()), kNone, slots);
    return {{.ack = search.ack()}, ack_bits, search.energy()};
  }

  const PucchCode code(cell, tti, pucch);
  const uint64_t known_zeros = is_format3(pucch.format) ? reception.known_nacks : 0;
  const uint64_t free = ~known_zeros & ((uint64_t{1} << code.message_bits()) - 1);
  const lte::Bits message = std::popcount(free) <= kExhaustiveBits
                                ? try_every_message(code, free, observations, search)
                                : try_by_pilots(code, known_zeros, ack_bits, observations, search);
  if (is_format2(pucch.format))
    complete_signature(pucch.format, ack_symbol(search.ack()), code.encode(message), slots);
  PucchMatch match{code.uci(message), ack_bits + std::popcount(free), search.energy()};
  if (ack_bits > 0) match.uci.ack = search.ack();
  return match;
}

}  // namespace ebb::phy
