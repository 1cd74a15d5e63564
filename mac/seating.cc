#include "mac/seating.h"

#include "lte/csi.h"
#include "lte/eimta.h"
#include "lte/feedback.h"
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

lte::PrbSet prbs_of(const lte::Cell& cell, lte::PucchFormat format, int resource) {
  return lte::pucch_prbs(cell, lte::pucch_index(cell, format, resource));
}

/// A seat's i-th of four choices among `count`, spread so that neighbouring seats have different ones.
int choice_of(int seat, int i, int count) {
  return count == 0 ? 0 : (seat + i * std::max(count / 4, 1)) % count;
}

}  // namespace

Seating::Seating(const lte::Cell& cell, const Settings& settings)
    : cell_(cell), settings_(settings), layout_(lte::pucch_layout(cell, settings.sized_population())) {
  const auto format1_prbs = [&](lte::ResourcePool pool) {
    lte::PrbSet prbs;
    for (int i = pool.first; i < pool.end(); ++i) prbs |= prbs_of(cell, lte::PucchFormat::f1, i);
    return prbs;
  };
  const auto format3_prbs = [&](lte::ResourcePool pool) {
    lte::PrbSet prbs;
    for (int i = pool.first; i < pool.end(); ++i) {
      const int resource = layout_.format3_resource(i);
      prbs |= prbs_of(cell, lte::PucchFormat::f3, resource);
      if (layout_.wide_format3) prbs |= prbs_of(cell, lte::PucchFormat::f3, resource + lte::kWideFormat3Step);
    }
    return prbs;
  };
  periodic_prbs_ =
      format1_prbs(layout_.requests) | format1_prbs(layout_.pattern_acks) | format3_prbs(layout_.joint_reports);
  for (int i = 0; i < layout_.csi.per_occasion; ++i)
    periodic_prbs_ |= prbs_of(cell, lte::PucchFormat::f2, i * layout_.csi_step);
  picked_prbs_ = format1_prbs(layout_.sps) | format1_prbs(layout_.flexible_acks) |
                 format1_prbs(layout_.secondary_acks) | format3_prbs(layout_.format3_acks);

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

bool Seating::suits(const lte::Connection& connection) const {
  const bool aggregates = connection.cells.size() > 1;
  const bool format3 = connection.profile.ack_mode == lte::AckMode::format3;
  if (format3 && (cell_.is_tdd() || aggregates) && layout_.format3_acks.count == 0) return false;
  if (aggregates && !format3 && layout_.secondary_acks.count == 0) return false;
  return connection.streams.size() <= settings_.population.csi_streams;
}

lte::UeResources Seating::resources(int seat, std::optional<int> sps_seat,
                                    const lte::Connection& connection) const {
  lte::UeResources resources;
  const lte::PeriodicShare& sr = layout_.sr;
  resources.sr = {*lte::sr_config_index({sr.period, layout_.offset_of(seat % sr.occasions)}),
                  layout_.requests.first + seat / sr.occasions};
  resources.csi = csi_resource(seat, 0, connection);
  for (int stream = 1; stream < connection.streams.size(); ++stream)
    resources.more_csi.push_back(csi_resource(seat, stream, connection));
  resources.srs = srs_resource(seat);

  for (int i = 0; i < 4; ++i) {
    resources.format3[i] = layout_.format3_resource(choice_of(seat, i, layout_.format3_acks.count));
    resources.flexible_ack[i] = layout_.flexible_acks.first + choice_of(seat, i, layout_.flexible_acks.count);
    const int pair = layout_.secondary_acks.first + 2 * choice_of(seat, i, layout_.secondary_acks.count / 2);
    resources.secondary_ack[i] = {pair, pair + 1};
  }
  if (sps_seat) resources.sps_ack.fill(layout_.sps.first + *sps_seat * layout_.sps_step);
  resources.pattern_ack = layout_.pattern_acks.first + seat / sr.occasions;
  resources.overlay_sequence = seat % (cell_.cyclic_prefix == lte::CyclicPrefix::normal ? 6 : 2);

  // The on-duration starts with a frame that has the eIMTA DCI, and holds the UE's CSI occasion if it can.
  if (const auto& drx = connection.profile.drx) {
    const int csi_offset = lte::cqi_periodicity(cell_.duplex, resources.csi.cqi_config_index)->offset;
    const int frame = cell_.eimta && cell_.eimta->period_ms > lte::kSubframesPerFrame
                          ? cell_.eimta->period_ms - lte::kSubframesPerFrame
                          : csi_offset - csi_offset % lte::kSubframesPerFrame;
    resources.drx_offset = frame % drx->cycle_ms;
  }
  const bool adapts = std::any_of(connection.cells.begin(), connection.cells.end(),
                                  [](const auto& serving) { return serving.cell->eimta; });
  resources.max_ul_transmissions = adapts ? kAdaptiveUlOccasions : settings_.max_ul_transmissions;
  resources.time_alignment_ms = settings_.time_alignment_ms;
  return resources;
}

lte::CsiResource Seating::csi_resource(int seat, int stream, const lte::Connection& connection) const {
  const lte::PeriodicShare& csi = layout_.csi;
  const int place = seat * settings_.population.csi_streams + stream;
  const int offset = layout_.offset_of((place + csi_lag()) % csi.occasions);
  lte::CsiResource resource{*lte::cqi_config_index(cell_.duplex, {csi.period, offset})};
  const lte::CsiStream& described = connection.streams[stream];
  if (lte::is_joint_report(connection, stream)) {
    resource.resource = layout_.format3_resource(layout_.joint_reports.first + place / csi.occasions);
    return resource;
  }
  resource.resource = place / csi.occasions * layout_.csi_step;
  if (lte::ri_bits(lte::profile_in_set(connection, described.cell, described.set).transmission_mode) > 0) {
    resource.ri_config_index = lte::ri_config_index({kRankEveryNthReport, 0});
  }
  return resource;
}

std::optional<lte::SrsResource> Seating::srs_resource(int seat) const {
  if (seat >= srs_.occasions * kSoundingsPerSymbol) return std::nullopt;
  const int occasion = seat % srs_.occasions;
  const int place = seat / srs_.occasions;
  const int offset = occasion / srs_places_.size() * lte::kSubframesPerFrame +
                     srs_places_[occasion % srs_places_.size()].offset;
  return lte::SrsResource{.config_index = *lte::srs_config_index(cell_.duplex, {srs_.period, offset}),
                          .comb = place % 2,
                          .cyclic_shift = std::array{0, 4, 2, 6}[place / 2]};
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
