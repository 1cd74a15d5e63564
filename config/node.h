#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace ebb::config {

/// Where something was written: in a file, or, with line 0, in the `--set` argument that `source` quotes.
struct Place {
  std::string source;
  int line = 0;  ///< Both count from 1.
  int column = 0;

  bool is_in_file() const { return line > 0; }
  std::string text() const;
};

/// Bad input. The message reads `file:line:column: key: why`, and then says what would be accepted. Any
/// long run of hexadecimal digits is left out of it, as that may be a SIM's key in the wrong place.
class Error : public std::invalid_argument {
 public:
  Error(const Place& place, std::string_view key, std::string_view why, std::string_view accepted = {});
};

/// A YAML value, with its aliases and merge keys expanded and its keys in lower case.
struct Node {
  /// `blank` is a key with nothing after it, and `null` is written out. Only `text` was in quotes.
  enum class Kind { blank, null, plain, text, list, map };

  Kind kind = Kind::blank;
  std::string value{};
  std::vector<Node> children{};
  Place place{};
  std::string key{};  ///< In its parent, if that is a map.
  Place key_place{};

  bool is_scalar() const { return kind == Kind::plain || kind == Kind::text; }
  /// Whether it is this lower-case word, in any letter case.
  bool is(std::string_view word) const;
  /// Whether it says that there is none: null, none, off, no or false.
  bool is_off() const;
  const Node* find(std::string_view name) const;
  Node& add(std::string name, Node child);
  /// As YAML on one line, cut short where it is long.
  std::string brief() const;
};

inline Node plain_node(std::string value) { return {Node::Kind::plain, std::move(value)}; }
inline Node text_node(std::string value) { return {Node::Kind::text, std::move(value)}; }

/// For a message: cut to about `most` bytes, and then ending in "...".
std::string shortened(std::string_view text, size_t most);
std::string lower_case(std::string_view text);
/// "a, b or c"
std::string alternatives(const std::vector<std::string>& words);

}  // namespace ebb::config
