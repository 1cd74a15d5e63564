#pragma once

// What the MAC asks the PHY to send in one subframe of one carrier. A `note` says what the scheduler meant by
// a message: it is for the trace and the auditor, and the PHY never reads it.

#include <array>
#include <optional>

#include "lte/bits.h"
#include "lte/block.h"
#include "lte/bounded.h"
#include "lte/cell.h"
#include "lte/prb_set.h"

namespace ebb::lte {

inline constexpr int kMaxDcis = 48;
inline constexpr int kMaxPdschs = 32;
inline constexpr int kMaxPuschs = 32;

enum class DciFormat { f0, f1, f1a, f1c, f2, f2a };

struct CceRange {
  int first = 0;  ///< n_CCE
  int level = 1;  ///< The aggregation level: how many CCEs.
  /// The EPDCCH set, in which case these are its ECCEs; none on the PDCCH.
  std::optional<int8_t> set{};

  constexpr bool operator==(const CceRange&) const = default;
};

struct Pdcch {
  Rnti rnti = 0;
  DciFormat format = DciFormat::f1a;
  CceRange cces{};
  Bits payload{};
  /// Where `rnti` is an SPS C-RNTI: the UE's C-RNTI, which picks the port of a localized EPDCCH.
  std::optional<Rnti> c_rnti{};
};

struct PhichResource {
  int group = 0;
  int sequence = 0;

  constexpr bool operator==(const PhichResource&) const = default;
};

struct Phich {
  PhichResource resource{};
  bool ack = false;

  struct Note {
    Rnti rnti = 0;
    Tti pusch_tti{};
    int carrier = 0;  ///< The PUSCH's.
  } note{};
  bool overlay = false;  ///< It rides on the PCFICH, with the sequence of `resource`.
};

/// TS 36.213 §7.1.1 to §7.1.4.
enum class Scheme { single_port, diversity, large_delay_cdd, closed_loop };

/// All that either end needs to know of a PDSCH, but for the size of the control region.
struct Pdsch {
  Rnti rnti = 0;                 ///< Seeds the scrambler.
  std::array<PrbSet, 2> prbs{};  ///< By slot; only distributed allocations differ between them.
  bool dwpts = false;  ///< Ends with DwPTS. A legacy UE's does even where the subframe has turned downlink.
  Scheme scheme = Scheme::single_port;
  int codebook_index = 0;  ///< Closed loop only (TS 36.211 Table 6.3.4.2.3-1).
  float p_a_db = 0;
  int soft_bits = 0;                                ///< N_IR (TS 36.212 §5.1.4.1.2); 0 for no limit.
  Bounded<BlockFormat, kMaxCodewords> codewords{};  ///< One layer each, except with diversity.
  /// Where it does not start right after the control region: as for another carrier's DCI, or an EPDCCH's.
  std::optional<int> start_symbol{};
};

struct PdschTransmission {
  Pdsch pdsch{};
  std::array<BlockRef, kMaxCodewords> data{};  ///< By codeword.

  /// Set for a transmission to one UE, not for broadcast, paging or a random access response.
  struct Note {
    Rnti rnti = 0;                   ///< The C-RNTI, also where the SPS C-RNTI scrambles.
    std::optional<CceRange> cces{};  ///< None for an SPS occasion.
    int dai = 0;                     ///< 1 to 4; 0 where the DCI has none.
    int harq = 0;
    std::array<int, kMaxCodewords> retx{};  ///< By codeword: how often the block was sent before.
    Tti ack_tti{};
    int aro = 0;              ///< Δ_ARO, for an EPDCCH.
    int control_carrier = 0;  ///< The one that has the DCI.
  };
  std::optional<Note> note{};
};

struct DownlinkRequest {
  Tti tti{};
  Pattern pattern{};  ///< The one in force. Nothing is sent in its uplink subframes.
  int cfi = 1;
  Bounded<Pdcch, kMaxDcis> pdcch{};
  Bounded<Phich, 2 * kMaxPuschs> phich{};
  Bounded<PdschTransmission, kMaxPdschs> pdsch{};
  BlockStore blocks{};
};

}  // namespace ebb::lte
