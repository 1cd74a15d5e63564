#include <fmt/core.h>

#include <algorithm>

#include "tools/report/formats.h"

namespace ebb::report {
namespace {

/// A label's value, quoted. The format knows JSON's escapes for \, " and the line feed and no others, and needs
/// valid UTF-8 as JSON does.
std::string label_value(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < ' ' && c != '\n'; }, ' ');
  return tools::Json(text).text();
}

class Exposition {
 public:
  /// Starts a family, to which the samples that follow belong.
  Exposition& family(std::string_view name, std::string_view type, std::string_view help) {
    name_ = fmt::format("ebb_{}", name);
    text_ += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name_, help, type);
    return *this;
  }
  Exposition& counter(std::string_view name, std::string_view help) {
    return family(fmt::format("{}_total", name), "counter", help);
  }
  Exposition& gauge(std::string_view name, std::string_view help) { return family(name, "gauge", help); }

  Exposition& sample(const tools::Json& value, std::string_view labels = {}, std::string_view suffix = {}) {
    text_.append(name_).append(suffix);
    if (!labels.empty()) text_ += fmt::format("{{{}}}", labels);
    text_ += fmt::format(" {}\n", value.text() == "null" ? "NaN" : value.text());
    return *this;
  }
  /// `labels` is empty or ends in a comma.
  void both_ways(int64_t dl, int64_t ul, const std::string& labels = {}) {
    sample(dl, labels + R"(direction="dl")").sample(ul, labels + R"(direction="ul")");
  }

  const std::string& text() const { return text_; }

 private:
  std::string text_;
  std::string name_;
};

struct HarqCounter {
  const char* name;
  const char* help;
  int64_t mac::HarqStats::*count;
  int unit = 1;
};
constexpr std::array<HarqCounter, 5> kHarqCounters = {{
    {"delivered_bytes", "Transport blocks acknowledged or decoded.", &mac::HarqStats::confirmed_bits, 8},
    {"blocks", "New transport blocks.", &mac::HarqStats::blocks},
    {"first_failures", "First transmissions that failed.", &mac::HarqStats::first_failures},
    {"retransmissions", "HARQ retransmissions.", &mac::HarqStats::retransmissions},
    {"dropped_blocks", "Transport blocks that HARQ gave up.", &mac::HarqStats::dropped},
}};

void write_timing(Exposition& out, const enb::Metrics& metrics) {
  out.counter("subframes", "Subframes of air time.").sample(metrics.subframes);
  out.counter("late_subframes", "Subframes not planned or not sent in time.").sample(metrics.late_subframes);
  out.counter("lost_uplinks", "Uplink subframes planned and never decoded.").sample(metrics.lost_uplinks);
  out.family("subframe_processing_seconds", "histogram", "The eNB's processing time a subframe.");
  const enb::Histogram& histogram = metrics.tti_histogram;
  int64_t count = 0;
  for (size_t bin = 0; bin < enb::Histogram::kUpperUs.size(); ++bin) {
    count += histogram.counts[bin];
    out.sample(count, fmt::format(R"(le="{}")", enb::Histogram::kUpperUs[bin] / 1e6), "_bucket");
  }
  count += histogram.counts.back();
  out.sample(count, R"(le="+Inf")", "_bucket")
      .sample(static_cast<double>(histogram.total_us) / 1e6, {}, "_sum")
      .sample(count, {}, "_count");
}

void write_radio(Exposition& out, const radio::Counters& radio) {
  out.counter("radio_faults", "What went wrong at the radios.")
      .sample(radio.late, R"(kind="late")")
      .sample(radio.underflows, R"(kind="underflow")")
      .sample(radio.overflows, R"(kind="overflow")")
      .sample(radio.timeouts, R"(kind="timeout")")
      .sample(radio.jumps, R"(kind="jump")");
  out.counter("radio_clipped_samples", "Samples beyond full scale.").sample(radio.clipped_samples);
}

