#include "mac/ack_booking.h"

#include "mac/carrier.h"

namespace ebb::mac {
namespace {

constexpr int kFieldValues = 4;
constexpr int kNoField = -1;
const lte::AckWindow kEmptyWindow;

template <class Visit>
void for_each_resource(const Ue& ue, const lte::AckItem& item, Visit visit) {
  for (const int resource : item.resources) visit(lte::PucchFormat::f1, resource);
  if (!item.format3_resource) return;
  visit(lte::PucchFormat::f3, *item.format3_resource);
  if (ue.connection.extensions.wide_format3 != lte::WideFormat3::off) {
    visit(lte::PucchFormat::f3, *item.format3_resource + lte::kWideFormat3Step);
  }
}

bool is_free(const UplinkSubframe& uplink, const Ue& ue, const lte::AckItem& item) {
  bool free = true;
  for_each_resource(ue, item, [&](lte::PucchFormat format, int resource) {
    free = free && uplink.is_free(format, resource);
  });
  return free;
}

/// Whether each resource is free, or already the window's by the same pick.
bool is_free_or_own(const UplinkSubframe& uplink, const Ue& ue, const lte::AckItem& item,
                    const lte::AckWindow& window) {
  bool usable = true;
  for_each_resource(ue, item, [&](lte::PucchFormat format, int resource) {
    bool own = false;
    for (const lte::AckItem& earlier : window) {
      for_each_resource(ue, earlier,
                        [&](lte::PucchFormat f, int r) { own = own || (f == format && r == resource); });
    }
    usable = usable && (own || uplink.is_free(format, resource));
  });
  return usable;
}

}  // namespace

std::optional<AckFit> fit_ack(const UplinkSubframe& uplink, const Ue& ue, const Link& link, lte::Tti now,
                              const Placement& placement) {
  const lte::CceRange& cces = placement.cces;
  const lte::Connection& connection = ue.connection;
  const Expectation* expectation = uplink.find(ue.rnti);
  const lte::AckWindow& window = expectation != nullptr ? expectation->window : kEmptyWindow;
  if (window.full() || !uplink.takes_acks()) return std::nullopt;

  lte::AckSource source{link.place, now, lte::next_dai_count(connection, window, link.place, now), cces};
  const bool by_tpc = lte::tpc_picks_resource(connection, link.place, now, source.count, cces.set.has_value());
  const bool by_aro = cces.set && lte::aro_picks_resource(connection, link.place, source.count);
  // The offset field is zero where no resource follows from the ECCEs (TS 36.212 §5.3.3.1.2).
  const bool offsets = cces.set && !by_aro && !by_tpc && link.control->index == 0;
  const int fields = by_tpc || by_aro || offsets ? kFieldValues : 1;
  const int picked = expectation != nullptr ? expectation->picked_field.value_or(kNoField) : kNoField;

  for (int field = 0; field < fields; ++field) {
    source.tpc = by_tpc ? field : 0;
    source.aro = by_aro || offsets ? field : 0;
    if (placement.epdcch != nullptr && link.control->index == 0) {
      source.cces = lte::counted_candidate(connection, *placement.epdcch, placement.search, cces, source.aro);
      source.twin = placement.epdcch->twin(placement.search, *source.cces);
      source.c_rnti = ue.rnti;
      source.special = placement.epdcch->special();
    }
    AckFit fit{lte::ack_item(connection, source), by_tpc ? std::optional(field) : std::nullopt, source.aro};
    if (offsets)
      fit.aro_offset = lte::aro_offset(connection, {now, source.special, *source.cces, ue.rnti, field});
    const bool is_common = fit.item.format3_resource || (by_tpc && link.place > 0);
    if (is_common) fit.picked_field = field;
    if (is_common && picked != kNoField ? picked == field && is_free_or_own(uplink, ue, fit.item, window)
                                        : is_free(uplink, ue, fit.item)) {
      return fit;
    }
  }
  return std::nullopt;
}

bool can_acknowledge(const UplinkSubframe& uplink, const Ue& ue, const Link& link, lte::Tti now) {
  const Expectation* expectation = uplink.find(ue.rnti);
  if (!uplink.takes_acks() || (expectation != nullptr && expectation->window.full())) return false;
  if (expectation != nullptr && expectation->picked_field) return true;
  const int count = lte::next_dai_count(
      ue.connection, expectation != nullptr ? expectation->window : kEmptyWindow, link.place, now);
  return !lte::tpc_picks_resource(ue.connection, link.place, now, count) || fit_ack(uplink, ue, link, now, {});
}

int book_ack(UplinkSubframe& uplink, const Ue& ue, const AckFit& fit) {
  Expectation& expectation = uplink.expect(ue.rnti);
  uplink.count_ack();
  for_each_resource(ue, fit.item,
                    [&](lte::PucchFormat format, int resource) { uplink.book(format, resource); });
  if (fit.picked_field) expectation.picked_field = fit.picked_field;
  expectation.window.push_back(fit.item);
  return expectation.window.size() - 1;
}

}  // namespace ebb::mac
