#include "mac/pdu/control.h"

#include <algorithm>
#include <cmath>

namespace ebb::mac::pdu {
namespace {

constexpr int kSixBits = 0x3F;
constexpr int kNoAdvance = 31;
constexpr int kLowestHeadroomDb = -23;

// TS 36.321 Table 6.1.3.1-1: the upper bound of each index but the last.
constexpr std::array<int, 63> kBufferSizes = {
    0,     10,    12,    14,    17,    19,    22,    26,    31,     36,     42,    49,    57,
    67,    78,    91,    107,   125,   146,   171,   200,   234,    274,    321,   376,   440,
    515,   603,   706,   826,   967,   1132,  1326,  1552,  1817,   2127,   2490,  2915,  3413,
    3995,  4677,  5476,  6411,  7505,  8787,  10287, 12043, 14099,  16507,  19325, 22624, 26487,
    31009, 36304, 42502, 49759, 58255, 68201, 79846, 93479, 109439, 128125, 150000};

constexpr uint8_t byte(int value) { return static_cast<uint8_t>(value); }

Control one_group_bsr(int id, int group, int bytes) {
  return {id, {byte(group << 6 | buffer_size_index(bytes))}};
}

}  // namespace

Control timing_advance(int steps) {
  return {lcid::kTimingAdvance, {byte(std::clamp(steps + kNoAdvance, 0, kSixBits))}};
}

int read_timing_advance(const Element& element) { return (element.payload[0] & kSixBits) - kNoAdvance; }

Control contention_resolution(std::span<const uint8_t> ccch_sdu) {
  Control control{lcid::kContentionResolution};
  control.payload.resize(control.payload.capacity());
  std::copy_n(ccch_sdu.begin(), std::min<size_t>(ccch_sdu.size(), control.payload.size()),
              control.payload.begin());
  return control;
}

// The lowest bit is reserved.
Control activation(unsigned cells) { return {lcid::kActivation, {static_cast<uint8_t>(cells & ~1U)}}; }

unsigned read_activation(const Element& element) { return element.payload[0] & ~1U; }

Control c_rnti(lte::Rnti rnti) { return {lcid::kCRnti, {byte(rnti >> 8), byte(rnti)}}; }

lte::Rnti read_c_rnti(const Element& element) {
  return static_cast<lte::Rnti>(element.payload[0] << 8 | element.payload[1]);
}

Control power_headroom(float db) {
  const float level = std::fmin(std::fmax(std::floor(db) - kLowestHeadroomDb, 0.F), float{kSixBits});
  return {lcid::kPowerHeadroom, {static_cast<uint8_t>(level)}};
}

std::optional<int> read_power_headroom(const Element& element, int cell) {
  const std::span<const uint8_t> bytes = element.payload;
  if (element.lcid == lcid::kPowerHeadroom) return (bytes[0] & kSixBits) + kLowestHeadroomDb;
  // TS 36.321 §6.1.3.6a: a bit for each secondary that is reported, then each cell's headroom, the primary's
  // first. P_CMAX,c follows one that is not virtual.
  constexpr int kVirtual = 0x40;
  size_t at = 1;
  for (int place = 0; place <= cell && at < bytes.size(); ++place) {
    if (place > 0 && (bytes[0] >> place & 1) == 0) continue;
    const bool is_real = (bytes[at] & kVirtual) == 0;
    if (place == cell && is_real) return (bytes[at] & kSixBits) + kLowestHeadroomDb;
    at += is_real ? 2 : 1;
  }
  return std::nullopt;
}

int buffer_size_index(int bytes) {
  return static_cast<int>(std::lower_bound(kBufferSizes.begin(), kBufferSizes.end(), bytes) -
                          kBufferSizes.begin());
}

int buffer_size_bytes(int index) { return index < kSixBits ? kBufferSizes[index] : 2 * kBufferSizes.back(); }

Control short_bsr(int group, int bytes) { return one_group_bsr(lcid::kShortBsr, group, bytes); }

Control truncated_bsr(int group, int bytes) { return one_group_bsr(lcid::kTruncatedBsr, group, bytes); }

Control long_bsr(const std::array<int, lte::kLogicalChannelGroups>& bytes) {
  int word = 0;
  for (const int size : bytes) word = word << 6 | buffer_size_index(size);
  return {lcid::kLongBsr, {byte(word >> 16), byte(word >> 8), byte(word)}};
}

BufferStatus read_bsr(const Element& element) {
  const std::span<const uint8_t> payload = element.payload;
  BufferStatus status;
  if (element.lcid == lcid::kLongBsr) {
    const int word = payload[0] << 16 | payload[1] << 8 | payload[2];
    for (int group = 0; group < lte::kLogicalChannelGroups; ++group) {
      status[group] = buffer_size_bytes(word >> (18 - 6 * group) & kSixBits);
    }
    return status;
  }
  if (element.lcid == lcid::kShortBsr) status.fill(0);
  status[payload[0] >> 6] = buffer_size_bytes(payload[0] & kSixBits);
  return status;
}

}  // namespace ebb::mac::pdu
