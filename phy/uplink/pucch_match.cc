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

/// The best message so far.
class Search {
 public:
  Search(const PucchObservations& observations, int slot_symbols, int ack_bits)
      : observations_(observations), slot_symbols_(slot_symbols), ack_bits_(ack_bits) {}

  /// Tries these coded symbols with each HARQ-ACK symbol.
  void consider(const lte::Bits& candidate, const PucchCode::Symbols& candidate_symbols) {
    std::array<Complex, PucchObservations::capacity()> sums{};
    for (int b = 0; b < observations_.size(); ++b) {
      const PucchObservation& seen = observations_[b];
      sums[b] = seen.known;
      for (int i = 0; i < slot_symbols_; ++i) {
        sums[b] += std::conj(candidate_symbols[seen.stretch * slot_symbols_ + i]) * seen.coded[i];
      }
    }
    for (int value = 0; value < 1 << ack_bits_; ++value) {
      const Complex undo = std::conj(ack_symbol(lte::Bits(value, ack_bits_)));
      float found = 0;
      for (int b = 0; b < observations_.size(); ++b) {
        found += power(sums[b] + undo * observations_[b].with_ack) * observations_[b].weight;
      }
      if (found > energy || !started_) {
        started_ = true;
        energy = found;
        message = candidate;
        ack = lte::Bits(value, ack_bits_);
      }
    }
  }

  float energy = 0;
  lte::Bits message{};
  lte::Bits ack{};

 private:
  const PucchObservations& observations_;
  int slot_symbols_;
  int ack_bits_;
  bool started_ = false;
};

void try_every_message(const PucchCode& code, uint64_t free, Search& search) {
  for (uint64_t ones = free;; ones = (ones - 1) & free) {
    lte::Bits message;
    for (int i = 0; i < code.message_bits(); ++i) message.push_back((ones >> i & 1) != 0);
    search.consider(message, code.encode(message));
    if (ones == 0) return;
  }
}

void try_by_pilots(const PucchCode& code, uint64_t known_zeros, int ack_bits,
                   const PucchObservations& observations, Search& search) {
  for (int value = 0; value < 1 << ack_bits; ++value) {
    PucchCode::Symbols weighted{};
    for (const PucchObservation& seen : observations) {
      const Complex channel = seen.known + std::conj(ack_symbol(lte::Bits(value, ack_bits))) * seen.with_ack;
      for (int i = 0; i < code.slot_symbols(); ++i) {
        weighted[seen.stretch * code.slot_symbols() + i] += seen.weight * std::conj(channel) * seen.coded[i];
      }
    }
    const lte::Bits message = code.decode(weighted, known_zeros);
    search.consider(message, code.encode(message));
  }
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
  if (is_format1(pucch.format)) {
    static constexpr PucchCode::Symbols kNone{};
    Search search(observations, 0, ack_bits);
    search.consider({}, kNone);
    complete_signature(pucch.format, ack_symbol(search.ack), kNone, slots);
    return {{.ack = search.ack}, ack_bits, search.energy};
  }

  const PucchCode code(cell, tti, pucch);
  const uint64_t known_zeros = is_format3(pucch.format) ? reception.known_nacks : 0;
  const uint64_t free = ~known_zeros & ((uint64_t{1} << code.message_bits()) - 1);
  Search search(observations, code.slot_symbols(), ack_bits);
  if (std::popcount(free) <= kExhaustiveBits) {
    try_every_message(code, free, search);
  } else {
    try_by_pilots(code, known_zeros, ack_bits, observations, search);
  }
  if (is_format2(pucch.format))
    complete_signature(pucch.format, ack_symbol(search.ack), code.encode(search.message), slots);
  PucchMatch match{code.uci(search.message), ack_bits + std::popcount(free), search.energy};
  if (ack_bits > 0) match.uci.ack = search.ack;
  return match;
}

}  // namespace ebb::phy
