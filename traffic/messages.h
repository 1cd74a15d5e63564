#pragma once

// What stands in for RRC between the eNB and its software UEs. The formats are ebb's own, so only its software
// UE understands them. A reader takes any bytes, and ignores padding after the message.

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "lte/ue_config.h"

namespace ebb::traffic {

/// The CCCH SDU of Msg3.
struct ConnectionRequest {
  int ue = 0;          ///< The index in the file's list of UEs, below 8192.
  uint32_t nonce = 0;  ///< Tells one attempt from another.
};
inline constexpr int kRequestBytes = 6;
std::array<uint8_t, kRequestBytes> write_request(const ConnectionRequest& request);
std::optional<ConnectionRequest> read_request(std::span<const uint8_t> sdu);

// The CCCH SDU of Msg4 is a setup or a reject. A writer returns the size, or 0 if `sdu` is too short.
/// A setup has about 25 bytes for a UE of one carrier, and never more than this.
inline constexpr int kMaxSetupBytes = 96;
int write_setup(const lte::UeResources& resources, std::span<uint8_t> sdu);
std::optional<lte::UeResources> read_setup(std::span<const uint8_t> sdu);

struct Reject {
  int wait_ms = 1000;  ///< Before the UE may try again; below 65536.
};
int write_reject(const Reject& reject, std::span<uint8_t> sdu);
std::optional<Reject> read_reject(std::span<const uint8_t> sdu);

/// A UE that leaves says so on this channel, with what an analyser takes for an RLC status report.
inline constexpr int kSignallingLcid = 1;
inline constexpr std::array<uint8_t, 2> kGoodbye = {0x0A, 0x94};
bool is_goodbye(std::span<const uint8_t> sdu);

/// The `ue_id` of lte::is_paging_occasion().
constexpr int paging_id(int ue) { return ue % 1024; }
/// The indices of the UEs paged.
using Paging = lte::Bounded<int, 16>;
/// How many UEs a message of so many bytes can name.
int paging_capacity(int bytes);
/// Returns the size; 0 if there is no UE, or no room for all.
int write_paging(const Paging& paging, std::span<uint8_t> message);
std::optional<Paging> read_paging(std::span<const uint8_t> message);

}  // namespace ebb::traffic
