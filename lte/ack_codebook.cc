#include "lte/ack_codebook.h"

#include <bit>

namespace ebb::lte {
namespace {

using Coding = AckCodebook::Coding;

/// Sets of positions.
struct Outcomes {
  uint32_t used = 0;
  uint32_t failed = 0;

  uint32_t acks() const { return used & ~failed; }
};

uint32_t mask_of(int position) { return position == AckCodebook::kNowhere ? 0 : 1U << position; }

Outcomes outcomes_of(const AckCodebook& codebook, const AckWindow& window) {
  Outcomes outcomes;
  for (int i = 0; i < window.size(); ++i) {
    for (int codeword = 0; codeword < window[i].codewords; ++codeword) {
      const uint32_t mask = mask_of(codebook.position[i][codeword]);
      outcomes.used |= mask;
      if (codebook.missed || !window[i].ack[codeword]) outcomes.failed |= mask;
    }
  }
  return outcomes;
}

// TS 36.213 Table 7.3-1.
Bits bits_of_count(int acks) { return Bits(acks == 0 ? 0 : 3 - (acks - 1) % 3, 2); }

uint32_t proven_acks(const AckCodebook& codebook, const Selection& received, uint32_t used) {
  switch (codebook.coding) {
    case Coding::counted:
      // A count does not say which failed, so it proves all or nothing.
      return received.bits == bits_of_count(std::popcount(used)) ? used : 0;
    case Coding::selection:
      return selected_acks(codebook.tables, codebook.positions, received, used);
    case Coding::bits:
      break;
  }
  uint32_t acks = 0;
  for (int i = 0; i < codebook.positions; ++i) acks |= (received.bits[i] ? 1U : 0U) << i;
  return acks;
}

}  // namespace

std::optional<Selection> encode_acks(const AckCodebook& codebook, const AckWindow& window) {
  const Outcomes outcomes = outcomes_of(codebook, window);
  if (codebook.coding == Coding::counted) return Selection{0, bits_of_count(std::popcount(outcomes.acks()))};
  if (codebook.coding == Coding::selection) {
    Bounded<AckState, kMaxSelectionChannels> states;
    for (int i = 0; i < codebook.positions; ++i) {
      const bool used = (outcomes.used & mask_of(i)) != 0;
      const bool ack = (outcomes.acks() & mask_of(i)) != 0;
      states.push_back(ack ? AckState::ack : used ? AckState::nack : AckState::dtx);
    }
    return select_channel(codebook.tables, states);
  }
  Selection selection;
  for (int i = 0; i < codebook.positions; ++i) selection.bits.push_back((outcomes.acks() & mask_of(i)) != 0);
  return selection;
}

void decode_acks(const AckCodebook& codebook, const Selection& received, AckWindow& window) {
  const bool whole = received.bits.size() >= codebook.bits();
  const uint32_t acks = whole ? proven_acks(codebook, received, outcomes_of(codebook, window).used) : 0;
  for (int i = 0; i < window.size(); ++i) {
    for (int codeword = 0; codeword < window[i].codewords; ++codeword) {
      window[i].ack[codeword] = (acks & mask_of(codebook.position[i][codeword])) != 0;
    }
  }
}

uint32_t known_nacks(const AckCodebook& codebook, const AckWindow& window) {
  if (codebook.coding != Coding::bits) return 0;
  return (mask_of(codebook.positions) - 1) & ~outcomes_of(codebook, window).used;
}

}  // namespace ebb::lte
