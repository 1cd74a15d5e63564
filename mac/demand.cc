#include "mac/demand.h"

namespace ebb::mac {
namespace {

/// About what control channels and reference signals leave of a PRB pair.
constexpr float kElementsPerPrb = 135;
/// Any queue at all takes a DCI and a subframe that can carry it.
constexpr float kLeastSubframes = 0.05F;
/// A queue that has been passed over for this many of its direction's subframes counts twice.
constexpr float kPatience = 20;

void add(Load& load, const lte::Cell& cell, int bytes, float efficiency, const Service& service) {
  const auto frames = static_cast<float>(cell.eimta->period_ms) / lte::kSubframesPerFrame;
  const float bits_a_subframe = efficiency * kElementsPerPrb * static_cast<float>(cell.prbs);
  const float subframes = std::clamp<float>(8 * static_cast<float>(bytes) / bits_a_subframe / frames,
                                            kLeastSubframes, lte::kSubframesPerFrame);
  load.subframes += subframes;
  load.weight += std::min(subframes, 1.F) * (1 + static_cast<float>(service.waited) / kPatience);
}

unsigned held_subframes(const Ue& ue, const Link& link, lte::Tti start) {
  unsigned subframes = 0;
  for (int id = 0; id < lte::kMaxUlProcesses && !link.ul_harq.is_idle(); ++id) {
    const UlProcess& process = link.ul_harq[id];
    if (process.state != UlProcess::State::failed || !process.is_known()) continue;
    lte::Tti next = process.last_tti;
    while (next < start) next = lte::next_pusch_tti(ue.connection.cells[link.place].ul_reference, next);
    if (link.carrier->cell.pattern().has_uplink(next)) subframes |= 1U << next.subframe();
  }
  return subframes;
}

}  // namespace

Demand survey_demand(const UeTable& ues, const Carrier& carrier, lte::Tti now, lte::Tti start) {
  Demand demand;
  for (const Ue* ue : ues.all()) {
    const Link* link = ue->links[carrier.index];
    if (link == nullptr || ue->state == UeState::leaving || !ue->uses(*link, now)) continue;
    const lte::ServingCell& serving = ue->connection.cells[link->place];
    const int sharers = ue->activation.is_on(now) ? ue->connection.cells.size() : 1;
    if (ue->dl_bytes > 0 || link->dl_harq.due_process() || !ue->is_connected()) {
      // A change of pattern gives or takes flexible subframes, so it is their rate that counts.
      add(serving.adaptive ? demand.adaptive_downlink : demand.legacy_downlink, carrier.cell,
          ue->dl_bytes / sharers, link->dl[link->measured_set(1)].efficiency(), ue->dl_service);
    }
    if (serving.has_uplink && (ue->ul_backlog.bytes() > 0 || ue->ul_backlog.is_requested())) {
      const float efficiency =
          (link->ul[0].efficiency(ue->profile().ul_qam64) + link->ul[1].efficiency(ue->profile().ul_qam64)) / 2;
      add(demand.uplink, carrier.cell, ue->ul_backlog.bytes() / sharers, efficiency, ue->ul_service);
    }
    demand.held_subframes |= held_subframes(*ue, *link, start);
  }
  return demand;
}

}  // namespace ebb::mac
