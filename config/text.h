#pragma once

// From the bytes that an editor saved to the text that the YAML parser gets. Both functions throw Error.

#include <string>

namespace ebb::config {

inline constexpr size_t kMaxFileBytes = 1 << 20;

std::string read_file(const std::string& path);

/// UTF-8 with LF line ends, from UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, and any line ends.
/// Refuses the characters that look right and are not: tabs as indentation, and a word processor's spaces,
/// quotes and dashes.
std::string clean_text(std::string bytes, const std::string& source);

}  // namespace ebb::config
