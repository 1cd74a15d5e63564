#include "mac/demand.h"

namespace ebb::mac {
namespace {

/// About what control channels and reference signals leave of a PRB pair.
constexpr float kElementsPerPrb = 135;
/// Any queue at all takes a DCI and a subframe that can carry it.
constexpr float kLeastSubframes = 0.05F;

void add(Load& load, const lte::Cell& cell, int bytes, float efficiency) {
  const auto frames = static_cast<float>(cell.eimta->period_ms) / lte::kSubframesPerFrame;
  const float bits_a_subframe = efficiency * kElementsPerPrb * static_cast<float>(cell.prbs);
  const float subframes = std::clamp<float>(8 * static_cast<float>(bytes) / bits_a_subframe / frames,
                                            kLeastSubframes, lte::kSubframesPerFrame);
  load.subframes += subframes;
  load.weight += std::min(subframes, 1.F);
}

unsigned held_subframes(const lte::Cell& cell, const Ue& ue, lte::Tti start) {
  unsigned subframes = 0;
  for (int id = 0; id < lte::kMaxUlProcesses && !ue.ul_harq.is_idle(); ++id) {
    const UlProcess& process = ue.ul_harq[id];
    if (process.state != UlProcess::State::failed || !process.is_known()) continue;
    lte::Tti next = process.last_tti;
    while (next < start) next = lte::next_pusch_tti(cell.pattern(), next);
    subframes |= 1U << next.subframe();
  }
  return subframes;
}

}  // namespace

Demand survey_demand(const Context& context, lte::Tti start) {
  const lte::Cell& cell = context.carrier.cell;
  Demand demand;
  for (const Ue* ue : context.ues.all()) {
    if (ue->state == UeState::leaving) continue;
    if (ue->dl_bytes > 0 || ue->dl_harq.due_process() || !ue->is_connected()) {
      add(ue->adaptive ? demand.adaptive_downlink : demand.legacy_downlink, cell, ue->dl_bytes,
          ue->dl_link.efficiency());
    }
    if (ue->ul_backlog.bytes() > 0 || ue->ul_backlog.is_requested()) {
      add(demand.uplink, cell, ue->ul_backlog.bytes(), ue->ul_link.efficiency(ue->profile().ul_qam64));
    }
    demand.held_subframes |= held_subframes(cell, *ue, start);
  }
  return demand;
}

}  // namespace ebb::mac
