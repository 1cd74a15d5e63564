#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hex.h"
#include "upper/rlc/entity.h"

namespace ebb::test {

using Bytes = std::vector<uint8_t>;

Bytes joined(Bytes head, std::span<const uint8_t> tail);
/// `size` bytes that count up from `first`.
Bytes counting(int size, int first = 0);

/// What an entity sends in a grant of this size.
Bytes pull(rlc::Entity& entity, int room);
/// Each of these returns the SDUs that it brings.
std::vector<Bytes> deliver(rlc::Entity& entity, const Bytes& pdu);
std::vector<Bytes> tick(rlc::Entity& entity, int64_t now_ms);

/// Has tshark read frames in the UDP framing of "rlc-lte" or "pdcp-lte". Returns the fields of each, as in
/// "1|2,3||4".
std::vector<std::string> tshark(const std::string& protocol, const std::vector<Bytes>& frames,
                                const std::string& options, const std::vector<std::string>& fields);

}  // namespace ebb::test
