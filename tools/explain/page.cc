#include "tools/explain/page.h"

#include <fmt/core.h>

#include <algorithm>

namespace ebb::tools::explain {
namespace {

constexpr size_t kPageWidth = 100;
constexpr std::string_view kIndent = "  ";

size_t width_of(std::string_view utf8) {
  return std::count_if(utf8.begin(), utf8.end(), [](char c) { return (c & 0xC0) != 0x80; });
}

}  // namespace

void Page::line(std::string_view words) {
  text_.append(kIndent).append(words.substr(0, words.find_last_not_of(' ') + 1)) += '\n';
}

void Page::part(std::string_view title) {
  text_ += fmt::format("{}{}\n{}\n", text_.empty() ? "" : "\n\n", title, std::string(width_of(title), '='));
}

void Page::section(std::string_view title, std::string_view clause) {
  text_ += fmt::format("\n{}  [{}]\n", title, clause);
}

void Page::paragraph(std::string_view words) {
  text_ += '\n';
  while (kIndent.size() + words.size() > kPageWidth) {
    const size_t end = words.rfind(' ', kPageWidth - kIndent.size());
    line(words.substr(0, end));
    words.remove_prefix(end + 1);
  }
  line(words);
}

void Page::table(const std::vector<Row>& rows) {
  std::vector<std::string> lines(rows.size());
  for (size_t column = 0; column < rows[0].size(); ++column) {
    size_t width = 0;
    for (size_t i = 1; i < rows.size(); ++i) width = std::max(width, width_of(rows[i][column]));
    if (width == 0) continue;
    width = std::max(width, width_of(rows[0][column])) + 2;
    for (size_t i = 0; i < rows.size(); ++i)
      lines[i].append(rows[i][column]).append(width - width_of(rows[i][column]), ' ');
  }
  text_ += '\n';
  for (const std::string& words : lines) line(words);
}

std::string joined(const std::vector<std::string>& words, std::string_view separator) {
  std::string text;
  for (const std::string& word : words) text.append(text.empty() ? "" : separator).append(word);
  return text;
}

std::string ranges(const Numbers& numbers) {
  const auto is_other_step = [](int one, int next) { return next != one + 2; };
  if (numbers.size() > 5 && std::adjacent_find(numbers.begin(), numbers.end(), is_other_step) == numbers.end())
    return fmt::format("{}, {}, ..., {}", numbers[0], numbers[1], numbers.back());
  std::vector<std::string> words;
  for (const auto& [first, last] : runs_of(numbers))
    words.push_back(first == last ? std::to_string(first) : fmt::format("{}-{}", first, last));
  return joined(words, ", ");
}

std::string named(std::string_view noun, const std::vector<int>& numbers) {
  std::string text = fmt::format("{}{}", noun, numbers.size() == 1 ? "" : "s");
  for (size_t i = 0; i < numbers.size(); ++i)
    text += fmt::format("{}{}", i == 0 ? " " : i + 1 == numbers.size() ? " and " : ", ", numbers[i]);
  return text;
}

}  // namespace ebb::tools::explain
