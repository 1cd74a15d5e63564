#include <fmt/core.h>

#include <algorithm>

#include "tools/report/formats.h"

namespace ebb::report {
namespace {

std::string label_text(const std::optional<Label>& label) {
  return label ? fmt::format("{}{}", label->list == Label::List::ues ? "" : "sub ", label->index) : "-";
}

std::string queue_text(int bytes) {
  if (bytes < 1000) return std::to_string(bytes);
  return bytes < 999'500 ? fmt::format("{:.0f}k", bytes / 1e3) : fmt::format("{:.1f}M", bytes / 1e6);
}

std::string direction_columns(const mac::HarqStats& before, const mac::HarqStats& now, int queue, int64_t ms) {
  const auto bits = static_cast<double>(now.confirmed_bits - before.confirmed_bits);
  const auto blocks = static_cast<double>(now.blocks - before.blocks);
  // A block may fail in the second after the one that counted it.
  const double failures = std::min(blocks, static_cast<double>(now.first_failures - before.first_failures));
  return fmt::format("{:>8.2f} {:>6} {:>3} {:>5}", bits / 1e3 / static_cast<double>(std::max<int64_t>(ms, 1)),
                     blocks > 0 ? fmt::format("{:.1f}%", 100 * failures / blocks) : "-", now.mcs,
                     queue_text(queue));
}

}  // namespace

std::string UeTable::next(const Roster& roster) {
  constexpr size_t kMaxRows = 16;
  constexpr auto kRow = "{:>7} {:>5} {:>3} {:>2} {} {} {:>5} {:>4}\n";
  struct Row {
    lte::Rnti rnti;
    int64_t bits;
    std::string text;
  };

  std::vector<Row> rows;
  for (const auto& [rnti, now] : roster.connections()) {
    const auto shown = shown_.find(rnti);
    const bool seen = shown != shown_.end() && shown->second.start_ms == now.start_ms;
    const mac::UeStats before = seen ? shown->second.latest : mac::UeStats{};
    const int64_t ms = now.latest_ms - (seen ? shown->second.latest_ms : now.start_ms);
    const mac::UeStats& ue = now.latest;
    rows.push_back(
        {rnti,
         ue.dl.confirmed_bits + ue.ul.confirmed_bits - before.dl.confirmed_bits - before.ul.confirmed_bits,
         fmt::format(kRow, label_text(now.ue->label), rnti, ue.cqi, ue.rank,
                     direction_columns(before.dl, ue.dl, ue.dl_queue_bytes, ms),
                     direction_columns(before.ul, ue.ul, ue.ul_queue_bytes, ms),
                     fmt::format("{:.1f}", ue.pusch_snr_db), fmt::format("{:.0f}", ue.power_headroom_db))});
  }
  shown_ = roster.connections();
  if (rows.empty()) return {};

  const size_t hidden = rows.size() - std::min(rows.size(), kMaxRows);
  std::ranges::stable_sort(rows, std::ranges::greater(), &Row::bits);
  rows.resize(rows.size() - hidden);
  std::ranges::sort(rows, {}, &Row::rnti);
  std::string text = fmt::format(kRow, "UE", "RNTI", "CQI", "RI", " DL Mb/s   BLER MCS queue",
                                 " UL Mb/s   BLER MCS queue", "SNR", "PHR");
  for (const Row& line : rows) text += line.text;
  if (hidden > 0) text += fmt::format("    and {} that carried less\n", hidden);
  return text;
}

}  // namespace ebb::report
