#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "tools/explain/numbers.h"

namespace ebb::tools::explain {

using Row = std::vector<std::string>;

/// Plain text for a terminal, of parts that have sections.
class Page {
 public:
  void part(std::string_view title);
  void section(std::string_view title, std::string_view clause);
  /// Wrapped to the page's width.
  void paragraph(std::string_view words);
  /// The first row is the heading. A column with nothing under its heading is left out.
  void table(const std::vector<Row>& rows);

  const std::string& text() const { return text_; }

 private:
  void line(std::string_view words);

  std::string text_;
};

/// "0-9, 12, 15" or "0, 2, ..., 30"
std::string ranges(const Numbers& numbers);
/// "subframe 2" or "subframes 2, 3 and 7"
std::string named(std::string_view noun, const std::vector<int>& numbers);
std::string joined(const std::vector<std::string>& words, std::string_view separator);

}  // namespace ebb::tools::explain
