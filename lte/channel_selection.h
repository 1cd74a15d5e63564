#pragma once

// PUCCH format 1b with channel selection (TS 36.213 §10.1.2.2.1, §10.1.3.1, §10.1.3.2.1).

#include <array>
#include <optional>
#include <span>

#include "lte/bits.h"

namespace ebb::lte {

inline constexpr int kMaxSelectionChannels = 4;

enum class AckState { dtx, nack, ack };

enum class SelectionTables {
  release8,   ///< Tables 10.1.3-2 to -4.
  release10,  ///< Tables 10.1.3-5 to -7, which Tables 10.1.3.2-1 to -3 repeat.
  fdd,        ///< Tables 10.1.2.2.1-3 to -5.
};

struct Selection {
  int channel = 0;  ///< The i of n_PUCCH,i.
  Bits bits{};      ///< b(0), b(1)

  constexpr bool operator==(const Selection&) const = default;
};

/// What a UE sends for HARQ-ACK(0) to HARQ-ACK(M - 1), M being 2 to 4; none for no transmission.
std::optional<Selection> select_channel(SelectionTables tables, std::span<const AckState> states);

/// Bit i is set where a selection proves that HARQ-ACK(i) is ACK. `possible` has the bits of those that may be:
/// the Release 8 table for M = 4 sends several states alike, and this tells some of them apart.
unsigned selected_acks(SelectionTables tables, int size, const Selection& selection, unsigned possible);

// Two carriers with windows of 3 or 4 (Tables 10.1.3.2-5 and -6). Each window is first reduced to a run, 0 to
// 3: the ACKs that it starts with. The two runs are also the four bits that go on a PUSCH.

using Runs = std::array<int, 2>;

/// Of four, all ACK counts as 1, and so a lone ACK counts only if nothing else came.
int run_of(std::span<const AckState> states);
/// The ACKs that a run stands for, in a window of which `sent` were sent.
constexpr int acks_of_run(int run, int sent) { return run == 1 && sent == 4 ? 4 : run; }

/// Two runs of 0 are sent only if the primary's first state is not DTX.
Selection select_runs(Runs runs);
Runs selected_runs(const Selection& selection);

}  // namespace ebb::lte
