#include "config/text.h"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstdio>
#include <cstring>

#include "config/node.h"

namespace ebb::config {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kByteOrderMark = "\uFEFF";

// YAML 1.2 §5.2: a file starts with a byte-order mark or an ASCII character, whose zero bytes tell the rest.
const char* wide_encoding(std::string_view bytes) {
  const auto zeros = [&](size_t at, size_t count) {
    return bytes.size() >= at + count && bytes.substr(at, count) == "\0\0\0"sv.substr(0, count);
  };
  if (bytes.starts_with("\0\0\xFE\xFF"sv) || zeros(0, 3)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || zeros(1, 3)) return "UTF-32LE";
  if (bytes.starts_with("\xFE\xFF") || zeros(0, 1)) return "UTF-16BE";
  if (bytes.starts_with("\xFF\xFE") || zeros(1, 1)) return "UTF-16LE";
  return nullptr;
}

std::string to_utf8(std::string bytes, const char* encoding, const std::string& source) {
  std::string text(2 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  size_t in_left = bytes.size();
  size_t out_left = text.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) != -1) {
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
  }
  if (in_left > 0) {
    throw Error(
        {source}, "",
        fmt::format("the file starts as {} text but breaks off at byte {}", encoding, in - bytes.data()),
        "a text file in UTF-8, UTF-16 or UTF-32");
  }
  text.resize(text.size() - out_left);
  return text;
}

std::string with_line_feeds(std::string_view text) {
  std::string result;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text.substr(i, 2) != "\r\n") result += text[i] == '\r' ? '\n' : text[i];
  }
  return result;
}

struct LookAlike {
  std::string_view bytes;
  const char* name;
  const char* meant;
};
constexpr std::array<LookAlike, 13> kLookAlikes = {{
    {"\u00A0", "a no-break space", "a plain space"},
    {"\u202F", "a no-break space", "a plain space"},
    {"\u3000", "a full-width space", "a plain space"},
    {"\u200B", "a zero-width space", "the same text without it"},
    {kByteOrderMark, "a byte-order mark", "the same text without it"},
    {"\u2018", "a curly quote", "' or \""},
    {"\u201C", "a curly quote", "' or \""},
    {"\u201E", "a curly quote", "' or \""},
    {"\u2013", "a typographic dash", "-"},
    {"\u2014", "a typographic dash", "-"},
    {"\u2028", "a line separator", "a plain line break"},
    {"\u2212", "a typographic minus sign", "-"},
    {"\uFF1A", "a full-width colon", ":"},
}};

// What a line of YAML never starts with.
constexpr std::array<LookAlike, 3> kForeignStarts = {{
    {"<<<<<<< ", "the mark of a merge conflict", "one side of it"},
    {"{\\rtf", "rich text", "a file saved as plain text"},
    {"//", "a comment of another language", "# before a comment"},
}};

/// Where the first byte is that belongs to no UTF-8 character.
size_t first_not_utf8(std::string_view text) {
  for (size_t i = 0; i < text.size(); ++i) {
    const int length = std::countl_one(static_cast<unsigned char>(text[i]));
    if (length == 0) continue;
    if (length == 1 || length > 4 || i + length > text.size()) return i;
    const auto continues = [](char c) { return (c & 0xC0) == 0x80; };
    if (!std::all_of(&text[i] + 1, &text[i] + length, continues)) return i;
    i += length - 1;
  }
  return std::string_view::npos;
}

void check_line(std::string_view line, Place place, bool tabs_may_indent) {
  const auto refuse = [&](size_t at, std::string_view why, std::string_view accepted) {
    place.column = static_cast<int>(at) + 1;
    throw Error(place, "", why, accepted);
  };
  for (size_t i = 0; i < line.size(); ++i) {
    if (line[i] != '\t' && static_cast<unsigned char>(line[i]) < ' ') {
      refuse(i, fmt::format("the control character 0x{:02X} has no place in a text file", line[i]),
             "YAML text");
    }
  }
  // Which code page it is cannot be told, and matters only outside a comment.
  const std::string_view uncommented =
      line.starts_with('#') ? "" : line.substr(0, std::min(line.find(" #"), line.find("\t#")));
  if (const size_t at = first_not_utf8(uncommented); at != std::string_view::npos) {
    refuse(
        at,
        fmt::format("the byte 0x{:02X} is not UTF-8; was the file saved in a code page, such as Windows-1252?",
                    static_cast<unsigned char>(line[at])),
        "UTF-8, UTF-16 or UTF-32");
  }
  // A comment or a quoted value may hold any character.
  const std::string_view code = line.substr(0, line.find_first_of("#\"'"));
  for (const LookAlike& look_alike : kLookAlikes) {
    if (const size_t at = code.find(look_alike.bytes); at != std::string_view::npos) {
      refuse(at, fmt::format("this is {}", look_alike.name), look_alike.meant);
    }
  }
  const size_t indent = line.find_first_not_of(" \t");
  for (const LookAlike& start : kForeignStarts) {
    if (indent != std::string_view::npos && line.substr(indent).starts_with(start.bytes))
      refuse(indent, fmt::format("this is {}", start.name), start.meant);
  }
  if (!tabs_may_indent && indent != std::string_view::npos && line[indent] != '#' && line.find('\t') < indent) {
    refuse(line.find('\t'), "this line is indented with a tab, which YAML forbids", "spaces");
  }
}

}  // namespace

std::string read_file(const std::string& path) {
  std::string bytes(kMaxFileBytes + 1, '\0');
  std::FILE* const file = std::fopen(path.c_str(), "rb");
  int error = errno;
  if (file != nullptr) {
    bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file));
    error = std::ferror(file) != 0 ? errno : 0;
    std::fclose(file);
  }
  if (error != 0) throw Error({path}, "", fmt::format("cannot be read: {}", std::strerror(error)));
  if (bytes.size() > kMaxFileBytes) {
    throw Error({path}, "", "the file is too large", fmt::format("at most {} bytes", kMaxFileBytes));
  }
  return bytes;
}

std::string clean_text(std::string bytes, const std::string& source) {
  if (const char* encoding = wide_encoding(bytes)) bytes = to_utf8(std::move(bytes), encoding, source);
  std::string_view unmarked = bytes;
  while (unmarked.starts_with(kByteOrderMark)) unmarked.remove_prefix(kByteOrderMark.size());
  std::string text = with_line_feeds(unmarked);

  // Indentation means nothing in JSON.
  const size_t first = text.find_first_not_of(" \t\n");
  const bool is_json = first != std::string::npos && text[first] == '{';
  Place place{source};
  for (size_t start = 0; start < text.size();) {
    const size_t end = std::min(text.find('\n', start), text.size());
    ++place.line;
    check_line(std::string_view(text).substr(start, end - start), place, is_json);
    start = end + 1;
  }
  // What tabs are left only separate words, and yaml-cpp stumbles over some of those.
  for (char& c : text) {
    if (c == '\t') c = ' ';
  }
  return text;
}

}  // namespace ebb::config
