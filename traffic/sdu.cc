#include "traffic/sdu.h"

#include <bit>
#include <cassert>
#include <cstring>

#include "lte/random.h"
#include "lte/tti.h"

namespace ebb::traffic {
namespace {

static_assert(std::endian::native == std::endian::little, "SDUs are written in little-endian words");

constexpr size_t kWordBytes = sizeof(uint64_t);
constexpr uint64_t kStride = 0xD1342543DE82EF95;

// The payload is an arithmetic sequence of words, which costs no more to write or check than to copy.
uint64_t first_word(FlowId flow, uint64_t header, size_t size) {
  return lte::mix(lte::mix(header, flow.key()), size);
}

}  // namespace

void write_sdu(FlowId flow, const SduHeader& header, std::span<uint8_t> sdu) {
  assert(sdu.size() > kSduHeaderBytes && header.age_ms <= kMaxAgeMs);
  const uint64_t packed =
      header.offset | uint64_t{1} * header.sent_in_cycle << 32 | uint64_t{1} * header.age_ms << 46;
  std::memcpy(sdu.data(), &packed, kSduHeaderBytes);

  uint64_t word = first_word(flow, packed, sdu.size());
  size_t at = kSduHeaderBytes;
  for (; at + kWordBytes <= sdu.size(); at += kWordBytes, word += kStride) {
    std::memcpy(sdu.data() + at, &word, kWordBytes);
  }
  std::memcpy(sdu.data() + at, &word, sdu.size() - at);
}

std::optional<SduHeader> read_sdu(FlowId flow, std::span<const uint8_t> sdu) {
  if (sdu.size() <= kSduHeaderBytes) return std::nullopt;
  uint64_t packed = 0;
  std::memcpy(&packed, sdu.data(), kSduHeaderBytes);

  uint64_t word = first_word(flow, packed, sdu.size());
  uint64_t differences = 0;
  size_t at = kSduHeaderBytes;
  for (; at + kWordBytes <= sdu.size(); at += kWordBytes, word += kStride) {
    uint64_t found = 0;
    std::memcpy(&found, sdu.data() + at, kWordBytes);
    differences |= found ^ word;
  }
  if (differences != 0 || std::memcmp(sdu.data() + at, &word, sdu.size() - at) != 0) return std::nullopt;
  return SduHeader{static_cast<uint32_t>(packed), static_cast<int>(packed >> 32 & 0x3FFF),
                   static_cast<int>(packed >> 46)};
}

}  // namespace ebb::traffic
