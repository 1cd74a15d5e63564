#include "sim/audit/auditor.h"

#include "sim/audit/books.h"

namespace ebb::sim {

Auditor::Auditor(std::span<const lte::Cell> cells) : books_(std::make_unique<audit::Books>()) {
  books_->cells.assign(cells.begin(), cells.end());
}

Auditor::~Auditor() = default;

void Auditor::planned(std::span<const mac::Plan> plans) {
  const int carriers = static_cast<int>(plans.size());
  const std::vector<audit::Message> messages = audit::audit_control(*books_, plans);
  for (int i = 0; i < carriers; ++i) audit::audit_pdschs(*books_, i, plans[i].downlink, messages);
  for (const audit::Message& message : messages) {
    if (message.dci.format == lte::DciFormat::f0) audit::audit_grant(*books_, plans[0].downlink.tti, message);
  }
  for (int i = 0; i < carriers; ++i) audit::audit_phichs(*books_, i, plans[i].downlink);
  audit::audit_uplink(*books_, plans);
  for (auto& [rnti, left] : books_->grace) --left;
  std::erase_if(books_->grace, [](const auto& entry) { return entry.second == 0; });
}

void Auditor::received(int carrier, const lte::UplinkRequest& request,
                       const lte::UplinkIndication& indication) {
  for (int i = 0; i < request.pusch.size(); ++i) {
    const lte::Rnti rnti = request.pusch[i].note.rnti;
    const audit::Terms terms = books_->terms(rnti, carrier);
    for (audit::OwedPhich& owed :
         books_->sheet(audit::phich_subframe(terms.ul_reference, request.tti), terms.control).phichs) {
      if (owed.rnti == rnti && owed.carrier == carrier && owed.pusch_tti == request.tti)
        owed.heard = indication.pusch[i].detected;
    }
  }
}

void Auditor::radiated(lte::Tti tti, std::span<const Sent> sent) { audit::audit_air(*books_, tti, sent); }

void Auditor::offered(lte::Rnti rnti, const lte::UeResources& resources) { books_->offers[rnti] = resources; }

void Auditor::connected(int /*ue*/, lte::Rnti rnti, const lte::UeConfig& config) {
  books_->ues[rnti] = {.config = config};
  if (config.resources.sps_rnti != 0) books_->c_rnti_by_sps[config.resources.sps_rnti] = rnti;
}

void Auditor::released(lte::Rnti rnti) {
  if (const audit::KnownUe* ue = books_->ue(rnti)) books_->c_rnti_by_sps.erase(ue->config.resources.sps_rnti);
  books_->ues.erase(rnti);
  books_->offers.erase(rnti);
  books_->grace[rnti] = 20;
}

const Findings& Auditor::findings() const { return books_->findings; }

}  // namespace ebb::sim
