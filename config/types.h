#pragma once

// The kinds of value that a key may take.

#include <fmt/core.h>

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "config/node.h"

namespace ebb::config {

/// Thrown by Type::read, whose caller knows the key and the place.
struct BadValue {
  std::string why;
};

template <class T>
struct Type {
  std::string accepted;  ///< In words, for errors and the reference page.
  std::function<T(const Node&)> read;
  std::function<Node(const T&)> write;
  /// Every value as it is written, where there are few enough to try them all.
  std::function<std::vector<std::string>()> values{};
  std::string schema = "{}";  ///< The JSON Schema of its plain spellings.
  bool is_secret = false;     ///< No message may show its value.
};

/// Pieces of JSON Schema. Words that are numbers become numbers.
std::string words_schema(const std::vector<std::string>& words);
std::string either_schema(const std::string& one, const std::string& other);
/// What Node::is_off() takes. To YAML 1.2, `off` and `no` are texts.
inline constexpr const char* kOffSchema = R"({"enum":[null,false,"none","off","no"]})";

/// Decimal or hexadecimal, with a point or a comma before the decimals.
double read_number(const Node& node);
int64_t read_whole(const Node& node, int64_t min, int64_t max);
double read_real(const Node& node, double min, double max);
Node write_real(double value, bool is_float);
std::vector<std::string> whole_values(int64_t min, int64_t max);
/// Which of `words` the node is, in any letter case or as an equal number.
size_t read_word(const Node& node, const std::vector<std::string>& words);
Node write_word(const std::string& word);
/// Two hexadecimal digits a byte, perhaps after 0x, or in groups between spaces, colons or dashes.
void read_secret(const Node& node, std::span<uint8_t> bytes);

Type<bool> boolean();
Type<std::string> text();
Type<int> whole_in(const std::vector<int>& values);

template <class T = int>
Type<T> whole(int64_t min, int64_t max) {
  return {fmt::format("{} to {}", min, max),
          [=](const Node& node) { return static_cast<T>(read_whole(node, min, max)); },
          [](const T& value) { return plain_node(std::to_string(value)); },
          [=] { return whole_values(min, max); },
          fmt::format(R"({{"type":"integer","minimum":{},"maximum":{}}})", min, max)};
}

template <class T = float>
Type<T> real(double min, double max) {
  return {fmt::format("any number from {} to {}", min, max),
          [=](const Node& node) { return static_cast<T>(read_real(node, min, max)); },
          [](const T& value) { return write_real(value, std::is_same_v<T, float>); },
          {},
          fmt::format(R"({{"type":"number","minimum":{},"maximum":{}}})", min, max)};
}

/// A cipher's key, which is written as `(secret)`. One that has only decimal digits is a number to an editor.
template <size_t kBytes>
Type<std::array<uint8_t, kBytes>> secret_bytes() {
  const auto read = [](const Node& node) {
    std::array<uint8_t, kBytes> bytes{};
    read_secret(node, bytes);
    return bytes;
  };
  return {fmt::format("{} hexadecimal digits", 2 * kBytes),
          read,
          [](const std::array<uint8_t, kBytes>&) { return text_node("(secret)"); },
          {},
          fmt::format(R"({{"type":["string","number"],"pattern":"^(0[xX])?([0-9a-fA-F][ :-]?){{{}}}$"}})",
                      2 * kBytes),
          true};
}

template <class T>
struct Choice {
  std::string word;
  T value;
};

template <class T>
Type<T> one_of(const std::vector<Choice<T>>& choices) {
  std::vector<std::string> words;
  words.reserve(choices.size());
  for (const Choice<T>& choice : choices) words.push_back(choice.word);
  const auto write = [=](const T& value) {
    for (const Choice<T>& choice : choices) {
      if (choice.value == value) return write_word(choice.word);
    }
    return Node{Node::Kind::null};
  };
  return {alternatives(words), [=](const Node& node) { return choices[read_word(node, words)].value; }, write,
          [=] { return words; }, words_schema(words)};
}

/// For an enumeration whose values count up from 0. A first word of "off" may be written as any word for false.
template <class T>
Type<T> in_order(const std::vector<std::string>& words) {
  const auto read = [=](const Node& node) {
    return static_cast<T>(words.front() == "off" && node.is_off() ? 0 : read_word(node, words));
  };
  return {alternatives(words),
          read,
          [=](const T& value) { return text_node(words[static_cast<size_t>(value)]); },
          {},
          words.front() == "off" ? either_schema(words_schema(words), kOffSchema) : words_schema(words)};
}

/// Also takes null, none and `word` for no value, which is written as `word`.
template <class T>
Type<std::optional<T>> optional(const Type<T>& type, const std::string& word = "null") {
  const auto read = [=](const Node& node) -> std::optional<T> {
    if (node.is_off() || node.is(word)) return std::nullopt;
    return type.read(node);
  };
  const auto write = [=](const std::optional<T>& value) {
    if (value) return type.write(*value);
    return word == "null" ? Node{Node::Kind::null} : text_node(word);
  };
  return {
      fmt::format("{}, or {}", type.accepted, word),
      read,
      write,
      type.values,
      either_schema(type.schema, word == "null" ? kOffSchema : either_schema(words_schema({word}), kOffSchema)),
      type.is_secret};
}

/// For an optional variable that an automatic key always fills.
template <class T>
Type<std::optional<T>> present(const Type<T>& type) {
  return {type.accepted,
          type.read,
          [=](const std::optional<T>& value) { return type.write(value.value_or(T{})); },
          {},
          type.schema,
          type.is_secret};
}

/// A single value stands for a list of one.
template <class T, class List = std::vector<T>>
Type<List> list_of(const Type<T>& type, size_t max_size) {
  const auto read = [=](const Node& node) {
    if (node.kind != Node::Kind::list) {
      // Or else `2,0` would be the number 2.
      if (node.value.find(',') != std::string::npos)
        throw BadValue{fmt::format("a list needs brackets, as in [{}]", node.brief())};
      return List{type.read(node)};
    }
    if (node.children.size() > max_size)
      throw BadValue{fmt::format("the list has more than {} items", max_size)};
    List items;
    for (const Node& child : node.children) items.push_back(type.read(child));
    return items;
  };
  const auto write = [=](const List& items) {
    Node list{Node::Kind::list};
    for (const T& item : items) list.children.push_back(type.write(item));
    return list;
  };
  return {fmt::format("a list of {}", type.accepted),
          read,
          write,
          {},
          either_schema(fmt::format(R"({{"type":"array","items":{},"maxItems":{}}})", type.schema, max_size),
                        type.schema)};
}

}  // namespace ebb::config
