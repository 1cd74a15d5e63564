#include "mac/seating.h"

#include "lte/csi.h"
#include "lte/eimta.h"
#include "lte/harq_timing.h"
#include "lte/pucch_resource.h"
#include "lte/scheduling_request.h"
#include "lte/special_subframe.h"
#include "lte/srs.h"

namespace ebb::mac {
namespace {

/// Two combs, and every other cyclic shift.
constexpr int kSoundingsPerSymbol = 8;
constexpr int kLongestSrsPeriod = 320;
constexpr int kRankEveryNthReport = 4;
/// The largest maxHARQ-Tx. A block that is held while its subframes are downlink has to outlive them.
constexpr int kAdaptiveUlOccasions = 28;

}  // namespace

Seating::Seating(const lte::Cell& cell, const Settings& settings)
    : cell_(cell),
      settings_(settings),
      layout_(lte::pucch_layout(cell, {settings.max_ues, settings.format3_ues, settings.dl_sps_ues})) {
  const auto reserve = [&](lte::PucchFormat format, int resource) {
    periodic_prbs_ |= lte::pucch_prbs(cell, lte::pucch_index(cell, format, resource));
  };
  for (int i = 0; i < layout_.sr.per_occasion; ++i) reserve(lte::PucchFormat::f1, layout_.first_sr + i);
  for (int i = 0; i < layout_.csi.per_occasion; ++i) reserve(lte::PucchFormat::f2, i * layout_.csi_step);

  if (!cell.srs) return;
  const lte::Pattern least_uplink = lte::allowed_patterns(cell).back();
  for (int n = 0; n < lte::kSubframesPerFrame; ++n) {
    const lte::Tti tti(n);
    if (!lte::is_srs_subframe(cell, tti)) continue;
    if (least_uplink.is_special(tti) || least_uplink.has_uplink(tti)) srs_places_.push_back({n, n});
    if (least_uplink.is_special(tti) && lte::uppts_symbols(cell) == 2) srs_places_.push_back({n, n - 1});
  }
  if (srs_places_.empty()) return;
  srs_ = {lte::kSubframesPerFrame, srs_places_.size(), kSoundingsPerSymbol};
  while (srs_.occasions * kSoundingsPerSymbol < settings.max_ues && srs_.period < kLongestSrsPeriod) {
    srs_.period *= 2;
    srs_.occasions *= 2;
  }
}

lte::UeResources Seating::resources(int seat, std::optional<int> sps_seat,
                                    const lte::UeProfile& profile) const {
  lte::UeResources resources;
  const lte::PeriodicShare& sr = layout_.sr;
  resources.sr = {*lte::sr_config_index({sr.period, layout_.offset_of(seat % sr.occasions)}),
                  layout_.first_sr + seat / sr.occasions};

  const lte::PeriodicShare& csi = layout_.csi;
  const int csi_offset = layout_.offset_of((seat + csi_lag()) % csi.occasions);
  resources.csi.cqi_config_index = *lte::cqi_config_index(cell_.duplex, {csi.period, csi_offset});
  resources.csi.resource = seat / csi.occasions * layout_.csi_step;
  if (lte::ri_bits(profile.transmission_mode) > 0) {
    resources.csi.ri_config_index = lte::ri_config_index({kRankEveryNthReport, 0});
  }

  if (seat < srs_.occasions * kSoundingsPerSymbol) {
    const int occasion = seat % srs_.occasions;
    const int place = seat / srs_.occasions;
    const int offset = occasion / srs_places_.size() * lte::kSubframesPerFrame +
                       srs_places_[occasion % srs_places_.size()].offset;
    resources.srs = {.config_index = *lte::srs_config_index(cell_.duplex, {srs_.period, offset}),
                     .comb = place % 2,
                     .cyclic_shift = std::array{0, 4, 2, 6}[place / 2]};
  }

  const int pool = layout_.format3_resources;
  for (int i = 0; i < 4 && pool > 0; ++i) {
    // Spread over the pool, so that no two UEs have the same four.
    const int index = (seat + i * std::max(pool / 4, 1)) % pool;
    const int prb = layout_.first_format3_prb + index / layout_.format3_per_prb;
    resources.format3[i] = prb * lte::kFormat3ResourcesPerPrb + index % layout_.format3_per_prb;
  }
  if (sps_seat) resources.sps_ack.fill(layout_.first_sps + *sps_seat);

  // The on-duration starts with a frame that has the eIMTA DCI, and holds the UE's CSI occasion if it can.
  if (profile.drx) {
    const int frame = cell_.eimta && cell_.eimta->period_ms > lte::kSubframesPerFrame
                          ? cell_.eimta->period_ms - lte::kSubframesPerFrame
                          : csi_offset - csi_offset % lte::kSubframesPerFrame;
    resources.drx_offset = frame % profile.drx->cycle_ms;
  }
  resources.max_ul_transmissions = cell_.eimta ? kAdaptiveUlOccasions : settings_.max_ul_transmissions;
  resources.time_alignment_ms = settings_.time_alignment_ms;
  return resources;
}

lte::PrbSet Seating::periodic_prbs(lte::Tti tti) const {
  return occasion_of(layout_.sr, tti, 0) ? periodic_prbs_ : lte::PrbSet();
}

std::optional<int> Seating::occasion_of(const lte::PeriodicShare& share, lte::Tti tti, int lag) const {
  const auto& subframes = layout_.subframes;
  const int* place = std::find(subframes.begin(), subframes.end(), tti.subframe());
  if (place == subframes.end()) return std::nullopt;
  const int frame = lte::modulo(tti.count(), share.period) / lte::kSubframesPerFrame;
  return lte::modulo(frame * subframes.size() + (place - subframes.begin()) - lag, share.occasions);
}

}  // namespace ebb::mac
