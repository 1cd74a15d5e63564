#pragma once

// MAC control elements (TS 36.321 §6.1.3). Each read_ function takes an element of its own LCID from a
// PduReader.

#include <array>
#include <optional>
#include <span>

#include "lte/ue_config.h"
#include "mac/pdu/pdu.h"

namespace ebb::mac::pdu {

/// Moves the uplink earlier by `steps` of 16 Ts, which are cut to the range -31 to 32 (TS 36.213 §4.2.3).
Control timing_advance(int steps);
int read_timing_advance(const Element& element);

/// Echoes the first six bytes of the CCCH SDU of Msg3.
Control contention_resolution(std::span<const uint8_t> ccch_sdu);

/// Bit i of `cells` activates the secondary cell of index i, 1 to 7; a clear bit deactivates it.
Control activation(unsigned cells);
unsigned read_activation(const Element& element);

Control c_rnti(lte::Rnti rnti);
lte::Rnti read_c_rnti(const Element& element);

/// In steps of 1 dB from -23 to 40, rounded down (TS 36.133 §9.1.8.4).
Control power_headroom(float db);
/// For a block that came on serving cell `cell`. None if an extended report has no real figure for that.
std::optional<int> read_power_headroom(const Element& element, int cell);
constexpr bool is_power_headroom(int id) {
  return id == lcid::kPowerHeadroom || id == lcid::kExtendedPowerHeadroom;
}

/// The index of TS 36.321 Table 6.1.3.1-1 for a buffer of this many bytes.
int buffer_size_index(int bytes);
/// The most that an index stands for. The last is open-ended, and is given twice the one before.
int buffer_size_bytes(int index);

Control short_bsr(int group, int bytes);
Control truncated_bsr(int group, int bytes);
Control long_bsr(const std::array<int, lte::kLogicalChannelGroups>& bytes);

constexpr bool is_bsr(int id) { return id >= lcid::kTruncatedBsr && id <= lcid::kLongBsr; }
/// By group, the most bytes that may be waiting. A short BSR says that the other groups are empty; a truncated
/// one says nothing of them.
using BufferStatus = std::array<std::optional<int>, lte::kLogicalChannelGroups>;
BufferStatus read_bsr(const Element& element);

}  // namespace ebb::mac::pdu
