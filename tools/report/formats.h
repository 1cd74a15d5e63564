#pragma once

// A History as people and programs read it. docs/report.md describes each.

#include <string>
#include <string_view>

#include "tools/json.h"
#include "tools/report/history.h"

namespace ebb::report {

/// The files of tools/report/page as one, which the build makes. It has the comment <!--data--> once.
extern const std::string_view kPageTemplate;

/// All that the page draws.
tools::Json page_data(const History& history, Span span);
/// Its `grid`.
tools::Json grid_data(const History& history);
std::string page_html(const tools::Json& data);

/// In Prometheus's text format.
std::string metrics_text(const History& history);

/// A row for each connected UE, with its rates since the last table.
class UeTable {
 public:
  /// Empty without UEs.
  std::string next(const Roster& roster);

 private:
  std::map<lte::Rnti, Roster::Connection> shown_;
};

/// The label's index if it is one of that list.
inline std::optional<int> index_in(Label::List list, const std::optional<Label>& label) {
  return label && label->list == list ? std::optional(label->index) : std::nullopt;
}

inline constexpr std::array kPucchFormatNames = {"1", "1a", "1b", "2", "2a", "2b", "3"};

/// An array of values of any types.
template <class... Values>
tools::Json row(const Values&... values) {
  tools::Json array = tools::Json::array();
  (array.push(values), ...);
  return array;
}

}  // namespace ebb::report
