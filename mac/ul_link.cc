#include "mac/ul_link.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ebb::mac {
namespace {

constexpr int kSoundingLifeMs = 60;
/// Below this width the headers eat the block, so a UE short of power lowers its MCS instead.
constexpr int kNarrowestPrbs = 3;

float db_of(int prbs) { return 10 * std::log10(static_cast<float>(prbs)); }

}  // namespace

UlLink::UlLink(int cell_prbs, float access_snr_db) : cell_prbs_(cell_prbs), power_(access_snr_db) { refresh(); }

void UlLink::on_pusch(lte::Tti tti, lte::PrbRange prbs, float snr_db) {
  power_.measure(tti, snr_db - advantage_db(tti, prbs) + shortfall_db(prbs.count));
  refresh();
}

void UlLink::on_srs(lte::Tti tti, lte::PrbRange prbs, const lte::SrsResult& result) {
  const float* first = &result.prb_snr_db[prbs.start];
  const float mean_db = std::accumulate(first, first + prbs.count, 0.F) / static_cast<float>(prbs.count);
  if (!std::isfinite(mean_db)) return;
  for (int prb = 0; prb < cell_prbs_; ++prb) {
    const bool sounded = prb >= prbs.start && prb < prbs.end();
    offset_sums_db_[prb + 1] = offset_sums_db_[prb] + (sounded ? result.prb_snr_db[prb] - mean_db : 0);
  }
  sounded_ = tti;
}

void UlLink::on_headroom(float headroom_db, int prbs) {
  headroom_db_ = headroom_db;
  reach_db_ = headroom_db + db_of(prbs) + 0.5F;  // The report is rounded down.
  refresh();
}

void UlLink::on_outcome(bool success, bool at_limit, float target_bler) {
  outer_loop_.update(success, at_limit, target_bler);
  refresh();
}

float UlLink::wanted_step_db(std::optional<float> target_db) const {
  // More power a PRB is not worth having on less than a quarter of the band.
  const bool may_rise = most_prbs_ > std::max(cell_prbs_ / 4, kNarrowestPrbs);
  return may_rise ? power_.wanted_step_db(target_db) : std::min(power_.wanted_step_db(target_db), 0.F);
}

void UlLink::on_power_step(int step_db, lte::Tti tti) {
  if (step_db == 0) return;
  power_.on_step(step_db, tti);
  if (reach_db_) *reach_db_ -= static_cast<float>(step_db);
  refresh();
}

bool UlLink::is_sounded(lte::Tti now) const { return sounded_ && now - *sounded_ <= kSoundingLifeMs; }

float UlLink::advantage_db(lte::Tti now, lte::PrbRange prbs) const {
  if (!is_sounded(now)) return 0;
  return (offset_sums_db_[prbs.end()] - offset_sums_db_[prbs.start]) / static_cast<float>(prbs.count);
}

float UlLink::snr_db(lte::Tti now, lte::PrbRange prbs) const {
  return power_.snr_db() + outer_loop_.offset_db() + advantage_db(now, prbs) - shortfall_db(prbs.count);
}

void UlLink::refresh() {
  efficiency_ = spectral_efficiency(power_.snr_db() + outer_loop_.offset_db(), 5.2F);
  most_prbs_ = cell_prbs_;
  if (reach_db_ && *reach_db_ < 20) {
    most_prbs_ = std::clamp(static_cast<int>(std::pow(10.F, *reach_db_ / 10)), kNarrowestPrbs, cell_prbs_);
  }
}

float UlLink::shortfall_db(int prbs) const {
  return reach_db_ && prbs >= most_prbs_ ? std::max(db_of(prbs) - *reach_db_, 0.F) : 0;
}

}  // namespace ebb::mac
