#pragma once

#include <array>
#include <memory>
#include <span>

#include "lte/csi.h"
#include "lte/downlink.h"
#include "phy/coding/transport.h"
#include "phy/downlink/synchronizer.h"

namespace ebb::phy {

struct FoundDci {
  lte::CceRange cces{};
  lte::Bits payload{};
};
using FoundDcis = lte::Bounded<FoundDci, 8>;

/// Where one codeword is decoded to.
struct CodewordSink {
  std::span<uint8_t> data{};   ///< At least the block's bytes; empty to leave the codeword undecoded.
  SoftBuffer* soft = nullptr;  ///< Null where there is no HARQ. Reset it for new data.
};

/// A UE's downlink of one carrier. It knows nothing of level, channel or noise, and allocates only when it is
/// made. After begin(), ask for what is wanted in any order: only the symbols that this needs are demodulated.
class DownlinkReceiver {
 public:
  DownlinkReceiver(const lte::Cell& cell, int antennas);
  DownlinkReceiver(DownlinkReceiver&&) noexcept;
  DownlinkReceiver& operator=(DownlinkReceiver&&) noexcept;
  ~DownlinkReceiver();

  /// `kind` is `downlink` or `special`, as far as the UE knows. The samples must live while it is read.
  void begin(const AlignedSubframe& subframe, lte::SubframeKind kind);

  /// Per resource element and antenna, from the CRS.
  float snr_db() const;
  /// False if no CRS stands out of the noise, as in a subframe that is uplink after all.
  bool has_signal() const;

  /// The likeliest of those that the subframe allows.
  int cfi() const;
  /// True for an ACK.
  bool phich(lte::PhichResource resource);
  /// The same for an indicator that rides on the PCFICH. One that was not sent reads as ACK.
  bool overlay(int sequence);
  /// The DCIs of `bits` payload bits for this RNTI. Give the candidates of all aggregation levels at once: a
  /// DCI that several of them hold is reported once, for the one that fits it best. A candidate is decoded once
  /// a subframe and size, whatever the number of calls and RNTIs.
  ///
  /// Candidates with a `set` are on the EPDCCH. Of two there that have the same resource elements, either may
  /// be the one reported. `c_rnti` is needed where `rnti` is an SPS C-RNTI.
  FoundDcis find_dcis(lte::Rnti rnti, std::span<const lte::CceRange> candidates, int bits,
                      std::optional<lte::Rnti> c_rnti = {});

  /// By codeword: whether its CRC passed.
  std::array<bool, lte::kMaxCodewords> decode_pdsch(const lte::Pdsch& pdsch,
                                                    const std::array<CodewordSink, lte::kMaxCodewords>& sinks);

  /// The report, subbands included, that promises most at 10% block errors (TS 36.213 §7.2.3). A `rank` of 1 or
  /// 2 is kept, as a periodic CQI must keep the last one reported; with 0 the best is chosen. It rests
  /// on this subframe alone, and on the interference in it.
  lte::CsiReport measure_csi(const lte::UeProfile& ue, int rank = 0);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace ebb::phy