void write_cell(Exposition& out, const History& history) {
  const mac::CellStats& cell = history.cell;
  out.gauge("tdd_config", "The UL/DL configuration in force.");
  for (size_t carrier = 0; carrier < history.patterns.size(); ++carrier) {
    const lte::Pattern pattern = history.patterns[carrier];
    if (!pattern.is_fdd()) out.sample(pattern.index(), fmt::format(R"(carrier="{}")", carrier));
  }
  out.counter("pattern_changes", "Changes of the UL/DL configuration.").sample(cell.pattern_changes);
  out.gauge("ues", "UEs that hold resources.").sample(cell.ues);
  out.counter("preambles", "Random access preambles heard.").sample(cell.preambles);
  out.counter("admitted_ues", "UEs admitted.").sample(cell.admitted);
  out.counter("rejected_ues", "UEs turned away.").sample(cell.rejected);
  out.counter("released_ues", "UEs released.").sample(cell.released);
  out.counter("dcis", "DCIs to single UEs.").sample(cell.dcis);
  out.counter("blocked_dcis", "DCIs that found no CCEs or PUCCH resource.").sample(cell.blocked_dcis);
  for (const auto& [name, help, count, unit] : kHarqCounters)
    out.counter(name, help).both_ways(cell.dl.*count / unit, cell.ul.*count / unit);
}

void write_ues(Exposition& out, const Roster& roster) {
  std::vector<std::pair<std::string, const mac::UeStats*>> ues;
  for (const auto& [rnti, connection] : roster.connections()) {
    std::string labels = fmt::format(R"(rnti="{}")", rnti);
    if (const std::optional<Label>& label = connection.ue->label)
      labels += fmt::format(R"(,{}="{}")", label->list == Label::List::ues ? "ue" : "subscriber", label->index);
    ues.emplace_back(labels, &connection.latest);
  }
  for (const auto& [name, help, count, unit] : kHarqCounters) {
    out.counter(fmt::format("ue_{}", name), help);
    for (const auto& [labels, ue] : ues)
      out.both_ways(ue->dl.*count / unit, ue->ul.*count / unit, labels + ',');
  }
  out.gauge("ue_queue_bytes", "Data that waits to be scheduled.");
  for (const auto& [labels, ue] : ues) out.both_ways(ue->dl_queue_bytes, ue->ul_queue_bytes, labels + ',');
  out.gauge("ue_mcs", "The latest MCS.");
  for (const auto& [labels, ue] : ues) out.both_ways(ue->dl.mcs, ue->ul.mcs, labels + ',');

  const auto gauge = [&](const char* name, const char* help, auto mac::UeStats::*value) {
    out.gauge(name, help);
    for (const auto& [labels, ue] : ues) out.sample(ue->*value, labels);
  };
  gauge("ue_cqi", "The wideband CQI.", &mac::UeStats::cqi);
  gauge("ue_rank", "The reported rank.", &mac::UeStats::rank);
  gauge("ue_pusch_snr_db", "The SNR of the PUSCH.", &mac::UeStats::pusch_snr_db);
  gauge("ue_pucch_snr_db", "The SNR of the PUCCH.", &mac::UeStats::pucch_snr_db);
  gauge("ue_power_headroom_db", "The reported power headroom.", &mac::UeStats::power_headroom_db);
}

}  // namespace

std::string metrics_text(const History& history) {
  Exposition out;
  out.gauge("info", "The cell file that runs.").sample(1, "file=" + label_value(history.subject.name));
  write_timing(out, history.health.metrics);
  write_radio(out, history.health.radio.value_or(radio::Counters{}));
  write_cell(out, history);
  write_ues(out, history.roster);
  out.counter("report_dropped_events", "Events that the report was too slow to take.")
      .sample(history.dropped_events);
  return out.text();
}

}  // namespace ebb::report
