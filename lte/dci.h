#pragma once

// Downlink control information (TS 36.212 §5.3.3.1). A format's size and layout depend on the cell that
// it is about, and in a UE's own search space on a DciLayout.

#include <array>
#include <optional>
#include <string_view>

#include "lte/allocation.h"
#include "lte/downlink.h"

namespace ebb::lte {

/// Whether this RNTI addresses system information, paging or a random access response.
constexpr bool is_broadcast(Rnti rnti) { return rnti >= kPagingRnti || rnti <= kLastRaRnti; }

/// "0", "1A" and so on.
std::string_view name_of(DciFormat format);
/// The format that a transmission mode has besides 1A (TS 36.213 Table 7.1-5).
constexpr DciFormat dci_format_of_mode(int transmission_mode) {
  return transmission_mode == 4 ? DciFormat::f2 : transmission_mode == 3 ? DciFormat::f2a : DciFormat::f1;
}

constexpr bool has_two_blocks(DciFormat format) { return format == DciFormat::f2 || format == DciFormat::f2a; }

/// With an allocation of all ones, it releases SPS.
inline constexpr int kReleaseMcs = 31;

/// The fields of one transport block.
struct DciBlock {
  int mcs = 0;  ///< In format 1C, the size index.
  bool ndi = false;
  int rv = 0;  ///< Not in formats 0 and 1C.

  constexpr bool operator==(const DciBlock&) const = default;
};
/// How formats 2 and 2A switch a block off (TS 36.213 §7.1.7.2).
inline constexpr DciBlock kDisabledBlock{.mcs = 0, .rv = 1};
constexpr bool is_disabled(const DciBlock& block) { return block.mcs == 0 && block.rv == 1; }

/// Tells a UE to start random access.
struct PdcchOrder {
  int preamble = 0;  ///< 0 leaves the choice, and contention, to the UE.
  int mask = 0;      ///< The PRACH mask index.

  constexpr bool operator==(const PdcchOrder&) const = default;
};

/// Each field holds the value that is sent. One that the format or the cell lacks is ignored, and unpacks as 0.
struct Dci {
  DciFormat format = DciFormat::f1a;
  Allocation allocation{};
  std::array<DciBlock, kMaxCodewords> blocks{};  ///< The second in formats 2 and 2A only.
  int tpc = 0;  ///< In a broadcast 1A, its low bit picks N_PRB^1A: 0 for 2, 1 for 3.
  int dai = 0;  ///< TDD. The count that it stands for is one more.

  int carrier = 0;  ///< The carrier indicator field.

  // Downlink.
  int aro = 0;  ///< The HARQ-ACK resource offset field.
  int harq = 0;
  bool swap = false;  ///< Formats 2 and 2A: the first block goes to the second codeword.
  int precoding = 0;  ///< Format 2; see precoding_field().
  /// Format 1A to a C-RNTI. With an order, no other field counts. An SPS release can read the same, so pay it
  /// no heed on the SPS C-RNTI.
  std::optional<PdcchOrder> order{};

  // Format 0.
  bool hopping = false;
  int dmrs_field = 0;
  int ul_index = 0;  ///< In place of the DAI where SIB1's configuration is 0.
  int csi_request = 0;

  constexpr bool operator==(const Dci&) const = default;
};

/// The fields that only some UEs have. The default is the common search space's.
struct DciLayout {
  bool carrier_field = false;
  bool wide_csi_request = false;  ///< Two bits.
  bool aro = false;
  /// Whether format 0 has a UL index. Without, the cell's own configuration decides.
  std::optional<bool> ul_index{};
};

/// The payload's bits, with all padding. Formats 0 and 1A have the same.
int dci_size(const Cell& cell, DciFormat format, const DciLayout& layout = {});

Bits pack_dci(const Cell& cell, Rnti rnti, const Dci& dci, const DciLayout& layout = {});
/// Formats 0 and 1A are told apart by their flag, whichever of the two `format` names. None for what no eNB
/// sends: a wrong size, padding that is not zero, an impossible allocation, no block, a reserved value. An SPS
/// release passes, though its allocation is impossible.
std::optional<Dci> unpack_dci(const Cell& cell, Rnti rnti, DciFormat format, const Bits& bits,
                              const DciLayout& layout = {});

/// Format 2's precoding information for two ports (TS 36.212 Table 5.3.3.1.5-4): the codebook index of
/// TS 36.211 Table 6.3.4.2.3-1, which is 0 to 3 for one layer and 1 or 2 for two. The field's 0 with one block
/// asks for transmit diversity.
constexpr int precoding_field(int layers, int codebook_index) {
  return layers == 1 ? codebook_index + 1 : codebook_index - 1;
}

}  // namespace ebb::lte
