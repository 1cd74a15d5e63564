#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace ebb {

/// Spaces are skipped.
inline std::vector<uint8_t> from_hex(std::string_view hex) {
  std::string digits(hex);
  std::erase(digits, ' ');
  std::vector<uint8_t> bytes;
  for (size_t i = 0; i < digits.size(); i += 2)
    bytes.push_back(static_cast<uint8_t>(std::stoi(digits.substr(i, 2), nullptr, 16)));
  return bytes;
}

}  // namespace ebb
