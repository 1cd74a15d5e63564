#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "upper/rlc/entity.h"

namespace ebb::test {

using Bytes = std::vector<uint8_t>;

/// Spaces are skipped.
Bytes from_hex(std::string_view hex);
Bytes joined(Bytes head, std::span<const uint8_t> tail);
/// `size` bytes that count up from `first`.
Bytes counting(int size, int first = 0);

/// What an entity sends in a grant of this size.
Bytes pull(rlc::Entity& entity, int room);
/// Each of these returns the SDUs that it brings.
std::vector<Bytes> deliver(rlc::Entity& entity, const Bytes& pdu);
std::vector<Bytes> tick(rlc::Entity& entity, int64_t now_ms);

/// Gives tshark each frame in a UDP datagram, and returns the lines that it prints.
std::vector<std::string> tshark(const std::vector<Bytes>& frames, const std::string& arguments);

}  // namespace ebb::test
