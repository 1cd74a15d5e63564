#pragma once

#include <cassert>
#include <cstdint>

namespace ebb::lte {

/// A short bit string, such as a DCI or a control report. Index 0 is the standard's first bit (a0, o0), and a
/// field's most significant bit comes first.
class Bits {
 public:
  __extension__ using Word = unsigned __int128;
  static constexpr int kCapacity = 128;

  constexpr Bits() = default;
  constexpr Bits(uint64_t field, int width) { append(field, width); }
  static constexpr Bits zeros(int size) {
    Bits bits;
    bits.size_ = size;
    return bits;
  }

  /// Adds the low `width` bits of `field`, at most 64.
  constexpr void append(uint64_t field, int width) {
    assert(size_ + width <= kCapacity);
    word_ = word_ << width | (field & low_mask(width));
    size_ += width;
  }
  constexpr void push_back(bool bit) { append(bit, 1); }
  constexpr void set(int i, bool bit) {
    const Word place = Word{1} << (size_ - 1 - i);
    word_ = bit ? word_ | place : word_ & ~place;
  }

  constexpr int size() const { return size_; }
  constexpr bool empty() const { return size_ == 0; }
  constexpr bool operator[](int i) const { return field(i, 1) != 0; }
  /// The `width` bits, at most 32, that start at index `first`.
  constexpr uint32_t field(int first, int width) const {
    assert(first + width <= size_);
    return width == 0 ? 0 : static_cast<uint32_t>(word_ >> (size_ - first - width) & low_mask(width));
  }
  /// The whole string as a number: its last bit is the least significant.
  constexpr Word word() const { return word_; }

  constexpr bool operator==(const Bits&) const = default;

 private:
  static constexpr Word low_mask(int width) { return (Word{1} << width) - 1; }

  Word word_ = 0;
  int size_ = 0;
};

}  // namespace ebb::lte
