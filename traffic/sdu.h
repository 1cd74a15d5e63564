#pragma once

// An SDU is a piece of a flow's byte stream. Its payload is a function of its header, its size and its flow, so
// any receiver can check it and none needs the sender's seed.

#include <cstdint>
#include <optional>
#include <span>

namespace ebb::traffic {

inline constexpr int kSduHeaderBytes = 8;
inline constexpr int kMaxAgeMs = (1 << 18) - 1;

enum class Direction { downlink, uplink };

struct FlowId {
  int ue = 0;  ///< The index in the file's list of UEs.
  int lcid = 0;
  Direction direction = Direction::downlink;

  constexpr uint64_t key() const { return uint64_t{1} * ue << 8 | lcid << 1 | static_cast<int>(direction); }
};

/// The ends share only the SFN, so a time of arrival travels as a time of sending and an age.
struct SduHeader {
  uint32_t offset = 0;    ///< Of the payload in the stream of this connection.
  int sent_in_cycle = 0;  ///< lte::Tti::in_cycle()
  int age_ms = 0;         ///< How long the first byte had waited by then.
};

/// Fills all of `sdu`, which is longer than a header.
void write_sdu(FlowId flow, const SduHeader& header, std::span<uint8_t> sdu);
/// None unless write_sdu() made these very bytes for this flow.
std::optional<SduHeader> read_sdu(FlowId flow, std::span<const uint8_t> sdu);

}  // namespace ebb::traffic
