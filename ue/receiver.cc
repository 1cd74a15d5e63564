#include "ue/receiver.h"

#include "lte/eimta.h"
#include "lte/grant.h"
#include "lte/system_information.h"

namespace ebb::ue {

void Receiver::begin(lte::Tti tti, lte::SubframeKind kind, bool heard) {
  tti_ = tti;
  kind_ = kind;
  has_downlink_ = heard && kind != lte::SubframeKind::uplink;
  open_ = false;
}

Phy& Receiver::phy() {
  if (!open_) context_.phy.open(kind_);
  open_ = true;
  return context_.phy;
}

ReceivedDcis Receiver::find(DciSearch search) {
  search.bits = lte::dci_size(context_.cell, search.format);
  ReceivedDcis dcis;
  if (!has_downlink_) return dcis;
  for (const FoundDci& found : phy().find_dcis(search)) {
    const auto dci = lte::unpack_dci(context_.cell, search.rnti, search.format, found.payload);
    if (!dci || dcis.full() || context_.lose(context_.settings.loss.dci, context_.stats.lost.dcis)) continue;
    dcis.push_back({*dci, found.cces});
  }
  return dcis;
}

std::optional<lte::Pattern> Receiver::find_pattern() {
  if (!has_downlink_) return std::nullopt;
  const FoundDcis found =
      phy().find_dcis({lte::kEimtaRnti, lte::dci_size(context_.cell, lte::DciFormat::f1c), true});
  if (found.empty() || context_.lose(context_.settings.loss.eimta_dci, context_.stats.lost.eimta_dcis)) {
    return std::nullopt;
  }
  return lte::unpack_eimta_dci(found[0].payload);
}

std::span<const uint8_t> Receiver::read_broadcast(lte::Rnti rnti) {
  const lte::Cell& cell = context_.cell;
  for (const lte::DciFormat format : {lte::DciFormat::f1a, lte::DciFormat::f1c}) {
    for (const ReceivedDci& received : find({.rnti = rnti, .common = true, .format = format})) {
      auto assignment = lte::assignment_of(cell, context_.settings.profile, received.dci, {rnti, tti_});
      if (!assignment) continue;
      if (format == lte::DciFormat::f1c && rnti == lte::kSiRnti) {
        assignment->pdsch.codewords[0].rv = lte::si_rv(cell, tti_);
      }
      if (context_.lose(context_.settings.loss.dl_block, context_.stats.lost.dl_blocks)) return {};
      return decode(assignment->pdsch, {CodewordRequest{.wanted = true}})[0];
    }
  }
  return {};
}

DecodedBlocks Receiver::decode(const lte::Pdsch& pdsch, const CodewordRequests& requests) {
  if (!has_downlink_ || !(requests[0].wanted || requests[1].wanted)) return {};
  return phy().decode_pdsch(pdsch, requests);
}

std::optional<bool> Receiver::read_phich(lte::PhichResource resource) {
  if (!has_downlink_) return std::nullopt;
  return phy().read_phich(resource, false);
}

lte::CsiReport Receiver::measure_csi(int rank) { return phy().measure_csi(context_.settings.profile, rank); }

}  // namespace ebb::ue
