#include "sim/audit/auditor.h"

#include "sim/audit/books.h"

namespace ebb::sim {

Auditor::Auditor(const lte::Cell& cell) : books_(std::make_unique<audit::Books>()) { books_->cell = cell; }

Auditor::~Auditor() = default;

void Auditor::planned(std::span<const mac::Plan> plans) {
  audit::audit_downlink(*books_, plans[0].downlink);
  audit::audit_phichs(*books_, plans[0].downlink);
  audit::audit_uplink(*books_, plans[0].uplink);
  for (auto& [rnti, left] : books_->grace) --left;
  std::erase_if(books_->grace, [](const auto& entry) { return entry.second == 0; });
}

void Auditor::received(int carrier, const lte::UplinkRequest& request,
                       const lte::UplinkIndication& indication) {
  if (carrier != 0) return;
  for (audit::OwedPhich& owed : books_->page(audit::phich_subframe(books_->sib1(), request.tti)).phichs) {
    for (int i = 0; i < request.pusch.size(); ++i) {
      if (owed.pusch_tti == request.tti && owed.rnti == request.pusch[i].note.rnti) {
        owed.heard = owed.heard || indication.pusch[i].detected;
      }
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
