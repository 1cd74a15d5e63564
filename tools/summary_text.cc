#include <fmt/core.h>

#include <numeric>

#include "phy/dsp/simd.h"
#include "tools/output.h"
#include "tools/summary.h"

namespace ebb::tools {
namespace {

std::string link_columns(const sim::Summary& summary, const sim::LinkSummary& link, const std::string& mcs) {
  return fmt::format("{:>9.2f} {:>5.1f}% {:>3}", summary.mbps(link), 100 * link.account.bler(), mcs);
}

std::string remark(const sim::UeSummary& ue) {
  if (!ue.imsi.empty()) return "IMSI " + ue.imsi + (ue.at_enb.connected ? "" : ", not connected");
  return ue.at_enb.connected ? "" : ue.at_enb.connections > 0 ? "gone" : "never connected";
}

std::string core_line(const std::optional<core::Status>& core) {
  if (!core) return {};
  const int64_t refusals = std::accumulate(core->refusals.begin(), core->refusals.end(), int64_t{0});
  if (core->attaches + refusals == 0) return {};
  return fmt::format("Core      {} attaches, {} refusals, {} pages; {} packets down, {} up\n", core->attaches,
                     refusals, core->pages, core->dl_packets, core->ul_packets);
}

std::string table(const sim::Summary& summary) {
  constexpr auto kRow = "{:>4} {:>5} {:<8} {:>2}  {}  {}  {:>3} {:>6}  {}";
  std::string text;
  const auto add = [&](std::string row) { text += row.erase(row.find_last_not_of(' ') + 1) + '\n'; };
  add(fmt::format(kRow, "UE", "RNTI", "kind", "TM", "  DL Mb/s   BLER MCS", "  UL Mb/s   BLER MCS", "CQI",
                  "UL SNR", ""));
  int index = 0;
  for (const sim::UeSummary& ue : summary.ues) {
    const upper::UeRecord& record = ue.at_enb;
    const bool seen = record.connections > 0;
    const auto once_seen = [seen](auto value) { return seen ? fmt::format("{}", value) : "-"; };
    const std::string kind = ue.adaptive ? "adaptive" : ue.profile.release < 12 ? "legacy" : "fixed";
    add(fmt::format(kRow, index++, once_seen(record.rnti), kind, ue.profile.transmission_mode,
                    link_columns(summary, ue.dl, once_seen(record.mac.dl.mcs)),
                    link_columns(summary, ue.ul, once_seen(record.mac.ul.mcs)), once_seen(record.mac.cqi),
                    once_seen(fmt::format("{:.1f}", record.mac.pusch_snr_db)), remark(ue)));
  }
  add(fmt::format(kRow, "cell", "", "", "", link_columns(summary, summary.dl, ""),
                  link_columns(summary, summary.ul, ""), "", "", ""));
  return text;
}

std::string link_line(const char* name, const sim::LinkSummary& link) {
  const sim::Account& account = link.account;
  if (account.blocks == 0) return {};
  std::string text = fmt::format("{:<10}{} blocks: {} delivered", name, account.blocks, account.delivered);
  for (const auto& [count, what] : {std::pair{account.dropped, "dropped"},
                                    {account.false_acks, "lost to a false ACK"},
                                    {account.abandoned, "lost with a connection"},
                                    {account.in_flight, "in flight"}}) {
    if (count > 0) text += fmt::format(", {} {}", count, what);
  }
  if (const auto mbps = link.received.file_mbps()) {
    text += fmt::format("; {} files at {:.2f} Mb/s", link.received.files, *mbps);
  }
  return text + '\n';
}

std::string patterns_line(const sim::Summary& summary) {
  if (summary.mac.pattern_changes == 0) return {};
  std::string text = fmt::format("Patterns  {} changes", summary.mac.pattern_changes);
  const char* lead = "; frames in configuration ";
  for (size_t config = 0; config < summary.frames.size(); ++config) {
    if (summary.frames[config] == 0) continue;
    text += fmt::format("{}{}: {}", lead, config, summary.frames[config]);
    lead = ", ";
  }
  return text + '\n';
}

}  // namespace

std::string summary_text(const sim::Summary& summary) {
  const mac::CellStats& mac = summary.mac;
  const enb::Metrics& metrics = summary.metrics;
  std::string text =
      table(summary) + '\n' + link_line("Downlink", summary.dl) + link_line("Uplink", summary.ul);
  text += patterns_line(summary);
  text += fmt::format("Access    {} preambles, {} admitted, {} turned away, {} released\n", mac.preambles,
                      mac.admitted, mac.rejected, mac.released);
  text += core_line(summary.core);
  text +=
      fmt::format("eNB       {} subframes {}, {} late; {} µs each (p99 {}, max {})\n", metrics.subframes,
                  summary.phy == sim::PhyKind::samples ? fmt::format("on samples with {}", phy::simd_target())
                                                       : "on the PHY model",
                  metrics.late_subframes, metrics.tti_us.p50, metrics.tti_us.p99, metrics.tti_us.max);
  text += fmt::format("Checks    {}{} corrupt blocks\n",
                      summary.findings ? fmt::format("{} violations, ", summary.violations()) : "",
                      summary.corrupt_blocks());
  return text;
}

void warn_of_faults(const sim::Summary& summary) {
  if (summary.findings) {
    const std::vector<std::string>& examples = summary.findings->examples;
    for (const std::string& example : examples) warn("violation at " + example);
    const int64_t untold = summary.violations() - static_cast<int64_t>(examples.size());
    if (untold > 0) warn(fmt::format("{} more violations", untold));
  }
  for (const std::string& discrepancy : summary.discrepancies) warn(discrepancy);
  const int64_t duplicates = summary.dl.account.duplicates + summary.ul.account.duplicates;
  if (duplicates > 0) warn(fmt::format("{} blocks were delivered twice", duplicates));
}

}  // namespace ebb::tools
