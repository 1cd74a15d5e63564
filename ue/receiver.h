#pragma once

#include <optional>
#include <span>

#include "lte/dci.h"
#include "ue/context.h"

namespace ebb::ue {

struct ReceivedDci {
  lte::Dci dci{};
  lte::CceRange cces{};
};
using ReceivedDcis = lte::Bounded<ReceivedDci, 4>;

/// One downlink subframe at a time, as the UE's procedures read it. It opens the PHY only when one of them asks
/// for something, and applies the settings' losses.
class Receiver {
 public:
  explicit Receiver(const Context& context) : context_(context) {}

  /// `kind` is what the UE takes the subframe to be. In one that is not `heard` there is nothing to find.
  void begin(lte::Tti tti, lte::SubframeKind kind, bool heard);
  bool has_downlink() const { return has_downlink_; }

  ReceivedDcis find(DciSearch search);
  /// The pattern that an eIMTA DCI indicates for the primary carrier.
  std::optional<lte::Pattern> find_pattern();
  /// The block for an SI-, P- or RA-RNTI, or nothing.
  std::span<const uint8_t> read_broadcast(lte::Rnti rnti);
  DecodedBlocks decode(const lte::Pdsch& pdsch, const CodewordRequests& requests);
  /// True for an ACK; none in a subframe that is not heard.
  std::optional<bool> read_phich(lte::PhichResource resource);
  lte::CsiReport measure_csi(int rank);

 private:
  Phy& phy();

  const Context& context_;
  lte::Tti tti_{};
  lte::SubframeKind kind_ = lte::SubframeKind::uplink;
  bool has_downlink_ = false;
  bool open_ = false;
};

}  // namespace ebb::ue
