#include "lte/ack_codebook.h"

#include <bit>

#include "lte/feedback/remapped_windows.h"

namespace ebb::lte {
namespace {

using Coding = AckCodebook::Coding;
using States = Bounded<AckState, kMaxSelectionChannels>;

uint64_t mask_of(int position) { return position == AckCodebook::kNowhere ? 0 : uint64_t{1} << position; }

/// Sets of positions.
struct Outcomes {
  uint64_t used = 0;
  uint64_t failed = 0;

  uint64_t acks() const { return used & ~failed; }
  States states(int first, int count) const {
    States states;
    for (int i = first; i < first + count; ++i) {
      states.push_back((acks() & mask_of(i)) != 0 ? AckState::ack
                       : (used & mask_of(i)) != 0 ? AckState::nack
                                                  : AckState::dtx);
    }
    return states;
  }
};

Outcomes outcomes_of(const AckCodebook& codebook, const AckWindow& window) {
  Outcomes outcomes;
  for (int i = 0; i < window.size(); ++i) {
    const AckItem& item = window[i];
    for (int codeword = 0; codeword < (codebook.repeats ? kMaxCodewords : item.codewords); ++codeword) {
      const uint64_t mask = mask_of(codebook.position[i][codeword]);
      outcomes.used |= mask;
      if (codebook.missed || !item.ack[std::min(codeword, item.codewords - 1)]) outcomes.failed |= mask;
    }
  }
  return outcomes;
}

// TS 36.213 Table 7.3-1.
Bits bits_of_count(int acks) { return Bits(acks == 0 ? 0 : 3 - (acks - 1) % 3, 2); }

std::optional<Selection> encode_runs(const AckCodebook& codebook, const Outcomes& outcomes) {
  const int length = codebook.positions / 2;
  Runs runs{};
  for (const int side : {0, 1}) {
    const States states = outcomes.states(side * length, length);
    runs[side] = codebook.remapped == side ? remapped_run(states) : run_of(states);
  }
  if (codebook.coding == Coding::run_bits) return Selection{0, Bits(4 * runs[0] + runs[1], 4)};
  if (runs == Runs{} && (outcomes.used & mask_of(0)) == 0) return std::nullopt;
  return select_runs(runs);
}

uint64_t acks_of_runs(const AckCodebook& codebook, Runs runs, uint64_t used) {
  const int length = codebook.positions / 2;
  uint64_t acks = 0;
  for (const int side : {0, 1}) {
    const int sent = std::popcount(used >> side * length & (mask_of(length) - 1));
    // A run past what was sent is noise.
    const int leading = acks_of_run(runs[side], sent);
    const uint64_t standard = leading <= sent ? mask_of(leading) - 1 : 0;
    acks |= (codebook.remapped == side ? remapped_acks(runs[side]) : standard) << side * length;
  }
  return acks;
}

uint64_t proven_acks(const AckCodebook& codebook, const Selection& received, uint64_t used) {
  const auto pair = [&](int first) { return static_cast<int>(received.bits.field(first, 2)); };
  switch (codebook.coding) {
    case Coding::counted:
      // A count does not say which failed, so it proves all or nothing.
      return received.bits == bits_of_count(std::popcount(used)) ? used : 0;
    case Coding::selection:
      return selected_acks(codebook.tables, codebook.positions, received, static_cast<unsigned>(used));
    case Coding::runs:
      return acks_of_runs(codebook, selected_runs(received), used);
    case Coding::run_bits:
      return acks_of_runs(codebook, {pair(0), pair(2)}, used);
    case Coding::bits:
      break;
  }
  uint64_t acks = 0;
  for (int i = 0; i < codebook.positions; ++i) acks |= received.bits[i] ? mask_of(i) : 0;
  return acks;
}

}  // namespace

std::optional<Selection> encode_acks(const AckCodebook& codebook, const AckWindow& window) {
  const Outcomes outcomes = outcomes_of(codebook, window);
  switch (codebook.coding) {
    case Coding::counted:
      return Selection{0, bits_of_count(std::popcount(outcomes.acks()))};
    case Coding::selection:
      return select_channel(codebook.tables, outcomes.states(0, codebook.positions));
    case Coding::runs:
    case Coding::run_bits:
      return encode_runs(codebook, outcomes);
    case Coding::bits:
      break;
  }
  Selection selection;
  for (int i = 0; i < codebook.positions; ++i) selection.bits.push_back((outcomes.acks() & mask_of(i)) != 0);
  return selection;
}

void decode_acks(const AckCodebook& codebook, const Selection& received, AckWindow& window) {
  const bool whole = received.bits.size() >= codebook.bits();
  const uint64_t acks = whole ? proven_acks(codebook, received, outcomes_of(codebook, window).used) : 0;
  for (int i = 0; i < window.size(); ++i) {
    for (int codeword = 0; codeword < window[i].codewords; ++codeword) {
      window[i].ack[codeword] = (acks & mask_of(codebook.position[i][codeword])) != 0;
    }
  }
}

uint64_t unused_bits(const AckCodebook& codebook, const AckWindow& window) {
  if (codebook.coding != Coding::bits) return 0;
  return (mask_of(codebook.positions) - 1) & ~outcomes_of(codebook, window).used;
}

}  // namespace ebb::lte
