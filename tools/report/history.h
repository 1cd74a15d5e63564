#pragma once

#include <string>
#include <vector>

#include "enb/metrics.h"
#include "radio/radio.h"
#include "tools/report/roster.h"

namespace ebb::report {

/// All that the page and the metrics may say of the cell file. It holds none of the file's secrets.
struct Subject {
  std::string name{};     ///< The file's, without its folder.
  std::string command{};  ///< "sim" or "run".
  bool has_samples = true;
  std::vector<lte::Cell> cells{};
  int max_dl_transmissions = 0;
};

/// What is read from the eNB as a whole, and not told by events.
struct Health {
  enb::Metrics metrics{};
  std::optional<radio::Counters> radio{};
  std::optional<int64_t> violations{};
  std::optional<int64_t> corrupt_blocks{};
};

struct PucchUse {
  int pair = 0;
  int64_t listened = 0;
  int64_t detected = 0;
};

/// What is remembered of a run, however long: all of it is bounded. Times are milliseconds from its start.
struct History {
  static constexpr int kGridSubframes = 2000;
  static constexpr int kGridEvents = 20'000;
  static constexpr size_t kSymbolEvents = 100;

  explicit History(Subject run);
  void add(const Event& event);

  const Subject subject;
  Health health{};
  int64_t dropped_events = 0;
  bool finished = false;

  std::optional<lte::Tti> start{};
  int64_t duration_ms = 0;
  mac::CellStats cell{};
  Roster roster{};
  /// By carrier: the pattern in force, and the subframes under each, by Pattern::index().
  std::vector<lte::Pattern> patterns{};
  std::vector<Timelines> pattern_timelines{};
  std::map<std::pair<lte::PucchFormat, int>, PucchUse> pucch{};  ///< By format and resource.
  std::map<lte::Modulation, std::deque<SymbolsEvent>> symbols{};
  std::deque<Event> grid{};  ///< The latest, as they came.
};

}  // namespace ebb::report
