#include "tools/json.h"

#include <array>
#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>

namespace ebb::tools {
namespace {

using Document = nlohmann::ordered_json;

// The fewest digits that read back as the same T, so that 0.1F is written as 0.1.
template <class T>
std::string number(T value) {
  if (!std::isfinite(value)) return "null";
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr};
}

}  // namespace

Json::Json(std::initializer_list<Member> members) : Json(object()) {
  for (const Member& member : members) set(member.key, member.value);
}

Json::Json(std::string_view text)
    : text_(Document(text).dump(-1, ' ', false, Document::error_handler_t::replace)) {}
Json::Json(double value) : text_(number(value)) {}
Json::Json(float value) : text_(number(value)) {}

Json Json::literal(std::string text) {
  Json json;
  json.text_ = std::move(text);
  return json;
}

Json Json::rounded(double value, int decimals) {
  const double scale = std::pow(10.0, decimals);
  return std::round(value * scale) / scale;
}

Json& Json::set(std::string_view key, const Json& value) { return append(Json(key).text_ + ':' + value.text_); }
Json& Json::push(const Json& item) { return append(item.text_); }

Json& Json::append(std::string_view item) {
  const char closing = text_.back();
  text_.pop_back();
  if (text_.size() > 1) text_ += ',';
  text_.append(item) += closing;
  return *this;
}

std::string Json::indented() const { return Document::parse(text_).dump(2); }

}  // namespace ebb::tools
