#include <algorithm>
#include <cmath>

#include "lte/special_subframe.h"
#include "tools/report/formats.h"

namespace ebb::report {
namespace {

using tools::Json;

/// The bins of a timeline. The last may be short.
struct Axis {
  Span span = Span::whole;
  int64_t start = 0;
  int64_t end = 0;
  int64_t width = 0;

  /// With bins that are wide enough for there to be no more than `most`.
  static Axis of(const History& history, Span span, int64_t most) {
    Axis axis{span, 0, history.duration_ms,
              Series::width_at(span, history.duration_ms + 2 * Series::kFinestMs)};
    const int64_t forgotten = std::max<int64_t>(0, axis.end - (Series::kBins - 2) * axis.width);
    if (span == Span::recent) axis.start = forgotten;
    while (axis.end - axis.start > most * axis.width) axis.width *= 2;
    axis.start = (axis.start + axis.width - 1) / axis.width * axis.width;
    // While the cell runs, the latest frame's statistics are still coming in.
    if (!history.finished)
      axis.end = std::max(axis.start, (axis.end - Series::kFinestMs) / axis.width * axis.width);
    return axis;
  }

  Json json() const { return {{"start", start}, {"end", end}, {"width", width}}; }

  std::vector<Series::Sums> read(const Timelines& timelines) const {
    std::vector<Series::Sums> bins;
    for (int64_t from = start; from < end; from += width)
      bins.push_back(timelines[span].sum(from, std::min(from + width, end)));
    return bins;
  }
};

/// Whole numbers with the same running sum.
Json counts(const std::vector<Series::Sums>& bins, int column, double unit = 1) {
  Json values = Json::array();
  double total = 0;
  for (const Series::Sums& bin : bins) {
    const int64_t before = std::llround(total);
    total += bin[column] / unit;
    values.push(std::llround(total) - before);
  }
  return values;
}

Json direction_json(const Axis& axis, const std::vector<Series::Sums>& bins, int first_column) {
  Json queue = Json::array();
  int64_t from = axis.start;
  for (const Series::Sums& bin : bins) {
    const auto ms = static_cast<double>(std::min(axis.width, axis.end - from));
    queue.push(std::llround(bin[first_column + Roster::kQueueByteMs] / ms));
    from += axis.width;
  }
  return {{"bytes", counts(bins, first_column + Roster::kBits, 8)},
          {"blocks", counts(bins, first_column + Roster::kBlocks)},
          {"failures", counts(bins, first_column + Roster::kFirstFailures)},
          {"queue", queue}};
}

Json traffic_json(const Axis& axis, const Timelines& timelines) {
  const std::vector<Series::Sums> bins = axis.read(timelines);
  return {{"dl", direction_json(axis, bins, 0)}, {"ul", direction_json(axis, bins, Roster::kColumns)}};
}

Json ues_json(const History& history, Span span) {
  // The more UEs, the fewer bins each: this bounds the page.
  constexpr int64_t kBinsInAll = 24'000;
  const Roster& roster = history.roster;
  const Axis axis = Axis::of(history, span, kBinsInAll / (std::ssize(roster.ues()) + 1));
  Json ues = Json::array();
  for (const Roster::Ue& ue : roster.ues()) {
    if (ue.latest_ms < axis.start) continue;
    const mac::UeStats& stats = ue.latest;
    ues.push(traffic_json(axis, ue.timelines)
                 .set("index", index_in(Label::List::ues, ue.label))
                 .set("subscriber", index_in(Label::List::subscribers, ue.label))
                 .set("rnti", stats.rnti)
                 .set("connected", ue.open_connections > 0)
                 .set("cqi", stats.cqi)
                 .set("rank", stats.rank)
                 .set("dl_mcs", stats.dl.mcs)
                 .set("ul_mcs", stats.ul.mcs)
                 .set("snr_db", Json::rounded(stats.pusch_snr_db, 1)));
  }
  if (roster.merged() > 0)
    ues.push(traffic_json(axis, roster.merged_timelines()).set("merged", roster.merged()));
  return {{"axis", axis.json()}, {"list", ues}};
}

Json carrier_json(const lte::Cell& cell) {
  Json epdcch = Json::array();
  for (const lte::EpdcchSet& set : cell.epdcch.value_or(lte::EpdcchConfig{}).sets)
    epdcch.push(std::vector(set.prbs.begin(), set.prbs.end()));
  return {{"pci", cell.pci},
          {"earfcn", cell.earfcn},
          {"prbs", cell.prbs},
          {"config", cell.pattern().index()},
          {"dl_reference", cell.eimta ? Json(cell.eimta->dl_reference) : Json()},
          {"symbols", cell.symbols()},
          {"dwpts", cell.is_tdd() ? lte::dwpts_symbols(cell) : 0},
          {"uppts", cell.is_tdd() ? lte::uppts_symbols(cell) : 0},
          {"epdcch", epdcch}};
}

Json patterns_json(const History& history, Span span) {
  const Axis axis = Axis::of(history, span, Series::kBins);
  Json letters = Json::array();
  for (int config = 0; config <= lte::Pattern::kTddConfigs; ++config)
    letters.push(lte::Pattern(config).letters());
  Json carriers = Json::array();
  for (const Timelines& timelines : history.pattern_timelines) {
    const std::vector<Series::Sums> bins = axis.read(timelines);
    Json subframes = Json::array();
    for (int config = 0; config <= lte::Pattern::kTddConfigs; ++config) subframes.push(counts(bins, config));
    carriers.push(subframes);
  }
  return {{"axis", axis.json()},
          {"letters", letters},
          {"changes", history.cell.pattern_changes},
          {"subframes", carriers}};
}

Json pucch_json(const History& history) {
  Json rows = Json::array();
  for (const auto& [key, use] : history.pucch)
    rows.push(
        row(kPucchFormatNames[static_cast<int>(key.first)], key.second, use.pair, use.listened, use.detected));
  return {{"uplink_subframes", history.cell.uplink_subframes},
          {"booked_prbs", history.cell.pucch_prbs},
          {"fields", row("format", "resource", "pair", "listened", "detected")},
          {"rows", rows}};
}

/// In hundredths.
int coordinate(float value) {
  return std::isfinite(value) ? static_cast<int>(std::lround(100 * std::clamp(value, -9.F, 9.F))) : 0;
}

Json constellation_json(const History& history) {
  Json rows = Json::array();
  for (const auto& [modulation, events] : history.symbols) {
    for (const SymbolsEvent& event : events) {
      Json points = Json::array();
      for (const lte::EqualisedSymbol& symbol : event.symbols)
        points.push(coordinate(symbol.i)).push(coordinate(symbol.q));
      rows.push(row(event.rnti, lte::bits_per_symbol(modulation), points));
    }
  }
  return {{"fields", row("rnti", "order", "points")}, {"rows", rows}};
}

Json timing_json(const enb::Metrics& metrics) {
  const auto& counts = metrics.tti_histogram.counts;
  const auto& upper_us = enb::Histogram::kUpperUs;
  return {{"p50", metrics.tti_us.p50},
          {"p99", metrics.tti_us.p99},
          {"max", metrics.tti_us.max},
          {"upper_us", std::vector(upper_us.begin(), upper_us.end())},
          {"counts", std::vector(counts.begin(), counts.end())}};
}

}  // namespace

Json page_data(const History& history, Span span) {
  const Subject& subject = history.subject;
  Json carriers = Json::array();
  for (const lte::Cell& cell : subject.cells) carriers.push(carrier_json(cell));
  return {{"name", subject.name},
          {"command", subject.command},
          {"has_samples", subject.has_samples},
          {"live", !history.finished},
          {"first_tti", history.start.value_or(lte::Tti{}).count()},
          {"duration_ms", history.duration_ms},
          {"late_subframes", history.health.metrics.late_subframes},
          {"violations", history.health.violations},
          {"corrupt_blocks", history.health.corrupt_blocks},
          {"dropped_events", history.dropped_events},
          {"max_dl_transmissions", subject.max_dl_transmissions},
          {"carriers", carriers},
          {"patterns", patterns_json(history, span)},
          {"ues", ues_json(history, span)},
          {"grid", grid_data(history)},
          {"pucch", pucch_json(history)},
          {"constellation", constellation_json(history)},
          {"timing", timing_json(history.health.metrics)}};
}

std::string page_html(const Json& data) {
  constexpr std::string_view kPlace = "<!--data-->";
  const size_t place = kPageTemplate.find(kPlace);
  std::string html(kPageTemplate.substr(0, place));
  // Only a string can hold a '<', and none must end the script element that holds the data.
  for (const char c : data.text()) {
    if (c == '<') {
      html += "\\u003c";
    } else {
      html += c;
    }
  }
  return html.append(kPageTemplate.substr(place + kPlace.size()));
}

}  // namespace ebb::report
