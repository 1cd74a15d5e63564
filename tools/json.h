#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ebb::tools {

/// A JSON value to be written, which spares its users the compile time of nlohmann-json. Keys keep their order.
///
///   Json line = {{"tti", 7}, {"channel", "pusch"}, {"crc", true}};
///   line.set("prbs", Json::array().push(1).push(2));
class Json {
 public:
  struct Member;

  Json() = default;  ///< null
  Json(std::initializer_list<Member> members);
  Json(std::string_view text);
  Json(const std::string& text) : Json(std::string_view(text)) {}
  Json(const char* text) : Json(std::string_view(text)) {}
  Json(bool value) : text_(value ? "true" : "false") {}
  template <std::integral T>
  Json(T value) : text_(std::to_string(value)) {}
  /// NaN and infinity become null.
  Json(double value);
  Json(float value);
  template <class T>
  Json(const std::optional<T>& value) : Json(value ? Json(*value) : Json()) {}
  template <class T>
  Json(const std::vector<T>& items) : Json(array()) {
    for (const T& item : items) push(item);
  }

  /// Text that is JSON already.
  static Json literal(std::string text);
  static Json object() { return literal("{}"); }
  static Json array() { return literal("[]"); }
  static Json rounded(double value, int decimals);

  /// Adds a new key to an object.
  Json& set(std::string_view key, const Json& value);
  /// Adds an item to an array.
  Json& push(const Json& item);

  /// On one line.
  const std::string& text() const { return text_; }
  std::string indented() const;

 private:
  Json& append(std::string_view item);

  std::string text_ = "null";
};

struct Json::Member {
  std::string_view key;
  Json value;
};

}  // namespace ebb::tools
