#include "config/node.h"

#include <fmt/core.h>

#include <cctype>

namespace ebb::config {
namespace {

constexpr size_t kBriefLength = 60;

/// More than any number of a cell file has, and fewer than a key of 128 bits.
constexpr int kSecretDigits = 20;

// A run may have one separator or slip after each digit.
std::string without_secrets(std::string_view text) {
  const auto is = [&](int (*kind)(int), size_t at) {
    return at < text.size() && kind(static_cast<unsigned char>(text[at])) != 0;
  };
  const auto joins = [&](size_t at) {
    return is(isalpha, at) || std::string_view(" :-").find(text[at]) != std::string_view::npos;
  };
  std::string shown;
  for (size_t start = 0; start < text.size();) {
    size_t end = start;
    int digits = 0;
    for (; is(isxdigit, end); ++digits)
      end += !is(isxdigit, end + 1) && is(isxdigit, end + 2) && joins(end + 1) ? 2 : 1;
    end = std::max(end, start + 1);
    shown += digits >= kSecretDigits ? "(hidden)" : text.substr(start, end - start);
    start = end;
  }
  return shown;
}

// A quoted value may hold any of them, and a terminal would act on them.
std::string without_controls(std::string_view text) {
  std::string shown;
  for (const char c : text) {
    shown += std::iscntrl(static_cast<unsigned char>(c)) != 0 ? fmt::format("\\x{:02X}", c) : std::string(1, c);
  }
  return shown;
}

std::string message(const Place& place, std::string_view key, std::string_view why, std::string_view accepted) {
  std::string text = key.empty() ? "" : fmt::format("{}: ", key);
  text = without_controls(text.append(why));
  if (!accepted.empty()) text += fmt::format("\n  accepted: {}", accepted);
  const bool quotes_argument = place.source.starts_with("--set ");
  return fmt::format("{}: {}", quotes_argument ? without_secrets(place.source) : place.text(),
                     without_secrets(text));
}

}  // namespace

std::string Place::text() const {
  return is_in_file() ? fmt::format("{}:{}:{}", source, line, column) : source;
}

Error::Error(const Place& place, std::string_view key, std::string_view why, std::string_view accepted)
    : std::invalid_argument(message(place, key, why, accepted)) {}

bool Node::is(std::string_view word) const { return is_scalar() && lower_case(value) == word; }

bool Node::is_off() const { return kind == Kind::null || is("none") || is("off") || is("no") || is("false"); }

const Node* Node::find(std::string_view name) const {
  for (const Node& child : children) {
    if (child.key == name) return &child;
  }
  return nullptr;
}

Node& Node::add(std::string name, Node child) {
  child.key = std::move(name);
  return children.emplace_back(std::move(child));
}

std::string Node::brief() const {
  if (kind == Kind::blank || kind == Kind::null) return "null";
  if (is_scalar()) {
    return value.empty() ? "\"\"" : shortened(value, kBriefLength);
  }
  std::string items;
  for (const Node& child : children) {
    if (!items.empty()) items += ", ";
    if (items.size() > kBriefLength) {
      items += "...";
      break;
    }
    items += (kind == Kind::map ? child.key + ": " : "") + child.brief();
  }
  return kind == Kind::map ? '{' + items + '}' : '[' + items + ']';
}

std::string shortened(std::string_view text, size_t most) {
  if (text.size() <= most) return std::string(text);
  // A secret that is cut short would no longer look like one.
  std::string shown = without_secrets(text.substr(0, 4 * most));
  const auto continues_character = [&] { return (shown[most] & 0xC0) == 0x80; };
  while (most > 0 && most < shown.size() && continues_character()) --most;
  return shown.substr(0, most) + "...";
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string alternatives(const std::vector<std::string>& words) {
  std::string text;
  for (size_t i = 0; i < words.size(); ++i) {
    if (i > 0) text += i + 1 == words.size() ? " or " : ", ";
    text += words[i];
  }
  return text;
}

}  // namespace ebb::config
