#pragma once

#include <optional>
#include <span>

#include "ue/context.h"

namespace ebb::ue {

/// One carrier's downlink, a subframe at a time, as the UE's procedures read it. It opens the PHY only when one
/// of them asks for something.
class Receiver {
 public:
  Receiver(const Context& context, const lte::Cell& cell, Phy& phy)
      : context_(context), cell_(cell), phy_(phy) {}

  /// `kind` is what the UE takes the subframe to be. In one that is not `heard` there is nothing to find.
  void begin(lte::Tti tti, lte::SubframeKind kind, bool heard);
  const lte::Cell& cell() const { return cell_; }
  lte::Tti tti() const { return tti_; }
  bool is_special() const { return kind_ == lte::SubframeKind::special; }
  bool has_downlink() const { return has_downlink_; }

  /// These two need has_downlink().
  int cfi() { return phy().cfi(); }
  lte::CsiReport measure_csi(const lte::UeProfile& profile, int rank) {
    return phy().measure_csi(profile, rank);
  }

  FoundDcis find(const DciSearch& search) { return has_downlink_ ? phy().find_dcis(search) : FoundDcis(); }
  /// Draws whether the settings take away a DCI that was found.
  bool loses_dci() { return context_.lose(context_.settings.loss.dci, context_.stats.lost.dcis); }
  /// The payload of an eIMTA DCI.
  std::optional<lte::Bits> find_indicators();
  /// The block for an SI-, P- or RA-RNTI, or nothing.
  std::span<const uint8_t> read_broadcast(lte::Rnti rnti);
  DecodedBlocks decode(const lte::Pdsch& pdsch, const CodewordRequests& requests);
  /// True for an ACK; none in a subframe that is not heard.
  std::optional<bool> read_phich(lte::PhichResource resource, bool overlay);

 private:
  Phy& phy();

  const Context& context_;
  const lte::Cell& cell_;
  Phy& phy_;
  lte::Tti tti_{};
  lte::SubframeKind kind_ = lte::SubframeKind::uplink;
  bool has_downlink_ = false;
  bool open_ = false;
};

}  // namespace ebb::ue
