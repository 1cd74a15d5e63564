#include "mac/pdu/pdu.h"

#include <algorithm>
#include <cassert>
#include <cstring>

namespace ebb::mac::pdu {
namespace {

constexpr int kExtension = 0x20;   // E: another subheader follows.
constexpr int kLongLength = 0x80;  // F: the length has 15 bits, not 7.
constexpr int kLcidMask = 0x1F;

constexpr int length_bytes(int sdu_size) { return sdu_size < kLongLength ? 1 : 2; }

// The one control element that has a length, as an SDU does.
bool is_extended_headroom(Direction direction, int id) {
  return direction == Direction::uplink && id == lcid::kExtendedPowerHeadroom;
}

// None for a reserved LCID.
std::optional<int> control_size(Direction direction, int id) {
  if (direction == Direction::downlink) {
    if (id == lcid::kLongDrxCommand || id == lcid::kDrxCommand) return 0;
    if (id == lcid::kActivation || id == lcid::kTimingAdvance) return 1;
    if (id == lcid::kContentionResolution) return 6;
  } else {
    if (id == lcid::kPowerHeadroom || id == lcid::kTruncatedBsr || id == lcid::kShortBsr) return 1;
    if (id == lcid::kCRnti) return 2;
    if (id == lcid::kLongBsr) return 3;
  }
  return std::nullopt;
}

}  // namespace

int PduWriter::last_length_bytes() const { return sdus_.empty() ? 0 : length_bytes(sdus_.back().size); }

// The last subheader needs no length.
int PduWriter::spare() const { return static_cast<int>(block_.size()) - used_ + last_length_bytes(); }

bool PduWriter::add(const Control& control) {
  if (controls_.full() || control.cost() > spare()) return false;
  controls_.push_back(control);
  used_ += control.cost();
  return true;
}

std::span<uint8_t> PduWriter::sdu_space(int reserve) {
  const int room = static_cast<int>(block_.size()) - used_ - reserve - 1;
  if (room <= 0 || sdus_.full()) return {};
  // Where it belongs if it turns out to fill the block.
  if (sdus_.empty()) sdus_start_ = used_ + reserve + 1;
  const int start = sdus_start_ + sdu_bytes_;
  return block_.subspan(start, std::min(room, static_cast<int>(block_.size()) - start));
}

void PduWriter::commit_sdu(int lcid, int size) {
  if (size == 0) return;
  sdus_.push_back({lcid, size});
  sdu_bytes_ += size;
  used_ += 1 + length_bytes(size) + size;
  assert(spare() >= 0);
}

void PduWriter::finish() {
  if (block_.empty()) return;
  // One or two spare bytes become subheaders at the front; more go at the end, under one subheader.
  const int leading = spare() <= 2 ? spare() : 0;
  const bool trailing = spare() > 2;
  const int sdus_place = leading + used_ - sdu_bytes_ + (trailing ? 1 : -last_length_bytes());
  uint8_t* const bytes = block_.data();
  if (sdus_place != sdus_start_) std::memmove(bytes + sdus_place, bytes + sdus_start_, sdu_bytes_);

  uint8_t* out = bytes;
  int subheaders = leading + controls_.size() + sdus_.size() + (trailing ? 1 : 0);
  const auto put = [&out](int byte) { *out++ = static_cast<uint8_t>(byte); };
  const auto put_lcid = [&](int id) { put(--subheaders > 0 ? id | kExtension : id); };
  for (int i = 0; i < leading; ++i) put_lcid(lcid::kPadding);
  for (const Control& control : controls_) put_lcid(control.lcid);
  for (const Sdu& sdu : sdus_) {
    put_lcid(sdu.lcid);
    if (subheaders == 0) break;
    if (length_bytes(sdu.size) == 2) put(kLongLength | sdu.size >> 8);
    put(sdu.size);
  }
  if (trailing) put_lcid(lcid::kPadding);
  for (const Control& control : controls_) out = std::copy(control.payload.begin(), control.payload.end(), out);
  std::fill(out + sdu_bytes_, bytes + block_.size(), 0);
}

PduReader::PduReader(Direction direction, std::span<const uint8_t> block)
    : direction_(direction), block_(block) {
  int position = 0;
  int64_t payload = 0;
  for (bool last = false; !last;) {
    const std::optional<Subheader> subheader = read_subheader(position);
    if (!subheader) return;
    payload += subheader->length.value_or(0);
    last = subheader->last;
  }
  valid_ = position + payload <= static_cast<int64_t>(block.size());
  if (valid_) header_size_ = payload_position_ = position;
}

std::optional<PduReader::Subheader> PduReader::read_subheader(int& position) const {
  const int size = static_cast<int>(block_.size());
  if (position >= size) return std::nullopt;
  const int first = block_[position++];
  Subheader subheader{.lcid = first & kLcidMask, .last = (first & kExtension) == 0};
  if (subheader.lcid == lcid::kPadding) {
    if (!subheader.last) subheader.length = 0;
  } else if (subheader.lcid > lcid::kLastChannel && !is_extended_headroom(direction_, subheader.lcid)) {
    subheader.length = control_size(direction_, subheader.lcid);
    if (!subheader.length) return std::nullopt;
  } else if (!subheader.last) {
    if (position >= size) return std::nullopt;
    int length = block_[position++];
    if ((length & kLongLength) != 0) {
      if (position >= size) return std::nullopt;
      length = (length - kLongLength) << 8 | block_[position++];
    }
    subheader.length = length;
  }
  return subheader;
}

std::optional<Element> PduReader::next() {
  while (header_position_ < header_size_) {
    const Subheader subheader = *read_subheader(header_position_);
    const int length = subheader.length.value_or(static_cast<int>(block_.size()) - payload_position_);
    const Element element{subheader.lcid, block_.subspan(payload_position_, length)};
    payload_position_ += length;
    if (element.lcid != lcid::kPadding) return element;
  }
  return std::nullopt;
}

}  // namespace ebb::mac::pdu
