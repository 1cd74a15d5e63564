#include "config/node.h"

#include <fmt/core.h>

namespace ebb::config {
namespace {

constexpr size_t kBriefLength = 60;

std::string message(const Place& place, std::string_view key, std::string_view why, std::string_view accepted) {
  std::string text = place.text() + ": ";
  if (!key.empty()) text += fmt::format("{}: ", key);
  text += why;
  if (!accepted.empty()) text += fmt::format("\n  accepted: {}", accepted);
  return text;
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
    const std::string shown = value.size() > kBriefLength ? value.substr(0, kBriefLength) + "..." : value;
    return value.empty() ? "\"\"" : shown;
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
