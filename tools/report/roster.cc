#include "tools/report/roster.h"

#include <algorithm>

namespace ebb::report {
namespace {

Series::Sums growth(const mac::UeStats& before, const mac::UeStats& now, int64_t ms) {
  Series::Sums sums{};
  const auto fill = [&](double* columns, const mac::HarqStats& old, const mac::HarqStats& harq, int queue) {
    columns[Roster::kBits] = static_cast<double>(harq.confirmed_bits - old.confirmed_bits);
    columns[Roster::kBlocks] = static_cast<double>(harq.blocks - old.blocks);
    columns[Roster::kFirstFailures] = static_cast<double>(harq.first_failures - old.first_failures);
    columns[Roster::kQueueByteMs] = now.left ? 0 : static_cast<double>(queue * ms);
  };
  fill(&sums[0], before.dl, now.dl, now.dl_queue_bytes);
  fill(&sums[Roster::kColumns], before.ul, now.ul, now.ul_queue_bytes);
  return sums;
}

}  // namespace

void Roster::add(int64_t ms, const UeEvent& event) {
  const mac::UeStats& stats = event.stats;
  auto found = connections_.find(stats.rnti);
  if (found == connections_.end()) {
    if (stats.left) return;
    const int64_t start_ms = std::max<int64_t>(0, ms - lte::kSubframesPerFrame);
    found = connections_.emplace(stats.rnti, Connection{&new_entry(), start_ms, start_ms}).first;
  }
  Connection& connection = found->second;
  if (event.label && !connection.ue->label) connection.ue = &identify(*connection.ue, *event.label);
  Ue& ue = *connection.ue;
  ue.timelines.add(std::min(connection.latest_ms, ms - 1), ms,
                   growth(connection.latest, stats, ms - connection.latest_ms));
  connection.latest = stats;
  connection.latest_frame = frames_;
  connection.latest_ms = ue.latest_ms = ms;
  // A UE may be back under a new RNTI before the old one is given up.
  ue.newest_start_ms = std::max(ue.newest_start_ms, connection.start_ms);
  if (connection.start_ms == ue.newest_start_ms) ue.latest = stats;
  if (!stats.left) return;
  --ue.open_connections;
  connections_.erase(found);
}

void Roster::end_frame() {
  ++frames_;
  std::erase_if(connections_, [this](const auto& entry) {
    const bool silent = frames_ - entry.second.latest_frame > kMaxSilentFrames;
    entry.second.ue->open_connections -= silent ? 1 : 0;
    return silent;
  });
}

Roster::Ue& Roster::new_entry() {
  if (ues_.size() >= kMaxUes) make_room();
  return ues_.emplace_back(Ue{.open_connections = 1});
}

Roster::Ue& Roster::identify(Ue& unknown, const Label& label) {
  const auto known = std::ranges::find(ues_, std::optional(label), &Ue::label);
  if (known == ues_.end()) {
    unknown.label = label;
    return unknown;
  }
  ++known->open_connections;
  known->timelines.add(unknown.timelines);
  ues_.remove_if([&](const Ue& ue) { return &ue == &unknown; });
  return *known;
}

void Roster::make_room() {
  const auto longest_gone = std::ranges::min_element(
      ues_, {}, [](const Ue& ue) { return std::pair(ue.open_connections, ue.latest_ms); });
  if (longest_gone->open_connections > 0) return;
  ++merged_;
  merged_timelines_.add(longest_gone->timelines);
  ues_.erase(longest_gone);
}

}  // namespace ebb::report
