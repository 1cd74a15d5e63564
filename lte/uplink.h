#pragma once

// The uplink of one subframe of one carrier: what a UE sends, what the MAC asks the PHY to receive, and what
// the PHY found.

#include <array>
#include <optional>

#include "lte/downlink.h"
#include "lte/ue_config.h"

namespace ebb::lte {

inline constexpr int kMaxPucchs = 320;
inline constexpr int kMaxSoundings = 32;
inline constexpr int kMaxPrachs = 6;
inline constexpr int kPreambles = 64;
inline constexpr int kMaxUlProcesses = 8;

/// Control information that rides on a PUSCH (TS 36.212 §5.2.2.6).
struct UciFormat {
  int ack_bits = 0;
  int ack_bundled = 0;  ///< N_bundled, which picks the scrambling of TDD bundling; 0 for none.
  int ri_bits = 0;
  std::array<int, 2> cqi_bits{};  ///< By the value of the RI sent along; the first where there is none.
  BetaOffsets beta{};
};

struct Pusch {
  Rnti rnti = 0;  ///< Seeds the scrambler.
  PrbRange prbs{};
  int dmrs_field = 0;      ///< The cyclic shift field of DCI 0.
  bool shortened = false;  ///< The last symbol is left to SRS.
  BlockFormat block{};     ///< Of no bits where a CSI report goes alone.
  UciFormat uci{};
  /// PRBs and shortening of the block's first transmission, which size the control information.
  int initial_prbs = 0;
  bool initial_shortened = false;
};

enum class PucchFormat { f1, f1a, f1b, f2, f2a, f2b, f3 };

struct Pucch {
  Rnti rnti = 0;
  PucchFormat format = PucchFormat::f1;
  int resource = 0;  ///< n_PUCCH^(1), (2) or (3), by the format.
  int ack_bits = 0;  ///< In format 3, every bit of the payload.
  int csi_bits = 0;  ///< Formats 2, 2a and 2b.
  bool shortened = false;
  /// Format 3 with 23 to 44 bits: it takes resource + kWideFormat3Step as well.
  WideFormat3 wide = WideFormat3::off;
};
/// The same orthogonal sequence in the next PRB inward.
inline constexpr int kWideFormat3Step = 10;

/// The control bits themselves. On PUCCH, `cqi` holds the CSI report of any type.
struct Uci {
  Bits ack{};
  Bits ri{};
  Bits cqi{};
};

/// One SRS symbol of one UE.
struct Srs {
  Rnti rnti = 0;
  int symbol = 0;  ///< In the subframe: the last, or in UpPTS the one before.
  PrbRange prbs{};
  int comb = 0;
  int cyclic_shift = 0;
};

/// A PRACH opportunity that starts in this subframe.
struct PrachOccasion {
  int first_prb = 0;
  int frequency_index = 0;  ///< f_id, for the RA-RNTI.
};

struct PuschReception {
  Pusch pusch{};
  /// Names the soft bits that the PHY keeps of a block that failed: below kMaxUlProcesses × the MAC's UE slots.
  int soft_buffer = 0;
  bool new_data = true;      ///< Starts the soft buffer afresh.
  uint64_t known_nacks = 0;  ///< Bit i is set where HARQ-ACK bit o_i cannot be 1.

  struct Note {
    Rnti rnti = 0;                   ///< The C-RNTI, also where the SPS C-RNTI scrambles.
    std::optional<Tti> grant_tti{};  ///< None without a DCI.
    int harq = 0;
    int retx = 0;
    std::optional<int> ul_index{};  ///< The field's two bits.
    std::optional<int> ul_dai{};    ///< 1 to 4.
    int control_carrier = 0;        ///< The one that has its DCIs and PHICH.
  } note{};
};

/// One resource to listen on. A UE that has a choice of resources has an entry for each.
struct PucchReception {
  Pucch pucch{};
  uint64_t known_nacks = 0;  ///< Format 3: bit i is set where o_i cannot be 1.
};

struct UplinkRequest {
  Tti tti{};
  Bounded<PuschReception, kMaxPuschs> pusch{};
  Bounded<PucchReception, kMaxPucchs> pucch{};
  Bounded<Srs, kMaxSoundings> srs{};
  Bounded<PrachOccasion, kMaxPrachs> prach{};
};

/// What any uplink signal tells of its link.
struct LinkMeasure {
  float snr_db = 0;     ///< Per resource element, after the antennas are combined.
  float timing_ts = 0;  ///< How late it arrived.
};

/// A modulation symbol after the equaliser, on the scale where a constellation's mean power is 1.
struct EqualisedSymbol {
  float i = 0;
  float q = 0;
};
using SymbolSample = Bounded<EqualisedSymbol, 24>;

struct PuschResult {
  bool detected = false;  ///< Its DMRS was there. If not, nothing else is set and no soft bits are added.
  bool crc = false;
  BlockRef data{};
  Uci uci{};
  bool ack_detected = false;  ///< False where the UE seems to have sent no HARQ-ACK, or scrambled it otherwise.
  bool cqi_valid = false;
  LinkMeasure link{};      ///< The SNR is that after the equaliser.
  SymbolSample symbols{};  ///< Two from each SC-FDMA symbol, for people to look at.
};

struct PucchResult {
  bool detected = false;
  Uci uci{};
  LinkMeasure link{};  ///< Of a UE's several resources, the one with the highest SNR is the likeliest.
};

struct SrsResult {
  bool detected = false;
  LinkMeasure link{};
  std::array<float, kMaxPrbs> prb_snr_db{};  ///< By the carrier's PRB; set for those sounded.
};

struct PreambleResult {
  int frequency_index = 0;
  int preamble = 0;
  int timing_advance = 0;  ///< In 16 Ts.
  float snr_db = 0;        ///< Per PRACH subcarrier.
  Tti tti{};               ///< Where the preamble started: a long one is reported in its last subframe.
};

/// Answers an UplinkRequest, entry for entry.
struct UplinkIndication {
  Bounded<PuschResult, kMaxPuschs> pusch{};
  Bounded<PucchResult, kMaxPucchs> pucch{};
  Bounded<SrsResult, kMaxSoundings> srs{};
  Bounded<PreambleResult, kPreambles> preambles{};
  BlockStore blocks{};
};

/// What one UE sends in one subframe. Powers are per resource element, against the UE's nominal level.
struct UeTransmission {
  struct Data {
    Pusch pusch{};
    std::span<const uint8_t> block{};
    float power_db = 0;
  };
  struct Control {
    Pucch pucch{};
    float power_db = 0;
    bool carries_ack = false;
    bool carries_sr = false;
    bool carries_csi = false;
  };
  struct Sounding {
    Srs srs{};
    float power_db = 0;
  };
  struct Preamble {
    PrachOccasion occasion{};
    int index = 0;
    float power_db = 0;  ///< At 0 it has the power of a PUSCH on six PRBs.
  };

  Tti tti{};
  std::optional<Data> pusch{};
  std::optional<Control> pucch{};
  Uci uci{};
  Bounded<Sounding, 2> srs{};
  std::optional<Preamble> preamble{};

  bool empty() const { return !pusch && !pucch && !preamble && srs.empty(); }
};

}  // namespace ebb::lte
