#pragma once

// How the outcomes of a window of downlink assignments become HARQ-ACK bits, and back (TS 36.213 §7.3). The UE
// builds a window from what it decoded and the eNB from what it sent; lte/feedback.h picks the codebook for
// either.

#include <array>
#include <optional>

#include "lte/channel_selection.h"
#include "lte/harq_timing.h"

namespace ebb::lte {

/// A PDSCH, or the PDCCH that releases SPS, which counts as one codeword.
struct AckItem {
  Tti tti{};
  int codewords = 1;
  std::array<bool, kMaxCodewords> ack{};

  int cell = 0;  ///< Its place in the Connection.
  bool sps = false;
  int count = 1;  ///< What its DAI stands for, not taken modulo 4.
  /// The n_PUCCH^(1) that it can lead to: for its first codeword or channel, its second, and with two EPDCCH
  /// sets that cannot be told apart, the same through the other set.
  Bounded<int, 4> resources{};
  bool has_twin = false;  ///< The second half of `resources` is that of the other set.
  std::optional<int> format3_resource{};
};

/// What one uplink subframe acknowledges, in order of time.
inline constexpr int kMaxAckItems = 20;
using AckWindow = Bounded<AckItem, kMaxAckItems>;

struct AckCodebook {
  enum class Coding {
    bits,       ///< Each position is a bit.
    counted,    ///< Two bits give the number of ACKs (Table 7.3-1).
    selection,  ///< Each position is a channel.
    runs,       ///< The positions are two windows, whose runs pick the channel (Tables 10.1.3.2-5 and -6).
    run_bits,   ///< The same runs as four bits.
  };
  static constexpr int kNowhere = -1;

  Coding coding = Coding::bits;
  SelectionTables tables = SelectionTables::release10;
  int positions = 0;
  /// By item and codeword. A position is ACK if anything is mapped to it and all of that is ACK.
  std::array<std::array<int8_t, kMaxCodewords>, kMaxAckItems> position{};
  bool missed = false;            ///< The UE knows that it missed an assignment, and says NACK to all.
  bool repeats = false;           ///< A lone codeword answers for the second position too (§10.1.2.2.1).
  std::optional<int> remapped{};  ///< The one of the two windows that is remapped, not padded.

  /// How many bits are sent.
  constexpr int bits() const { return coding == Coding::bits ? positions : coding == Coding::run_bits ? 4 : 2; }
};

/// The bits for the items' outcomes, and their channel, which is 0 without selection. None for no transmission.
std::optional<Selection> encode_acks(const AckCodebook& codebook, const AckWindow& window);

/// Sets each item's `ack` to what the received bits prove.
void decode_acks(const AckCodebook& codebook, const Selection& received, AckWindow& window);

/// Bit i is set where nothing is mapped to o_i, so that it cannot be ACK.
uint64_t unused_bits(const AckCodebook& codebook, const AckWindow& window);

}  // namespace ebb::lte
