#pragma once

// The MAC PDU of a random access response (TS 36.321 §6.1.5 and §6.2.3).

#include <cstdint>
#include <optional>
#include <span>

#include "lte/bounded.h"
#include "lte/cell.h"

namespace ebb::mac::pdu {

struct Rar {
  int preamble = 0;
  int timing_advance = 0;  ///< In 16 Ts, up to 1282.
  uint32_t grant = 0;      ///< The 20 bits of lte::pack_rar_grant().
  lte::Rnti temporary_rnti = 0;

  constexpr bool operator==(const Rar&) const = default;
};

struct RarPdu {
  /// More than the largest block that an RA-RNTI can be sent holds.
  static constexpr int kMaxResponses = 40;

  std::optional<int> backoff_index{};
  lte::Bounded<Rar, kMaxResponses> responses{};

  /// In bytes, without padding.
  constexpr int size() const { return (backoff_index ? 1 : 0) + 7 * responses.size(); }
  constexpr bool operator==(const RarPdu&) const = default;
};

/// The longest wait that a back-off index stands for (TS 36.321 Table 7.2-1).
int backoff_ms(int index);

/// `pdu` is not empty, and `block` holds at least its size(). The rest is padded.
void write_rar(const RarPdu& pdu, std::span<uint8_t> block);
/// None if the bytes are not a whole PDU.
std::optional<RarPdu> read_rar(std::span<const uint8_t> block);

}  // namespace ebb::mac::pdu
