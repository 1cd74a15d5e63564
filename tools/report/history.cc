#include "tools/report/history.h"

#include <algorithm>

namespace ebb::report {
namespace {

/// Files one event, and returns whether it is also for the resource grid.
struct Filer {
  bool operator()(const SubframeEvent& subframe) const {
    Series::Sums sums{};
    sums[subframe.pattern.index()] = 1;
    history.pattern_timelines[carrier].add(ms, ms + 1, sums);
    history.patterns[carrier] = subframe.pattern;
    return true;
  }
  bool operator()(const PucchEvent& event) const {
    PucchUse& use = history.pucch[{event.pucch.format, event.pucch.resource}];
    use = {event.pair, use.listened + 1, use.detected + (event.detected ? 1 : 0)};
    return event.detected;
  }
  bool operator()(const SymbolsEvent& event) const {
    std::deque<SymbolsEvent>& kept = history.symbols[event.modulation];
    if (kept.size() == History::kSymbolEvents) kept.pop_front();
    kept.push_back(event);
    return false;
  }
  bool operator()(const UeEvent& event) const {
    if (ms > 0) history.roster.add(ms, event);
    return false;
  }
  bool operator()(const mac::CellStats& stats) const {
    history.cell = stats;
    history.duration_ms = std::max(history.duration_ms, ms);
    history.roster.end_frame();
    return false;
  }
  bool operator()(const auto& /*transmission*/) const { return true; }

  History& history;
  int64_t ms;
  int carrier;
};

}  // namespace

History::History(Subject run) : subject(std::move(run)), pattern_timelines(subject.cells.size()) {
  for (const lte::Cell& carrier : subject.cells) patterns.push_back(carrier.pattern());
}

void History::add(const Event& event) {
  if (!start) start = event.tti;
  if (!std::visit(Filer{*this, event.tti - *start, event.carrier}, event.what)) return;
  grid.push_back(event);
  // The MAC plans a few subframes beyond the end, which are not shown.
  while (std::ssize(grid) > kGridEvents ||
         event.tti - grid.front().tti > kGridSubframes + lte::kSubframesPerFrame)
    grid.pop_front();
}

}  // namespace ebb::report
