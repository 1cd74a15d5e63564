#include "ue/receiver.h"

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
  if (!open_) phy_.open(kind_);
  open_ = true;
  return phy_;
}

std::optional<lte::Bits> Receiver::find_indicators() {
  const FoundDcis found = find({lte::kEimtaRnti, lte::dci_size(cell_, lte::DciFormat::f1c), true});
  if (found.empty() || context_.lose(context_.settings.loss.eimta_dci, context_.stats.lost.eimta_dcis)) {
    return std::nullopt;
  }
  return found[0].payload;
}

std::span<const uint8_t> Receiver::read_broadcast(lte::Rnti rnti) {
  for (const lte::DciFormat format : {lte::DciFormat::f1a, lte::DciFormat::f1c}) {
    for (const FoundDci& found : find({rnti, lte::dci_size(cell_, format), true})) {
      const auto dci = lte::unpack_dci(cell_, rnti, format, found.payload);
      auto assignment =
          dci ? lte::assignment_of(cell_, context_.settings.profile, *dci, {rnti, tti_}) : std::nullopt;
      if (!assignment) continue;
      if (loses_dci() || context_.lose(context_.settings.loss.dl_block, context_.stats.lost.dl_blocks))
        return {};
      if (format == lte::DciFormat::f1c && rnti == lte::kSiRnti)
        assignment->pdsch.codewords[0].rv = lte::si_rv(cell_, tti_);
      return decode(assignment->pdsch, {CodewordRequest{.wanted = true}})[0];
    }
  }
  return {};
}

DecodedBlocks Receiver::decode(const lte::Pdsch& pdsch, const CodewordRequests& requests) {
  if (!has_downlink_ || !(requests[0].wanted || requests[1].wanted)) return {};
  return phy().decode_pdsch(pdsch, requests);
}

std::optional<bool> Receiver::read_phich(lte::PhichResource resource, bool overlay) {
  if (!has_downlink_) return std::nullopt;
  return phy().read_phich(resource, overlay);
}

}  // namespace ebb::ue
