#include "upper/rrc/uper.h"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstring>

namespace ebb::rrc {
namespace {

// X.691 §11.9.3: a length takes one byte below this, and two below the next. No PDCP SDU holds a longer one.
constexpr int kShortLength = 128;
constexpr int kLongLength = 16384;
constexpr int kSmallNumberBits = 6;
constexpr size_t kMostBytes = 1 << 20;

}  // namespace

Uper::Uper(const uint8_t* in, uint8_t* out, size_t bytes)
    : in_(in), out_(out), reading_(out == nullptr), end_(8 * static_cast<int>(std::min(bytes, kMostBytes))) {}

bool Uper::has_room(int width) {
  require(width <= end_ - at_);
  return ok_;
}

uint64_t Uper::get(int at, int width) const {
  uint64_t value = 0;
  while (width > 0) {
    const int taken = std::min(width, 8 - at % 8);
    value = value << taken | (in_[at / 8] >> (8 - at % 8 - taken) & ((1U << taken) - 1));
    at += taken;
    width -= taken;
  }
  return value;
}

void Uper::put(int at, uint64_t value, int width) {
  while (width > 0) {
    const int taken = std::min(width, 8 - at % 8);
    const int shift = 8 - at % 8 - taken;
    const uint64_t mask = ((1U << taken) - 1) << shift;
    width -= taken;
    out_[at / 8] = static_cast<uint8_t>((out_[at / 8] & ~mask) | (value >> width << shift & mask));
    at += taken;
  }
}

int Uper::finish() {
  skip(-at_ & 7);
  return ok_ ? at_ / 8 : 0;
}

uint64_t Uper::bits(uint64_t value, int width) {
  require(reading_ || width == 64 || value >> width == 0);
  if (!has_room(width)) return 0;
  at_ += width;
  if (reading_) return get(at_ - width, width);
  put(at_ - width, value, width);
  return value;
}

void Uper::skip(int width) {
  for (; width > 0; width -= 64) bits(0, std::min(width, 64));
}

int Uper::number(int value, int low, int high) {
  require(reading_ || (low <= value && value <= high));
  const auto range = static_cast<uint32_t>(high - low);
  const uint64_t offset =
      bits(reading_ || !ok_ ? 0 : static_cast<uint64_t>(value - low), static_cast<int>(std::bit_width(range)));
  require(offset <= range);
  return ok_ ? low + static_cast<int>(offset) : low;
}

int Uper::extensible_index(int value, int count) {
  if (bits(0, 1) == 0) return index(value, count);
  // §11.6: a normally small number.
  skip(bits(0, 1) == 0 ? kSmallNumberBits : 8 * length(0));
  return ok_ ? count : 0;
}

int Uper::length(int value) {
  if (bits(value >= kShortLength, 1) == 0) return index(value, kShortLength);
  expect(0, 2);
  return index(value, kLongLength);
}

void Uper::enumerated(int& value, std::span<const int> values, int spares) {
  const int count = static_cast<int>(values.size());
  const int place = static_cast<int>(std::find(values.begin(), values.end(), value) - values.begin());
  const int coded = index(place, count + spares);
  require(coded < count);
  value = values[ok_ ? coded : 0];
}

Uper::Container Uper::open() {
  const int bytes = length(0);
  const Container container{at_, end_};
  if (reading_ && has_room(8 * bytes)) end_ = at_ + 8 * bytes;
  return container;
}

void Uper::close(Container container) {
  if (reading_) {
    at_ = end_;
    end_ = container.outer_end;
    return;
  }
  // §11.1: whole bytes, and at least one. Room was left for a short length.
  skip(at_ == container.start ? 8 : (container.start - at_) & 7);
  const int bytes = (at_ - container.start) / 8;
  if (bytes >= kShortLength) skip(8);
  require(bytes < kLongLength);
  if (!ok_) return;
  if (bytes < kShortLength) return put(container.start - 8, static_cast<uint64_t>(bytes), 8);
  const int first = container.start / 8;
  std::memmove(out_ + first + 1, out_ + first, static_cast<size_t>((at_ - 1) / 8 - first));
  put(container.start - 8, 0x8000U | static_cast<unsigned>(bytes), 16);
}

Sequence::Sequence(Uper& io, int optionals) : io_(io), next_(io.at_), last_(next_ + optionals) {
  io.skip(optionals);
}

Sequence::Sequence(Uper& io, int optionals, Extensible extensible)
    : io_(io),
      marker_at_(io.at_),
      next_(io.at_ + 1),
      last_(next_ + optionals),
      additions_(extensible.additions) {
  io.skip(1 + optionals);
}

Sequence::~Sequence() {
  if (marker_at_ < 0 || !io_.reading_) return;
  do {
    other_additions(1);
  } while (additions_at_ >= 0 && next_addition_ < additions_);
}

bool Sequence::mark(int at, bool present) {
  if (!io_.ok_) return false;
  if (io_.reading_) return io_.get(at, 1) != 0;
  io_.put(at, present, 1);
  return present;
}

bool Sequence::has(bool present) {
  assert(next_ < last_);
  return mark(next_++, present);
}

void Sequence::lacks(int count) {
  for (int i = 0; i < count; ++i) io_.require(!has(false));
}

void Sequence::other_additions(int count) {
  for (int i = 0; i < count; ++i) {
    if (has_addition(false)) io_.skip_contained();
  }
}

bool Sequence::has_addition(bool present) {
  const int place = next_addition_++;
  assert(marker_at_ >= 0 && (io_.reading_ || place < additions_));
  if (additions_at_ < 0) {
    if (!mark(marker_at_, present)) return false;
    // §19.8: a normally small length, and a bit for each addition that the writer knows.
    io_.expect(0, 2);
    io_.integer(additions_, 1, 1 << kSmallNumberBits);
    additions_at_ = io_.at_;
    io_.skip(additions_);
  }
  return place < additions_ && mark(additions_at_ + place, present);
}

}  // namespace ebb::rrc
