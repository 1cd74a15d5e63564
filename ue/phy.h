#pragma once

#include <array>
#include <optional>
#include <span>

#include "lte/csi.h"
#include "lte/epdcch.h"
#include "lte/uplink.h"

namespace ebb::ue {

/// The most downlink HARQ processes that a DCI can name.
inline constexpr int kDlProcesses = 16;
/// A UE makes uplink subframe n + kUplinkLead when it has downlink subframe n.
inline constexpr int kUplinkLead = 4;

/// One size of DCI to look for, on one carrier.
struct DciSearch {
  lte::Rnti rnti = 0;
  int bits = 0;            ///< Of the payload.
  bool common = false;     ///< In the common search space.
  bool dedicated = false;  ///< In the UE-specific search space of `c_rnti`.
  lte::Rnti c_rnti = 0;    ///< Differs from `rnti` only for the SPS C-RNTI.
  int cif = 0;             ///< n_CI: the serving cell whose UE-specific space it is.
  bool epdcch = false;     ///< The UE-specific space is on the EPDCCH.

  // The EPDCCH's candidates depend on these too.
  bool special = false;  ///< The subframe is one.
  int scheduled_prbs = 0;
  lte::DciFormat format = lte::DciFormat::f1a;

  lte::EpdcchSearch on_epdcch() const { return {c_rnti, format, cif, scheduled_prbs}; }
};

/// Sixteen of the UE's own and six common ones.
using SearchSpace = lte::Bounded<lte::CceRange, 22>;
/// The distinct candidates of a search, in a subframe with this CFI.
SearchSpace search_space(const lte::Cell& cell, lte::Tti tti, int cfi, const DciSearch& search);

struct FoundDci {
  lte::CceRange cces{};
  lte::Bits payload{};
};
using FoundDcis = lte::Bounded<FoundDci, 8>;

/// What to do with one codeword of a PDSCH.
struct CodewordRequest {
  bool wanted = false;
  /// Where the soft bits of a failure are kept: below kMaxCodewords × kDlProcesses. None without HARQ.
  std::optional<int> soft_buffer{};
  bool new_data = true;  ///< Starts the soft buffer afresh.
};
using CodewordRequests = std::array<CodewordRequest, lte::kMaxCodewords>;
/// By codeword, the block if its CRC passed, else nothing. The bytes last until the next decode_pdsch().
using DecodedBlocks = std::array<std::span<const uint8_t>, lte::kMaxCodewords>;

/// One carrier of the UE's PHY, as its logic sees it: messages, not samples. No call allocates or throws.
///
/// Each step of the UE is either sleep(), or receive() and then this for every next_subframe(): open() and any
/// reading of the downlink, if the UE listens; and one send(). A secondary carrier has seek() in place of
/// next_subframe().
class Phy {
 public:
  virtual ~Phy() = default;

  /// Takes in a millisecond of the air. False if there will be no more.
  virtual bool receive() = 0;
  /// Lets a millisecond pass with the receiver off. False if there will be no more.
  virtual bool sleep() = 0;
  /// Whether the UE has the cell's timing and its MIB.
  virtual bool locked() const = 0;
  /// Moves on to the next subframe that is in, uplink ones included: one for each receive() while locked, but
  /// for drift and faults. The count agrees with the eNB's in SFN and subframe; it may skip.
  virtual std::optional<lte::Tti> next_subframe() = 0;
  /// Moves on to the subframe that has the SFN and number of the primary carrier's `tti`. False if it is not to
  /// be had.
  virtual bool seek(lte::Tti tti);

  /// Starts to read the subframe, which the UE takes to be of this `kind`: downlink or special.
  virtual void open(lte::SubframeKind kind) = 0;
  /// What the PCFICH says.
  virtual int cfi() = 0;
  virtual FoundDcis find_dcis(const DciSearch& search) = 0;
  /// True for an ACK. An `overlay` rides on the PCFICH, where a missing one reads as ACK.
  virtual bool read_phich(lte::PhichResource resource, bool overlay) = 0;
  virtual DecodedBlocks decode_pdsch(const lte::Pdsch& pdsch, const CodewordRequests& requests) = 0;
  /// Subbands included. A `rank` of 1 or 2 is kept; with 0 the best is chosen.
  virtual lte::CsiReport measure_csi(const lte::UeProfile& profile, int rank) = 0;

  /// The uplink kUplinkLead subframes on, which is often empty. It goes out `advance_ts` early (N_TA, without
  /// TDD's fixed offset). Its block lasts only through the call.
  virtual void send(const lte::UeTransmission& transmission, int advance_ts) = 0;
};

}  // namespace ebb::ue
