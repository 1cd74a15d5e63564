#include "config/types.h"

#include <charconv>
#include <cmath>

namespace ebb::config {
namespace {

constexpr int64_t kMostValuesToTry = 4096;

std::optional<double> to_number(std::string_view written) {
  std::string digits = lower_case(written);
  const bool negative = digits.starts_with('-');
  if (negative || digits.starts_with('+')) digits.erase(0, 1);
  if (const size_t comma = digits.find(','); comma != std::string::npos) digits[comma] = '.';
  const bool hex =
      digits.starts_with("0x") && digits.find_first_not_of("0123456789abcdef", 2) == std::string::npos;
  const char* const end = digits.data() + digits.size();
  double value = 0;
  const auto [stop, error] = hex ? std::from_chars(digits.data() + 2, end, value, std::chars_format::hex)
                                 : std::from_chars(digits.data(), end, value);
  if (error != std::errc() || stop != end || !std::isfinite(value) || std::signbit(value)) return std::nullopt;
  return negative ? 0 - value : value;
}

// 1,500 is one and a half to some and fifteen hundred to others.
bool is_ambiguous(std::string_view number) {
  const size_t comma = number.find(',');
  return comma != std::string_view::npos && number.size() == comma + 4 &&
         number.find_first_of("123456789") < comma;
}

}  // namespace

double read_number(const Node& node) {
  const std::optional<double> number = node.is_scalar() ? to_number(node.value) : std::nullopt;
  if (!number) throw BadValue{node.brief() + " is not a number"};
  if (is_ambiguous(node.value)) {
    throw BadValue{node.brief() + " is ambiguous: write decimals with a point, and thousands without a comma"};
  }
  return *number;
}

double read_real(const Node& node, double min, double max) {
  const double value = read_number(node);
  if (value < min || value > max) throw BadValue{node.brief() + " is out of range"};
  return value;
}

int64_t read_whole(const Node& node, int64_t min, int64_t max) {
  if (node.value.ends_with(".000") && node.value.find_first_of("123456789") != std::string::npos)
    throw BadValue{node.brief() + " is ambiguous: write a whole number without a point"};
  const double value = read_real(node, static_cast<double>(min), static_cast<double>(max));
  if (value != std::floor(value)) throw BadValue{node.brief() + " is not a whole number"};
  return static_cast<int64_t>(value);
}

Node write_real(double value, bool is_float) {
  return plain_node(is_float ? fmt::format("{}", static_cast<float>(value)) : fmt::format("{}", value));
}

std::vector<std::string> whole_values(int64_t min, int64_t max) {
  std::vector<std::string> values;
  if (max - min > kMostValuesToTry) return values;
  for (int64_t value = min; value <= max; ++value) values.push_back(std::to_string(value));
  return values;
}

size_t read_word(const Node& node, const std::vector<std::string>& words) {
  std::optional<double> number;
  if (node.is_scalar() && to_number(node.value)) number = read_number(node);
  for (size_t i = 0; i < words.size(); ++i) {
    if (node.is(words[i]) || (number && number == to_number(words[i]))) return i;
  }
  throw BadValue{node.brief() + " is not one of its values"};
}

Node write_word(const std::string& word) { return to_number(word) ? plain_node(word) : text_node(word); }

void read_secret(const Node& node, std::span<uint8_t> bytes) {
  if (!node.is_scalar()) throw BadValue{"this is not a single value"};
  if (node.is("(secret)")) throw BadValue{"`ebb check --json` left the key out; put it back"};
  std::string digits = lower_case(node.value);
  if (digits.starts_with("0x")) digits.erase(0, 2);
  std::erase_if(digits, [](char c) { return c == ' ' || c == ':' || c == '-'; });
  if (const size_t bad = digits.find_first_not_of("0123456789abcdef"); bad != std::string::npos) {
    throw BadValue{fmt::format("digit {} is not hexadecimal", bad + 1)};
  }
  if (digits.size() != 2 * bytes.size()) throw BadValue{fmt::format("this has {} digits", digits.size())};
  for (size_t i = 0; i < bytes.size(); ++i) std::from_chars(&digits[2 * i], &digits[2 * i + 2], bytes[i], 16);
}

std::string words_schema(const std::vector<std::string>& words) {
  std::string items;
  for (const std::string& word : words) {
    if (!items.empty()) items += ',';
    items += to_number(word) ? word : '"' + word + '"';
  }
  return R"({"enum":[)" + items + "]}";
}

std::string either_schema(const std::string& one, const std::string& other) {
  return fmt::format(R"({{"anyOf":[{},{}]}})", one, other);
}

Type<bool> boolean() {
  const auto read = [](const Node& node) {
    return read_word(node, {"false", "true", "no", "yes", "off", "on", "0", "1"}) % 2 == 1;
  };
  return {"true or false", read, [](const bool& value) { return plain_node(value ? "true" : "false"); },
          [] {
            return std::vector<std::string>{"true", "false"};
          },
          R"({"enum":[true,false,"yes","no","on","off"]})"};
}

Type<std::string> text() {
  const auto read = [](const Node& node) {
    if (!node.is_scalar()) throw BadValue{node.brief() + " is not a text"};
    if (node.value.find('\0') != std::string::npos) throw BadValue{"this text holds a zero byte"};
    return node.value;
  };
  return {"a text", read, text_node, {}, R"({"type":["string","number"]})"};
}

Type<int> whole_in(const std::vector<int>& values) {
  std::vector<Choice<int>> choices;
  choices.reserve(values.size());
  for (const int value : values) choices.push_back({std::to_string(value), value});
  return one_of(choices);
}

}  // namespace ebb::config
