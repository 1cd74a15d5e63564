#include "upper/rlc/send_buffer.h"

#include "upper/rlc/config.h"

namespace ebb::rlc {
namespace {

/// A buffer has a place for an SDU in every so many bytes; no IP packet is smaller.
constexpr int kBytesPerSdu = 16;
/// The standard sets no limit, but receivers do.
constexpr int kMaxIndicators = 127;

}  // namespace

SendBuffer::SendBuffer(int bytes) : bytes_(bytes), starts_(bytes / kBytesPerSdu) {}

void SendBuffer::clear() {
  bytes_.clear();
  starts_.clear();
  unsent_ = unsent_sdu_ = 0;
}

bool SendBuffer::push(std::span<const uint8_t> sdu) {
  if (sdu.empty() || std::ssize(sdu) > std::min(kMaxSduBytes, bytes_.room()) || starts_.room() == 0)
    return false;
  starts_.push(bytes_.end());
  bytes_.push(sdu);
  return true;
}

int SendBuffer::unsent_bytes(int header_bytes) const {
  if (!has_unsent()) return 0;
  const int bytes = static_cast<int>(bytes_.end() - unsent_);
  const int boundaries = static_cast<int>(starts_.end() - unsent_sdu_) - 1;
  // A PDU also ends at an SDU too long for an indicator.
  const int further_pdus =
      std::min(boundaries, bytes / (kMaxIndicatedLength + 1) + boundaries / kMaxIndicators);
  return header_bytes + bytes + indicator_bytes(boundaries) +
         further_pdus * (header_bytes + kMacSubheaderBytes);
}

// TS 36.322 §6.2.2.2: an element of more than 2047 bytes can only be the last.
SendBuffer::Cut SendBuffer::cut(int64_t sdu, int64_t from, int64_t to, int room) const {
  Cut cut{.from = from, .first_sdu = sdu};
  for (;; ++cut.indicators) {
    const int64_t start = cut.to();
    const int64_t end = end_of(sdu + cut.indicators);
    cut.size = static_cast<int>(std::min({end, to, from + room - indicator_bytes(cut.indicators)}) - from);
    if (cut.to() < end || end == to || end - start > kMaxIndicatedLength || cut.indicators == kMaxIndicators ||
        indicator_bytes(cut.indicators + 1) + cut.size >= room)
      return cut;
  }
}

SendBuffer::Cut SendBuffer::take(int room) {
  const Cut taken = cut(unsent_sdu_, unsent_, std::min(bytes_.end(), unsent_ + kToTheEnd), room);
  unsent_ = taken.to();
  unsent_sdu_ += taken.indicators;
  if (unsent_ == end_of(unsent_sdu_)) ++unsent_sdu_;
  return taken;
}

SendBuffer::Cut SendBuffer::retake(int64_t from, int64_t to, int room) const {
  int64_t sdu = starts_.first();
  for (int64_t beyond = starts_.end(); beyond - sdu > 1;) {
    const int64_t middle = (sdu + beyond) / 2;
    (starts_[middle] <= from ? sdu : beyond) = middle;
  }
  return cut(sdu, from, to, room);
}

Framing SendBuffer::write(const Cut& cut, std::span<uint8_t> body) const {
  int64_t start = cut.from;
  for (int i = 0; i < cut.indicators; ++i) {
    const int64_t end = end_of(cut.first_sdu + i);
    write_indicator(i, static_cast<int>(end - start), i + 1 < cut.indicators, body);
    start = end;
  }
  bytes_.copy(cut.from, body.subspan(indicator_bytes(cut.indicators), cut.size));
  return {.starts_sdu = cut.from == starts_[cut.first_sdu],
          .ends_sdu = cut.to() == end_of(cut.first_sdu + cut.indicators),
          .extended = cut.indicators > 0};
}

void SendBuffer::release(int64_t position) {
  while (!starts_.empty() && end_of(starts_.first()) <= position) starts_.drop_before(starts_.first() + 1);
  bytes_.drop_before(position);
}

}  // namespace ebb::rlc
