#include "mac/mac.h"

#include <stdexcept>

#include "mac/scheduler.h"

namespace ebb::mac {

Mac::Mac(const Settings& settings, std::span<const lte::Cell> cells, Upper& upper,
         const Strategies& strategies) {
  if (cells.empty() || cells.size() > lte::kMaxCarriers)
    throw std::invalid_argument("an eNB has one to five carriers");
  if (const auto problem = lte::check_layout(cells[0], settings.sized_population())) {
    throw std::invalid_argument(problem->key + ": " + problem->reason);
  }
  scheduler_ = std::make_unique<Scheduler>(settings, cells, upper, strategies);
}

Mac::~Mac() = default;

void Mac::receive(int carrier, const lte::UplinkRequest& request, const lte::UplinkIndication& indication) {
  scheduler_->receive(carrier, request, indication);
}

void Mac::plan(lte::Tti tti, std::span<Plan> plans) { scheduler_->plan(tti, plans); }

std::optional<lte::Rnti> Mac::admit(const lte::UeProfile& profile) { return scheduler_->admit(profile); }

void Mac::release(lte::Rnti rnti) {
  if (Ue* ue = scheduler_->find(rnti)) ue->release = ReleaseCause::requested;
}

void Mac::set_provisional(lte::Rnti rnti) {
  if (Ue* ue = scheduler_->find(rnti)) ue->provisional = ue->kept_in_time = true;
}

std::optional<lte::UeConfig> Mac::begin_reconfiguration(lte::Rnti rnti, const lte::UeProfile& profile) {
  Ue* ue = scheduler_->find(rnti);
  if (ue == nullptr || !ue->is_connected() || ue->change || !scheduler_->propose(*ue, profile))
    return std::nullopt;
  return ue->change->config();
}

void Mac::end_reconfiguration(lte::Rnti rnti) {
  if (Ue* ue = scheduler_->find(rnti); ue != nullptr && ue->change) ue->change->confirmed = true;
}

const lte::UeConfig* Mac::ue_config(lte::Rnti rnti) const {
  const Ue* ue = scheduler_->find(rnti);
  return ue != nullptr && ue->seat ? &ue->config : nullptr;
}

std::optional<UeStats> Mac::ue_stats(lte::Rnti rnti) const {
  const Ue* ue = scheduler_->find(rnti);
  return ue != nullptr ? std::optional(scheduler_->stats(*ue)) : std::nullopt;
}

int Mac::ue_count() const { return static_cast<int>(scheduler_->ues().size()); }

UeStats Mac::ue_stats_at(int place) const { return scheduler_->stats(*scheduler_->ues()[place]); }

CellStats Mac::stats() const { return scheduler_->stats(); }

}  // namespace ebb::mac
